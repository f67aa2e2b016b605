// Faces of the state space, where some variables are 0: how they came to be, and how they grow from rare.
#pragma once
#include "orbit/extent.h"
#include "orbit/linear.h"

namespace sweep {

constexpr bool CAN_LOSE_SOME = EXTINCTION && VARIABLES > 1;
// Stands in for 0 where the slope there matters: at 0 itself another branch may apply, as under `f > 0`.
constexpr double NEAR_ZERO = 0x1p-300;
// Far above NEAR_ZERO and far below any true slope or stock: what is smaller is of the order of NEAR_ZERO.
constexpr double ORDER_OF_NEAR_ZERO = 0x1p-200, LOG_ORDER_OF_NEAR_ZERO = -200 * LN2;

// What NEAR_ZERO may become in a step, as under a fourth root, without being taken for an outside supply.
constexpr double STILL_RARE = 0x1p-60;

// A slope of the order of NEAR_ZERO means that the slope at 0 itself is 0.
INLINE real exponent_at_zero(real log_slope) {
    return select(log_slope < LOG_ORDER_OF_NEAR_ZERO, -infinity(), log_slope);
}

INLINE Set absent_from(const State& x) {
    Set absent;
    EACH_VARIABLE(i) absent[i] = is_population(i) ? abs(x[i]) < SMALLEST_NORMAL : mask(false);
    return absent;
}

INLINE State with_value(State x, const Set& chosen, real value) {
    EACH_VARIABLE(i) x[i] = select(chosen[i], value, x[i]);
    return x;
}

INLINE State made_rare(State x, const Set& rare) {
    EACH_VARIABLE(i) x[i] = select(rare[i], with_sign_of(NEAR_ZERO, x[i]), x[i]);
    return x;
}

// The matrix that keeps the chosen variables' perturbations, and drops the others.
INLINE Matrix projection(const Set& chosen) {
    Matrix matrix = identity();
    EACH_VARIABLE(i) matrix[i][i] = select(chosen[i], real(1.0), 0.0);
    return matrix;
}

OUTLINE Set zeroed_by_design(const Map& map, State x) { return map.zeroed(x); }

// The variables that are 0 after `steps` steps from `x` only through rounding or underflow. `lost` are those
// of `x` itself. They are put back as rare, so that no zero factor passes for design because of them.
OUTLINE Set losses_over(const Map& map, State x, real steps, Set lost) {
    const double longest = largest_lane(steps);
    for (double taken = 0; taken < longest; ++taken) {
        const State next = rare_step(map, x).next;
        Set now = absent_from(next);
        if (any(any_of(now))) now = now & !zeroed_by_design(map, made_rare(x, lost & absent_from(x)));
        lost = select(taken < steps, now, lost);
        x = next;
    }
    return lost;
}

// The rare variables with the absent ones that they would seed, as adults do juveniles.
OUTLINE Set with_offspring(const Map& map, State x, Set rare, real season) {
    if (VARIABLES == 1) return rare;
    const real steps = season * double(VARIABLES);
    for (double taken = 0; any(taken < steps); ++taken) {
        const Set seeded = absent_from(x) & !zeroed_by_design(map, made_rare(x, rare));
        x = with_value(rare_step(map, with_value(x, rare, 0.0)).next, rare, 0.0);
        rare = select(taken < steps, rare | (seeded & absent_from(x)), rare);
    }
    return rare;
}

// The mean growth a step of the rare variables, while the others go on without them: the invasion exponent of
// Metz, Nisbet and Geritz (1992). It is exact if the others repeat after `steps`. NaN if the rare variables
// do not stay so.
OUTLINE real growth_from_rare(const Map& map, State x, const Set& rare, real steps, mask repeats) {
    Scaled<Matrix> growth{projection(rare), 0.0};
    mask is_face(true);
    const double longest = largest_lane(steps);
    for (double taken = 0; taken < longest; ++taken) {
        const mask on = taken < steps;
        x = made_rare(x, rare);
        const Step step = rare_step(map, x);
        Matrix jacobian = HAS_THRESHOLDS ? map.jacobian_without_thresholds(x) : step.jacobian;
        EACH_VARIABLE(i) {
            jacobian[i] = select(rare[i], jacobian[i], uniform(0.0));
            is_face = is_face & !(on & rare[i] & (abs(step.next[i]) > STILL_RARE));
        }
        growth = select(on, growth.after(jacobian), growth);
        x = step.next;
    }
    const real total = select(repeats, log_radius(growth), growth.log_size());
    return select(is_face, exponent_at_zero(total / steps), not_a_number());
}

}  // namespace sweep
