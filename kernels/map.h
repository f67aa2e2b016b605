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

}  // namespace sweep
