// Stage 2: turn a near-return into a measured cycle, or reject it.
#pragma once
#include "orbit/refine.h"
#include "orbit/search.h"
#include "orbit/tally.h"

namespace sweep {

// Tallies one least period, which may divide `lag`, and returns that period.
INLINE real measure_cycle(const Map& map, const Cycle& cycle, real lag, Tally& tally, real& lowest) {
    const State tolerance = times(cycle.uncertainty, 4.0);
    State x = cycle.point;
    real period = lag;
    Step step = rare_step(map, x);
    tally = Tally::empty(step.yield);
    lowest = size(x);
    for (double taken = 1;; ++taken) {
        const mask on = taken <= period;
        tally.add(step, on);
        x = select(on, step.next, x);
        lowest = min(lowest, size(x));
        period = select(on & within(map.difference(x, cycle.point), tolerance), taken, period);
        if (!any(taken < period)) return period;
        step = rare_step(map, x);
    }
}

// Whether rounding errors could push the cycle over a jump, so that its period is an accident.
OUTLINE mask grazes_a_jump(const Map& map, const Cycle& cycle, real period) {
    mask grazes(false);
    for (double side = -4; side <= 4; side += 8) {
        const State x =
            follow(map, plus_times(cycle.point, cycle.uncertainty, side), period, 1.0 + side * EPSILON);
        grazes = grazes | !(size(map.difference(x, cycle.point)) <= size(cycle.uncertainty) * 0x1p16);
    }
    return grazes & (period > 0.0);
}

// A slope of the order of NEAR_ZERO means that the slope at 0 itself is 0.
INLINE real exponent_at_zero(real log_slope) { return select(log_slope < -138.0, -infinity(), log_slope); }

INLINE void confirm(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const real lag = orbits.load(a.lag);
    const Cycle cycle =
        refine(map, load_state(orbits, a.state, a.stride), lag, lower_limit(map, a.extinct_below));

    mask finished = cycle.attracts | cycle.repeats;
    if (any(finished)) {
        Result result;
        real lowest;
        const real period = measure_cycle(map, cycle, select(finished, lag, 0.0), result.tally, lowest);
        const mask at_zero = (period == 1.0) & (size(cycle.point) == 0.0);
        const mask faded = mask(EXTINCTION) & cycle.attracts & at_zero;

        const real peak = max(size(result.tally.low), size(result.tally.high));
        mask doubtful = !at_zero & !(cycle.peak_noise * EPSILON <= peak * 1e-6);
        const mask could_graze = cycle.attracts & (period > 1.0) & (cycle.log_multiplier > -infinity());
        if (!SMOOTH && any(could_graze))
            doubtful = doubtful | grazes_a_jump(map, cycle, select(could_graze, period, 0.0));

        // An orbit bound to pass `extinct_below` is followed until it does, to learn the time.
        const mask will_pass = (lowest < a.extinct_below) & !(faded & mask(a.is_last_attempt != 0));
        finished = finished & !will_pass & (floor(lag / period) * period == lag);

        const real exponent = cycle.log_multiplier / lag;
        result.outcome = select(faded, FADED, select(cycle.attracts & !doubtful, CLOSED, real(STALLED)));
        result.steps = select(faded, 0.0, period);
        result.lyapunov = select(at_zero, exponent_at_zero(exponent), exponent);
        result.extinction_time = select(faded, infinity(), not_a_number());
        result.final_state = cycle.point;
        record(a, orbits, finished, result);
    }

    if (all(finished)) return;
    const auto rejected = orbits.where(!finished);
    rejected.store(a.wary, 1.0 - orbits.load(a.wary));
    rejected.append_to(a.suspect, a.lengths + SUSPECT);
}

}  // namespace sweep
