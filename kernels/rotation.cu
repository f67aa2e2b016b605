// `rotation_number`: turns a step. What counts as a turn depends on the model.
#include "orbit/winding.h"

namespace sweep {

constexpr bool HAS_ONE_MOVABLE = (MOVABLE & (MOVABLE - 1)) == 0;

// The first angle's advance. Else, of one variable, a step beyond a border; and of a smooth map, a step down.
INLINE real turns_of(const Map& map, const State& x, const Step& step) {
    EACH_VARIABLE(i) {
        if (is_angle(i)) return map.turns(x)[i];
    }
    return select(HAS_OWN_BORDERS ? step.branch > 0.0 : step.next[0] < x[0], real(1.0), 0.0);
}

struct Turns {
    real total, weight;

    INLINE static real length(const Course& course) {
        if (ANGLES != 0 || HAS_OWN_BORDERS) return select(course.outcome == FADED, 0.0, course.steps);
        const mask is_named = (course.regime == regime::PERIODIC) | (course.regime == regime::QUASIPERIODIC) |
                              (course.regime == regime::CHAOTIC);
        return select(mask(CLOCKS == 0) & is_named, course.steps, 0.0);
    }

    template <class Orbits>
    INLINE static void record_without_steps(const Arguments& a, const Orbits& orbits, const Course&) {
        output::ROTATION_NUMBER::store(a, orbits, not_a_number());
    }

    INLINE static Turns from(const Map&, const Course&) { return {0.0, 0.0}; }

    INLINE void add(const Map& map, const Course& course, const State& x, const Step& step, long long taken) {
        const mask is_weighted = mask(ANGLES != 0) & !course.is_cycle() & (course.regime != regime::CHAOTIC);
        const real own = select(is_weighted, birkhoff_weight((taken + 1.0) / (course.steps + 1.0)), 1.0);
        // A fixed point's image may be rounded down, which is no step.
        const mask moves = mask(ANGLES != 0 || HAS_OWN_BORDERS) | (course.steps > 1.0);
        total = select(moves, fma(turns_of(map, x, step), own, total), total);
        weight = weight + own;
    }

    template <class Orbits>
    INLINE void record(const Arguments& a, const Orbits& orbits, const Course& course) const {
        real mean = select(course.is_cycle(), nearest_whole(total), total) / weight;
        if (ANGLES != 0) mean = select(mean - floor(mean) < 1.0, mean - floor(mean), 0.0);
        output::ROTATION_NUMBER::store(a, orbits, mean);
    }
};

INLINE void rotation(const Arguments& a, int first, int end) {
    if constexpr (ANGLES != 0 || HAS_ONE_MOVABLE) {
        replay<Turns>(a, first, end);
    } else {
        replay<Winding>(a, first, end);
    }
}

}  // namespace sweep

KERNEL(rotation)
