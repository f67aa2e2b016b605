// Whether errors really grow, in several variables.
//
// The tangent leaves a plane of exact synchrony through its own rounding, and grows if synchrony is unstable,
// though the orbit may be settling within that plane. A real neighbour is rounded as the orbit is, and stays.
//
// 1. Put a neighbour beside the orbit, along its chord, and step both.
// 2. Whenever the two have been pressed together, put it there afresh.
// 3. They have parted once their distance has grown by a share of what the exponent promises.
#pragma once
#include "orbit/tangent.h"

namespace sweep {

constexpr double NEIGHBOUR = 0x1p-40;       // its distance, relative to the state: 4096 rounding errors
constexpr double PRESSED = NEIGHBOUR / 16;  // one that comes closer could be lost to rounding
// Of the promised stretching, as the neighbour may lose much of its time to being pressed.
constexpr double PARTING_SHARE = 0.25;
// It need never be more than this, at which the distance is still far below the width of any band.
constexpr double PARTING_STRETCHING = 11;
constexpr int MOST_PARTING_STEPS = 65536;  // or a launch would outlast its time

// The largest entry of a difference from x, each relative to its own variable.
INLINE real relative_size(const State& difference, const State& x) {
    real largest = 0.0;
    EACH_VARIABLE(i) largest = max(largest, abs(difference[i] / x[i]));
    return largest;
}

OUTLINE mask parts_from_a_neighbour(const Map& map, State x, real exponent, int observed, mask wanted) {
    constexpr int STRIDE = 8;
    const int steps = 2 * smaller(observed, MOST_PARTING_STEPS / 2);
    const real parted = exp(min(exponent * (PARTING_SHARE * steps), PARTING_STRETCHING)) * NEIGHBOUR;
    State neighbour = x;
    mask has_parted(false);
    for (int taken = 0; taken <= steps && any(wanted & !has_parted); taken += STRIDE) {
        const State gap = map.difference(neighbour, x);
        has_parted = has_parted | (size(gap) >= size_of<MOVABLE>(x) * parted);
        const mask starts_again = !(relative_size(gap, x) >= PRESSED);
        if (any(starts_again)) {
            const State direction = chord(map, x, rare_step(map, x).next);
            const State beside = plus_times(x, direction, NEIGHBOUR / relative_size(direction, x));
            neighbour = select(starts_again, beside, neighbour);
        }
        x = iterate(map, x, double(STRIDE));
        neighbour = iterate(map, neighbour, double(STRIDE));
    }
    return has_parted;
}

}  // namespace sweep
