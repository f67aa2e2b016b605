// The model's map, with each lane's parameters.
#pragma once
#include "generated/model.h"

namespace sweep {

// A parameter is `fixed`, where its `row_of` is negative, or has that row of `varying`.
template <class Arguments>
INLINE Map load_map(const Arguments& a, const Lanes& orbits) {
    real parameters[PARAMETERS + 1];
    for (int i = 0; i < PARAMETERS; ++i) {
        const long long row = a.row_of[i];
        parameters[i] = row < 0 ? real(a.fixed[i]) : orbits.load(a.varying + row * a.stride);
    }
    return Map(parameters);
}

// For steps outside the hot loops: each inlined copy of the map adds to the time to compile.
OUTLINE Step rare_step(const Map& map, State x) { return map(x); }

// Each lane by its own number of steps. A `bias` stands for rounding errors that all go one way.
OUTLINE State iterate(const Map& map, State x, real steps, double bias = 1.0) {
    const double longest = largest_lane(steps);
    for (double taken = 0; taken < longest; ++taken) {
        const State next = map(x).next;
        EACH_VARIABLE(i) x[i] = select(taken < steps, is_clock(i) ? next[i] : next[i] * bias, x[i]);
    }
    return x;
}

// For a map of one variable: differs between any two stretches on which it is smooth and monotone.
INLINE real lap_of(const Step& step) {
    return step.piece + select(step.jacobian[0][0] < 0.0, real(1.0), 0.0);
}

}  // namespace sweep
