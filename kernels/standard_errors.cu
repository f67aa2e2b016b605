// The standard errors of an aperiodic orbit's means and exponent: the scatter of the same estimates over
// several observations in a row. Shorter batches would be cheaper, but how their scatter scales depends on
// the map: the error of a Ricker stock's mean falls like 1/N, and not like 1/sqrt(N).
#include "orbit/replay.h"
#include "orbit/tangent.h"

namespace sweep {

constexpr double OBSERVATIONS = 16;         // two estimated errors then cover 94% of a normal distribution
constexpr double FLOAT_ROUNDING = 0x1p-25;  // relative: the mean is stored as a float

struct Scatter {
    real first, total, squares;  // the sums are relative to the first value

    INLINE void add(real value, mask is_first, mask counts) {
        first = select(counts & is_first, value, first);
        total = select(counts, total + (value - first), total);
        squares = select(counts, fma(value - first, value - first, squares), squares);
    }

    INLINE real standard_error() const {
        const real variance = max(squares - total * total / OBSERVATIONS, 0.0) / (OBSERVATIONS - 1);
        return sqrt(fma(first * FLOAT_ROUNDING, first * FLOAT_ROUNDING, variance));
    }
};

INLINE constexpr bool is_weighted(int i) { return is_stock(i) && !is_angle(i); }

struct StandardErrors {
    // Of the observation that is under way.
    Tangent tangent;
    real began, earlier_stretching, weight, total_yield;
    State total;

    PerVariable<Scatter> means;
    Scatter yield, exponent;

    INLINE static real length(const Course& course) {
        return select(course.is_cycle(), 0.0, course.steps * OBSERVATIONS);
    }

    template <class Orbits>
    INLINE static void record_without_steps(const Arguments& a, const Orbits& orbits, const Course& course) {
        const real of_means = select(course.is_cycle() | (course.outcome == DIED), 0.0, not_a_number());
        output::MEAN_SE::store(a, orbits, uniform(of_means));
        output::MEAN_YIELD_SE::store(a, orbits, of_means);
        output::LYAPUNOV_SE::store(a, orbits, select(course.is_cycle(), 0.0, not_a_number()));
    }

    INLINE static StandardErrors from(const Map& map, const Course& course) {
        StandardErrors errors;
        errors.tangent = Tangent::along_chord(map, course.origin, rare_step(map, course.origin).next);
        errors.began = errors.earlier_stretching = errors.weight = errors.total_yield = 0.0;
        errors.total = uniform(0.0);
        errors.yield = errors.exponent = {0.0, 0.0, 0.0};
        EACH_VARIABLE(i) errors.means[i] = errors.yield;
        return errors;
    }

    INLINE void add(const Map&, const Course& course, const State&, const Step& step, long long taken) {
        real own = 1.0;
        if (any(course.is_torus()))
            own = select(course.is_torus(), course.weight_in_half(double(taken) - began), own);
        EACH_VARIABLE(i)
            total[i] = is_weighted(i) ? fma(step.next[i], own, total[i]) : total[i] + step.next[i];
        if (HARVESTED) total_yield = fma(step.yield, own, total_yield);
        weight = weight + own;
        tangent.advance(step, int(taken % Tangent::STEPS_UNNORMALISED));

        const mask ends = began + course.steps == double(taken + 1);
        if (any(ends)) end_observation(course, ends);
    }

    INLINE void end_observation(const Course& course, mask ends) {
        const mask is_first = began == 0.0;
        const real stretching = tangent.stretching();
        EACH_VARIABLE(i) means[i].add(total[i] / (is_weighted(i) ? weight : course.steps), is_first, ends);
        yield.add(total_yield / weight, is_first, ends);
        exponent.add((stretching - earlier_stretching) / course.steps, is_first, ends);

        earlier_stretching = select(ends, stretching, earlier_stretching);
        began = select(ends, began + course.steps, began);
        weight = select(ends, 0.0, weight);
        total_yield = select(ends, 0.0, total_yield);
        total = select(ends, uniform(0.0), total);
    }

    template <class Orbits>
    OUTLINE void record(const Arguments& a, const Orbits& orbits, const Course&) const {
        EACH_VARIABLE(i) output::MEAN_SE::store(a, orbits, means[i].standard_error(), i);
        output::MEAN_YIELD_SE::store(a, orbits, yield.standard_error());
        output::LYAPUNOV_SE::store(a, orbits, exponent.standard_error());
    }
};

INLINE void standard_errors(const Arguments& a, int first, int end) { replay<StandardErrors>(a, first, end); }

}  // namespace sweep

KERNEL(standard_errors)
