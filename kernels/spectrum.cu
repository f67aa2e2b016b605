// `lyapunov_spectrum`: the growth of each direction in the product of the Jacobians. This is the method of
// Benettin, Galgani, Giorgilli and Strelcyn (1980), with elimination in place of orthogonalisation.
// On a cycle the exponents are those of the multipliers, and on a torus they are weighted averages.
#include "orbit/graded.h"
#include "orbit/replay.h"

namespace sweep {

INLINE State largest_first(State x) {
    for (int unsorted = VARIABLES; unsorted > 1; --unsorted) {
        for (int i = 1; i < unsorted; ++i) swap_where(x[i] > x[i - 1], x[i], x[i - 1]);
    }
    return x;
}

struct Spectrum {
    Graded growth;
    // A step may shrink one direction by more than rounding can resolve beside the others, but its own
    // determinant still knows. So the last exponent is what the others leave of the volume's.
    Scaled<real> volume;
    real flat;   // the most directions that a step has erased
    State rise;  // of the weighted sums of its logarithms, from the first half to the second
    real weight;

    INLINE static real length(const Course& course) { return course.steps; }

    template <class Orbits>
    INLINE static void record_without_steps(const Arguments& a, const Orbits& orbits, const Course&) {
        for (int k = 0; k < EXPONENTS; ++k) output::LYAPUNOV_SPECTRUM::store(a, orbits, not_a_number(), k);
    }

    INLINE static Spectrum from(const Map&, const Course&) {
        return {{identity(), uniform(1.0), uniform(0.0), identity()}, {1.0, 0.0}, 0.0, uniform(0.0), 0.0};
    }

    INLINE void add(const Map&, const Course& course, const State&, const Step& step, long long taken) {
        growth = after(growth, step.jacobian);
        const Graded own_factors = graded(uniform(0.0), step.jacobian, uniform(0.0));
        for (int k = 0; k < EXPONENTS; ++k) {
            const real pivot = own_factors.mantissa[k];
            volume =
                Scaled<real>::normalised(volume.mantissa * pivot, volume.exponent + own_factors.exponent[k]);
            flat = select(pivot == 0.0, max(flat, double(EXPONENTS - k)), flat);
        }
        if (!any(course.is_torus())) return;
        const real own = course.weight_in_half(double(taken));
        rise = plus_times(rise, balanced(growth.log_sizes()),
                          select(double(taken) < floor(course.steps * 0.5), -own, own));
        weight = weight + own;
    }

    INLINE State balanced(State log_sizes) const {
        real last = volume.log_size();
        for (int k = 0; k < EXPONENTS - 1; ++k) last = last - log_sizes[k];
        log_sizes[EXPONENTS - 1] = select(flat > 0.0, -infinity(), last);
        return log_sizes;
    }

    template <class Orbits>
    OUTLINE void record(const Arguments& a, const Orbits& orbits, const Course& course) const {
        State total = growth.log_sizes();
        if (VARIABLES > 1 && any(course.is_cycle()))
            total = select(course.is_cycle(), log_eigenvalues(growth), total);
        total = balanced(total);
        State exponents = times(total, 1.0 / course.steps);
        EACH_VARIABLE(k) {
            const real weighted = rise[k] / (weight * 0.5 * floor(course.steps * 0.5));
            exponents[k] = select(course.is_torus() & (total[k] > -infinity()), weighted, exponents[k]);
            exponents[k] = select(course.outcome == FADED, exponent_at_zero(exponents[k]), exponents[k]);
        }
        exponents = largest_first(exponents);
        for (int k = 0; k < EXPONENTS; ++k) {
            const real exponent = select(flat >= double(EXPONENTS - k), -infinity(), exponents[k]);
            output::LYAPUNOV_SPECTRUM::store(a, orbits, exponent, k);
        }
    }
};

INLINE void spectrum(const Arguments& a, int first, int end) { replay<Spectrum>(a, first, end); }

}  // namespace sweep

KERNEL(spectrum)
