// A small error that is carried along an orbit. Its mean growth is the largest Lyapunov exponent (Benettin,
// Galgani, Giorgilli and Strelcyn 1980).
#pragma once
#include "orbit/faces.h"

namespace sweep {

// The direction from one state to the next, of size 1. Unlike a fixed direction it stays within whatever the
// orbit cannot leave, so that a species which is absent adds no exponent of its own.
INLINE State chord(const Map& map, const State& x, const State& next) {
    State direction = map.difference(next, x);
    const mask stands_still = size_of<MOVABLE>(direction) == 0.0;
    const Set absent = absent_from(x);
    EACH_VARIABLE(i) {
        direction[i] = is_clock(i) ? 0.0 : select(stands_still & !absent[i], 1.0, direction[i]);
    }
    return times(direction, 1.0 / size(direction));
}

struct Tangent {
    static constexpr int STEPS_UNNORMALISED = 4;  // in which slopes of up to 10^77 cannot overflow
    Scaled<State> error;

    INLINE static Tangent along_chord(const Map& map, const State& x, const State& next) {
        return {{chord(map, x, next), 0.0}};
    }

    INLINE static bool is_normalised_after(int taken) {
        return taken % STEPS_UNNORMALISED == STEPS_UNNORMALISED - 1;
    }

    INLINE void advance(const Step& step, int taken) {
        error.mantissa = product(step.jacobian, error.mantissa);
        if (is_normalised_after(taken)) error = Scaled<State>::normalised(error.mantissa, error.exponent);
    }

    // The logarithm of how far the error has grown.
    INLINE real stretching() const { return error.log_size(); }
    // The same to base 2 and within 0.09, just after it was normalised.
    INLINE real rough_log2() const { return error.exponent + (size(error.mantissa) - 1.0); }
};

}  // namespace sweep
