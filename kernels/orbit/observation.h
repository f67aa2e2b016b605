// What is measured on an orbit that has not closed, and what follows from it.
#pragma once
#include "orbit/extent.h"
#include "orbit/linear.h"
#include "orbit/tally.h"

namespace sweep {

constexpr int EARLY_LAGS = 64;

// Only `real`s, so that it can be saved between rounds as an array of them.
struct Observation {
    Tally tally;  // its `low` and `high` start again half-way
    Scaled<State> tangent;
    real slope_at_low;
    State anchor;
    real closest, closest_early;  // returns to the anchor, after and within the first EARLY_LAGS steps
    State first_low, first_high;  // of the first half
    real first_growth;

    INLINE static Observation from(const Map& map, const State& x) {
        State direction;  // in no invariant subspace that a formula is likely to have
        EACH_VARIABLE(i) direction[i] = sqrt(real(i + 0.37));
        const real unknown = not_a_number();
        return {Tally::empty(rare_step(map, x).yield), {times(direction, 1.0 / size(direction)), 0.0}, 0.0, x,
                infinity(), unknown, uniform(infinity()), uniform(-infinity()), unknown};
    }

    INLINE void add(const Map& map, const Step& step) {
        if (VARIABLES == 1) slope_at_low = select(step.next[0] < tally.low[0], step.jacobian[0][0], slope_at_low);
        tally.add(step);
        tangent = tangent.after(step.jacobian);
        closest = min(closest, size(map.difference(step.next, anchor)));
    }

    INLINE void end_early_lags() {
        closest_early = closest;
        closest = infinity();
    }

    INLINE void end_first_half() {
        first_growth = tangent.log_size();
        first_low = tally.low;
        first_high = tally.high;
        tally.low = uniform(infinity());
        tally.high = uniform(-infinity());
    }
};

// Whether a state just outside the range seen would be lost. If so the chaos may be a long transient.
OUTLINE mask is_exposed(const Map& map, const Observation& seen, real low, real high, real limit, int steps) {
    const real range = high - low, unseen = range * (16.0 / steps);
    const real below = seen.tally.low[0] - abs(seen.slope_at_low) * unseen;
    const real far_below = select(low > 0.0, max(low - range * 0.25, low * 1e-3), low - range * 0.25);
    mask lost = (low > 0.0) & (limit > 0.0) & (below < limit);
    for (int side = 0; side < 2; ++side) {
        State x = uniform(side == 0 ? below : high + unseen);
        Extent extent = Extent::at(x);
        for (int step = 0; step < 32; ++step) extent.add(x = rare_step(map, x).next);
        lost = lost | extent.ended(limit) | (x[0] < far_below) | (x[0] > high + range * 0.25);
    }
    return lost;
}

OUTLINE Result conclude(const Map& map, const Observation& seen, const State& x, real limit, int steps) {
    Tally whole = seen.tally;
    real range = 0.0, drift = 0.0;
    EACH_VARIABLE(i) {
        whole.low[i] = min(seen.tally.low[i], seen.first_low[i]);
        whole.high[i] = max(seen.tally.high[i], seen.first_high[i]);
        range = range + (whole.high[i] - whole.low[i]);
        drift = drift + abs(seen.tally.low[i] - seen.first_low[i]) + abs(seen.tally.high[i] - seen.first_high[i]);
    }
    const real growth = seen.tangent.log_size();
    const mask halves_alike = (drift <= range * 0.25) & (abs(growth - seen.first_growth * 2.0) <= abs(growth) / 3.0 + 4.0);
    const mask recurs = (drift <= range * 1e-3) & (seen.closest < seen.closest_early) & (seen.closest > range * 1e-10);
    const mask is_rounding_noise = range <= size(whole.high) * 1e-12;

    real outcome = select(recurs, RECURRENT, real(WANDERING));
    if (VARIABLES == 1) {
        const mask exposed = is_exposed(map, seen, whole.low[0], whole.high[0], limit, steps);
        outcome = select(exposed & (growth > 8.0), EXPOSED, outcome);
    }
    outcome = select(is_rounding_noise, STALLED, select(halves_alike, outcome, DRIFTING));
    return {outcome, double(steps), growth / double(steps), not_a_number(), x, whole};
}

}  // namespace sweep
