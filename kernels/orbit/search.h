// Stage 1: advance by a window, and look for the first return near its first state.
#pragma once
#include "orbit/arguments.h"
#include "orbit/extent.h"

namespace sweep {

constexpr int EARLY_STEPS = 32;

// A return is only a hint, so the tolerance can be loose, and partly absolute to notice convergence to 0.
// It shrinks with the window, which keeps false returns of chaotic orbits rare. A false return can hide a
// true one at a longer lag, as in a deep trough, so the window after one is strict and relative.
INLINE State return_tolerance(const State& anchor, real reach, mask wary, int window) {
    State tolerance;
    EACH_VARIABLE(i) {
        tolerance[i] = select(wary, abs(anchor[i]) * 1e-12, (abs(anchor[i]) + reach) * (1e-3 / window));
    }
    return tolerance;
}

INLINE mask within(const State& difference, const State& tolerance) {
    mask near = abs(difference[0]) <= tolerance[0];
    for (int i = 1; i < VARIABLES; ++i) near = near & (abs(difference[i]) <= tolerance[i]);
    return near;
}

INLINE void search(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const State anchor = load_state(orbits, a.state, a.stride);
    const mask wary = orbits.load(a.wary) > 0.0;
    const State tolerance = return_tolerance(anchor, orbits.load(a.reach), wary, a.window);

    State x = anchor;
    Extent extent = Extent::at(x);
    real lag = infinity();
    for (int step = 0; step < a.window && any(lag == infinity());) {
        const bool is_early = step < EARLY_STEPS;
        const int pause = smaller(step + (is_early ? 8 : 32), a.window);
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
            extent.add(x = map(x).next);
            lag = select(within(map.difference(x, anchor), tolerance), min(lag, double(++step)), lag);
        }
    }

    // Only the uneventful orbits move on: the later stages start again from the anchor.
    const mask returned = lag < infinity();
    const mask suspect = !returned & extent.ended(lower_limit(map, a.extinct_below));
    const auto uneventful = orbits.where(!returned & !suspect);
    store_state(uneventful, a.state, a.stride, x);
    uneventful.append_to(a.live, a.lengths + LIVE);
    orbits.where(wary & !returned).store(a.wary, 0.0);
    orbits.where(returned).store(a.lag, select(returned, lag, 0.0));
    orbits.where(returned).append_to(a.returned, a.lengths + RETURNED);
    orbits.where(suspect).append_to(a.suspect, a.lengths + SUSPECT);
}

}  // namespace sweep
