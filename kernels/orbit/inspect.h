// Stage 3: replay a window with care, to learn when and why an orbit ended. One that did not moves on.
#pragma once
#include "orbit/confirm.h"

namespace sweep {

OUTLINE real log_slope_at_zero(const Map& map, const State& side) {
    State beside;
    EACH_VARIABLE(i) beside[i] = with_sign_of(NEAR_ZERO, side[i]);
    return exponent_at_zero(log_radius(Scaled<Matrix>::normalised(rare_step(map, beside).jacobian, 0.0)));
}

INLINE void inspect(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const real limit = lower_limit(map, a.extinct_below);

    State x = load_state(orbits, a.state, a.stride), previous = x;
    Extent extent = Extent::at(x);
    mask ended = extent.ended(limit);
    real time = 0.0;
    for (int step = 0; step < a.window && !all(ended); ++step) {
        previous = select(ended, previous, x);
        x = select(ended, x, map(x).next);
        time = select(ended, time, time + 1.0);
        extent.add(x);
        ended = extent.ended(limit);
    }

    const auto survivors = orbits.where(!ended);
    store_state(survivors, a.state, a.stride, x);
    survivors.append_to(a.live, a.lengths + LIVE);
    if (!any(ended)) return;

    // What reaches 0 by rounding or underflow is extinct only if 0 attracts.
    const mask vanished = size(x) < limit;
    const mask killed = select(time == 0.0, size(x) == 0.0, rare_step(map, previous).killed);
    const mask died = vanished & (killed | (size(x) < a.extinct_below));
    const real log_slope = any(vanished & !died) ? log_slope_at_zero(map, previous) : real(0.0);
    const mask faded = vanished & !died & (log_slope < 0.0);
    const real stock = select(died | faded, 0.0, not_a_number());

    Result result;
    result.outcome = select(died, DIED, select(faded, FADED, select(vanished, ROUNDED, real(ESCAPED))));
    result.steps = 0.0;
    result.lyapunov = select(faded, log_slope, not_a_number());
    result.extinction_time =
        select(died, time + double(a.elapsed), select(faded, infinity(), not_a_number()));
    result.final_state = uniform(stock);
    result.tally = Tally::constant(stock);
    record(a, orbits, ended, result);
}

}  // namespace sweep
