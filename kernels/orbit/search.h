// Stage 1: advance by a window, and look for the first return near its first state. The windows double with
// the orbit's age, as in the cycle search of Brent (1980).
//
// 1. Keep that first state as the anchor, and step on until each lane is near it again or the window is over.
// 2. An orbit that has returned goes to `confirm` with its lag, and one that may have ended to `inspect`.
// 3. Any other moves on, and its last state is the next anchor.
#pragma once
#include "orbit/queues.h"

namespace sweep {

// A return is only a hint, so the tolerance can be loose, and partly absolute to notice convergence to 0.
// It is divided by the window, which keeps false returns of chaotic orbits rare.
constexpr double LOOSE_RETURN = 1e-3;
// Purely relative, for the window after a false return: that can hide a true one at a longer lag, as in a
// deep trough.
constexpr double STRICT_RETURN = 1e-12;
// Most returns come within the first steps, and the lanes are asked more often there if they are all done.
constexpr int EARLY_STEPS = 32, EARLY_STRIDE = 8, LATE_STRIDE = 32;

INLINE State return_tolerance(const State& anchor, real start_size, mask is_strict, int window) {
    State tolerance;
    EACH_VARIABLE(i) {
        const real loose = (abs(anchor[i]) + start_size) * (LOOSE_RETURN / window);
        tolerance[i] = is_clock(i) ? 0.0 : select(is_strict, abs(anchor[i]) * STRICT_RETURN, loose);
    }
    return tolerance;
}

INLINE void search(const Arguments& a, int first, int end) {
    if (first >= length_of(a.queue)) return;
    const Lanes orbits = queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const State anchor = load_state(orbits, a.state, a.stride);
    const mask is_strict = orbits.load(a.is_strict) > 0.0;
    const State tolerance = return_tolerance(anchor, orbits.load(a.start_size), is_strict, a.window);

    State x = anchor;
    Extent extent = Extent::at(x, a.extinct_below);
    real lag = infinity();
    for (int step = 0; step < a.window && any(lag == infinity());) {
        const bool is_early = step < EARLY_STEPS;
        const int pause = smaller(step + (is_early ? EARLY_STRIDE : LATE_STRIDE), a.window);
        if (!is_early) {
            // Returns are rare by now, so look ahead more cheaply, and go back for the lag if there is one.
            State ahead = x;
            real closest = infinity();
            for (int taken = step; taken < pause; ++taken) {
                extent.add(ahead = map(ahead).next);
                closest = min(closest, size(map.difference(ahead, anchor)));
            }
            if (!any((lag == infinity()) & (closest <= size(tolerance)))) x = ahead, step = pause;
        }
        while (step < pause) {
            x = map(x).next;
            if (is_early) extent.add(x);
            lag = select(within(map.difference(x, anchor), tolerance), min(lag, double(++step)), lag);
        }
    }

    // Only the uneventful orbits move on: the later stages start again from the anchor.
    const mask returned = lag < infinity();
    if (any(returned)) {
        orbits.where(returned).store(a.lag, select(returned, lag, 0.0));
        append(orbits.where(returned), a.returned);
    }
    if (all(returned)) return;
    const mask ended = !returned & has_ended(map, extent, anchor);
    append(orbits.where(ended), a.suspect);
    if (any(is_strict)) orbits.where(!returned).store(a.is_strict, 0.0);
    move_on(a, orbits, !returned & !ended, map, anchor, x);
}

}  // namespace sweep
