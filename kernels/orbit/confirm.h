// Stage 2: turn a near-return into a measured cycle, or reject it.
//
// 1. Refine it to a cycle, whose period divides the lag. If even a strict return fails, try twice the lag: an
//    orbit that swings about a cycle on a kink takes the two sides in turn.
// 2. Go round once, to tally it. It has closed when it is back within its own uncertainty.
// 3. That uncertainty is an estimate. So if the cycle came close at a divisor of its period, refine at that
//    lag too: where a shorter cycle attracts, the longer one was merely that cycle several times over.
// 4. Doubt a cycle that rounding errors could change.
#pragma once
#include "orbit/queues.h"
#include "orbit/refine.h"
#include "orbit/results.h"

namespace sweep {

// In units of a cycle's uncertainty, which both of two points have, and which is only an estimate.
constexpr double SAME_POINT = 4;
// Relative to the point. Far above any rounding error that a trusted cycle has, and below the split of any
// doubled cycle that LEAST_MARGIN lets through.
constexpr double NEAR_POINT = 1e-6;
// The share of a cycle's size that its rounding errors may reach on the way round.
constexpr double MOST_ROUNDING = 1e-6;
// In units of a cycle's uncertainty: further than any smooth piece would take a nudged point.
constexpr double JUMP = 0x1p16;

struct CycleTally {
    real period;
    real near_divisor;  // the least divisor of the period at which it came close; infinite if there is none
    real lowest;
    Tally tally;
};

// Divisors up to `ruled_out` are passed over.
INLINE CycleTally tally_cycle(const Map& map, const Cycle& cycle, real lag, real ruled_out) {
    const State same = times(cycle.uncertainty, SAME_POINT);
    const real near = size_of<MOVABLE>(cycle.point) * NEAR_POINT;
    State x = cycle.point;
    Step step = rare_step(map, x);
    CycleTally tallied{lag, infinity(), stock(x), Tally::empty(step.yield)};
    for (double taken = 1;; ++taken) {
        const mask on = taken <= tallied.period;
        tallied.tally.add(step, on);
        x = select(on, step.next, x);
        tallied.lowest = min(tallied.lowest, stock(x));
        const State gap = map.difference(x, cycle.point);
        tallied.period = select(on & within(gap, same), taken, tallied.period);
        const mask goes_on = taken < tallied.period;
        if (!any(goes_on)) break;
        const mask is_near = goes_on & (size(gap) <= near) & (size_of<CLOCKS>(gap) == 0.0);
        if (any(is_near)) {
            const mask counts = is_near & (taken > ruled_out) & (floor(lag / taken) * taken == lag);
            tallied.near_divisor = select(counts, min(tallied.near_divisor, taken), tallied.near_divisor);
        }
        step = rare_step(map, x);
    }
    return tallied;
}

// Whether rounding errors could push the cycle over a jump, so that its period is an accident.
OUTLINE mask grazes_a_jump(const Map& map, const Cycle& cycle, real period) {
    mask grazes(false);
    for (double side = -SAME_POINT; side <= SAME_POINT; side += 2 * SAME_POINT) {
        const State x =
            iterate(map, plus_times(cycle.point, cycle.uncertainty, side), period, 1.0 + side * EPSILON);
        grazes = grazes | !(size(map.difference(x, cycle.point)) <= size(cycle.uncertainty) * JUMP);
    }
    return grazes & (period > 0.0);
}

// Records the orbits that are finished, and returns them.
INLINE mask record_cycle(const Arguments& a, const Lanes& orbits, const Map& map, const Cycle& cycle,
                         const CycleTally& tallied) {
    constexpr unsigned VANISHING = EXTINCTION ? POPULATION : MOVABLE;
    const Tally& tally = tallied.tally;
    const mask at_zero = size_of<VANISHING>(tally.low) + size_of<VANISHING>(tally.high) == 0.0;
    const mask faded = mask(EXTINCTION) & cycle.attracts & at_zero;

    const real peak = max(size_of<MOVABLE>(tally.low), size_of<MOVABLE>(tally.high));
    mask doubtful = !at_zero & !(cycle.peak_rounding * EPSILON <= peak * MOST_ROUNDING);
    const mask could_graze = cycle.attracts & (tallied.period > 1.0) & (cycle.log_multiplier > -infinity());
    if (!SMOOTH && any(could_graze))
        doubtful = doubtful | grazes_a_jump(map, cycle, select(could_graze, tallied.period, 0.0));

    // An orbit bound to pass `extinct_below` is followed until it does, to learn the time.
    const mask will_pass = (tallied.lowest < a.extinct_below) & !(faded & mask(a.is_last_attempt != 0));
    const mask divides = floor(cycle.lag / tallied.period) * tallied.period == cycle.lag;
    const mask finished = (cycle.attracts | cycle.repeats) & !will_pass & divides;

    const real exponent = cycle.log_multiplier / cycle.lag;
    Result result;
    result.outcome = select(faded, FADED, select(cycle.attracts & !doubtful, CLOSED, real(STALLED)));
    result.steps = select(faded, 0.0, tallied.period);
    result.lyapunov = any(at_zero) ? select(at_zero, exponent_at_zero(exponent), exponent) : exponent;
    result.extinction_time = select(faded, infinity(), not_a_number());
    result.origin = result.final_state = cycle.point;
    result.tally = select(faded, Tally::constant(0.0), tally);
    record(a, orbits, finished, result);
    return finished;
}

INLINE void confirm(const Arguments& a, int first, int end) {
    const Lanes orbits = queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const mask is_strict = orbits.load(a.is_strict) > 0.0;

    Cycle cycle;
    CycleTally tallied;
    State from = load_state(orbits, a.state, a.stride);
    real lag = orbits.load(a.lag), ruled_out = 0.0;
    for (bool is_first = true; any(lag > 0.0); is_first = false) {
        const Cycle found = refine(map, from, lag, a.extinct_below);
        if (!is_first) ruled_out = select(cycle.attracts, max(ruled_out, lag), ruled_out);
        cycle = is_first ? found : select(found.attracts, found, cycle);
        const real steps = select(cycle.attracts | cycle.repeats, cycle.lag, 0.0);
        tallied = tally_cycle(map, cycle, steps, ruled_out);
        lag = select(cycle.attracts & (tallied.near_divisor < tallied.period), tallied.near_divisor, 0.0);
        if (!SMOOTH && is_first)
            lag = select(is_strict & !cycle.attracts & !cycle.repeats, cycle.lag * 2.0, lag);
        from = cycle.point;
    }

    mask finished = cycle.attracts | cycle.repeats;
    if (any(finished)) finished = record_cycle(a, orbits, map, cycle, tallied);
    if (all(finished)) return;
    orbits.where(!finished).store(a.is_strict, select(is_strict, 0.0, real(1.0)));
    append(orbits.where(!finished), a.suspect);
}

}  // namespace sweep
