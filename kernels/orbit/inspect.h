// Stage 3: replay a window with care, to learn when and why an orbit ended. One that did not moves on.
//
// 1. Step from the anchor to the first state that has vanished or ESCAPED.
// 2. What vanished by design, or passed `extinct_below`, has DIED at that step.
// 3. What vanished by rounding or underflow has FADED if a rare population would decline, and is otherwise
//    ROUNDED: the model's own orbit would have come back.
#pragma once
#include "orbit/queues.h"
#include "orbit/results.h"

namespace sweep {

INLINE void inspect(const Arguments& a, int first, int end) {
    if (first >= length_of(a.queue)) return;
    const Lanes orbits = queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const State anchor = load_state(orbits, a.state, a.stride);
    const real limit = lower_limit(map, anchor, a.extinct_below);

    State x = anchor, previous = x;
    Extent extent = Extent::at(x, a.extinct_below);
    mask ended = (extent.lowest < limit) | extent.escaped();
    real time = 0.0;
    real stock_ended = select(stock(x) < limit, -infinity(), real(0.0));  // its history outlives it
    for (int step = 0; step < a.window && !all(ended); ++step) {
        previous = select(ended, previous, x);
        x = select(ended, x, map(x).next);
        time = select(ended, time, time + 1.0);
        if (STOCK_HISTORIES != 0) stock_ended = select(stock(previous) < limit, stock_ended, time);
        extent.add(x);
        ended = (extent.lowest < limit) | extent.escaped();
    }

    move_on(a, orbits, !ended, map, anchor, x);
    if (!any(ended)) return;

    const mask vanished = extent.watched(x) < limit;
    Set lost = Set::of(0);
    if (EXTINCTION && any(vanished)) {
        if (VARIABLES == 1) {
            lost[0] = select(time == 0.0, x[0] != 0.0, !rare_step(map, previous).killed);
        } else {
            lost = losses_over(map, anchor, select(vanished, time, 0.0), Set::decoded(orbits.load(a.lost)));
        }
    }
    const mask died = vanished & (!any_of(lost) | (stock(x) < a.extinct_below));
    real log_slope = 0.0;
    if (any(vanished & !died)) {
        State zero = previous;  // on the side from which the orbit came
        EACH_VARIABLE(i) zero[i] = is_population(i) ? with_sign_of(0.0, previous[i]) : x[i];
        const real season = season_at_zero(map, zero);
        log_slope = growth_from_rare(map, zero, with_offspring(map, zero, lost, season), season, mask(true));
    }
    const mask faded = vanished & !died & (log_slope < 0.0);

    if (STOCK_HISTORIES != 0 && a.extinct_below == 0) time = max(stock_ended, time - double(LONGEST_DELAY));
    Result result = Result::ending(select(died | faded, 0.0, not_a_number()), x);
    result.outcome = select(died, DIED, select(faded, FADED, select(vanished, ROUNDED, real(ESCAPED))));
    result.lyapunov = select(faded, log_slope, not_a_number());
    result.extinction_time =
        select(died, max(time + double(a.elapsed), 0.0), select(faded, infinity(), not_a_number()));
    record(a, orbits, ended, result);
}

}  // namespace sweep
