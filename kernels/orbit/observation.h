// What is measured on an orbit that has not closed, and what follows from it.
#pragma once
#include "orbit/edges.h"
#include "orbit/linear.h"
#include "orbit/tally.h"

namespace sweep {

constexpr int EARLY_LAGS = 64;

// Only `real`s, so that it can be saved between rounds as an array of them.
struct Observation {
    Tally tally;  // its `low` and `high` start again half-way
    Scaled<State> tangent;
    Range sources;  // of one variable: the states that led to `low` and `high`
    State anchor;
    real closest, closest_early;  // returns to the anchor, after and within the first EARLY_LAGS steps
    State first_low, first_high;  // of the first half
    real first_growth;

    INLINE static Observation from(const Map& map, const State& x) {
        const Step step = rare_step(map, x);
        // A chord of the orbit, so that a species which is absent adds no exponent of its own.
        const State chord = map.difference(step.next, x);
        Observation seen;
        seen.tally = Tally::empty(step.yield);
        seen.tangent = {times(chord, 1.0 / size(chord)), 0.0};
        seen.sources = {x[0], x[0]};
        seen.anchor = x;
        seen.closest = seen.closest_early = infinity();
        seen.first_low = seen.tally.low;
        seen.first_high = seen.tally.high;
        seen.first_growth = not_a_number();
        return seen;
    }

    INLINE void note_sources(const State& x, const Step& step) {
        sources.low = select(step.next[0] < tally.low[0], x[0], sources.low);
        sources.high = select(step.next[0] > tally.high[0], x[0], sources.high);
    }

    INLINE void note_return(const Map& map, const Step& step) {
        closest = min(closest, size(map.difference(step.next, anchor)));
    }

    INLINE void add(const Step& step, int taken) {
        tally.add(step);
        tangent.mantissa = product(step.jacobian, tangent.mantissa);
        if (taken % 4 == 3) tangent = Scaled<State>::normalised(tangent.mantissa, tangent.exponent);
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

OUTLINE Result conclude(const Map& map, const Observation& seen, const State& x, real limit, int steps) {
    Tally whole = seen.tally;
    real range = 0.0, drift = 0.0;
    EACH_VARIABLE(i) {
        whole.low[i] = min(seen.tally.low[i], seen.first_low[i]);
        whole.high[i] = max(seen.tally.high[i], seen.first_high[i]);
        range = range + (whole.high[i] - whole.low[i]);
        drift =
            drift + abs(seen.tally.low[i] - seen.first_low[i]) + abs(seen.tally.high[i] - seen.first_high[i]);
    }
    const real growth = seen.tangent.log_size();
    const mask halves_alike =
        (drift <= range * 0.25) & (abs(growth - seen.first_growth * 2.0) <= abs(growth) / 3.0 + 4.0);
    // A smooth curve is flat at its extremes, so samples find them far better than those at a jump.
    const mask steady = drift <= range * (SMOOTH ? 1e-3 : 2e-2);
    const mask recurs = steady & (seen.closest < seen.closest_early) & (seen.closest > range * 1e-10);
    const mask has_only_just_settled = range <= size(whole.high) * 1e-12;
    // Errors also grow on a cycle that the orbit cannot leave, as when exact synchrony is unstable.
    const double closing = VARIABLES == 1 ? 1e-12 : 1e-3 / steps;
    const mask is_trapped = (growth > 8.0) & (min(seen.closest, seen.closest_early) <= range * closing);

    real outcome = select(recurs, RECURRENT, real(WANDERING));
    if (VARIABLES == 1) {
        // Without chaos to mix them, samples bunch and leave wider gaps.
        const real unseen = select(growth < 8.0, real(1.0 / 32), 32.0 / steps);
        const Range filled{whole.low[0], whole.high[0]}, edge = true_edges(map, filled, seen.sources, unseen);
        const mask is_strong = growth * double(CATCHING_STEPS) >= 20.0 * steps;
        const mask is_transient = leaks(map, filled, edge, limit) | has_caught_edge(map, edge, is_strong);
        outcome = select(is_transient, EXPOSED, select(is_circle(map, edge), outcome, WANDERING));
    }
    outcome = select(halves_alike & !has_only_just_settled & !is_trapped, outcome, DRIFTING);
    return {outcome, double(steps), growth / double(steps), not_a_number(), x, whole};
}

}  // namespace sweep
