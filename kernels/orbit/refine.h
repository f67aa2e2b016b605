// Newton's method on F^lag, and the proof that the orbit goes to the cycle that it finds.
#pragma once
#include "orbit/extent.h"
#include "orbit/linear.h"

namespace sweep {

constexpr double EPSILON = 0x1p-52;

// `lag` steps from a state.
struct Lap {
    State end;
    Scaled<Matrix> jacobian;
    real word;    // a hash of the smooth pieces on the way
    State noise;  // the rounding error of `end`, in units of EPSILON
    real peak_noise;
    Extent extent;
};

OUTLINE Lap run_lap(const Map& map, const State& start, real lag) {
    Lap lap{start, {identity(), 0.0}, 0.0, start, 0.0, Extent::at(start)};
    const double longest = largest_lane(lag);
    for (double taken = 0; taken < longest; ++taken) {
        const mask on = taken < lag;
        const Step step = map(lap.end);
        const Scaled<Matrix> jacobian = lap.jacobian.after(step.jacobian);
        // Each step's rounding gets the sign that makes matters worse.
        State noise = product(step.jacobian, lap.noise);
        EACH_VARIABLE(i) noise[i] = noise[i] + with_sign_of(abs(step.next[i]), noise[i]);

        lap.end = select(on, step.next, lap.end);
        lap.jacobian.mantissa = select(on, jacobian.mantissa, lap.jacobian.mantissa);
        lap.jacobian.exponent = select(on, jacobian.exponent, lap.jacobian.exponent);
        lap.word = select(on, fma(lap.word, -0.99937, step.piece), lap.word);
        lap.noise = select(on, noise, lap.noise);
        lap.peak_noise = max(lap.peak_noise, size(lap.noise));
        const real total = lap.extent.total;
        lap.extent.add(lap.end);
        lap.extent.total = select(on, lap.extent.total, total);
    }
    return lap;
}

INLINE mask is_snapped(real x) { return abs(x) == NEAR_ZERO; }

INLINE mask closes(const Map& map, const State& point, const Lap& lap, double slack) {
    const State gap = map.difference(lap.end, point);
    mask closed(true);
    EACH_VARIABLE(i) {
        const real tolerance = select(is_snapped(point[i]), 0x1p-200, abs(lap.noise[i]) * (slack * EPSILON));
        closed = closed & (abs(gap[i]) <= tolerance);
    }
    return closed;
}

// No relative tolerance is ever met on the way to 0, so a variable that collapses is snapped there.
INLINE State newton_step(const Map& map, const State& point, const Lap& lap) {
    State next = solve_fixed_point(lap.jacobian.value(), map.difference(lap.end, point));
    EACH_VARIABLE(i) next[i] = next[i] + point[i];
    const mask all_collapse = size(next) < size(point) * 0x1p-10;
    EACH_VARIABLE(i) {
        const mask collapses = all_collapse | (abs(next[i]) < abs(point[i]) * 0x1p-10);
        next[i] = select(collapses, with_sign_of(NEAR_ZERO, point[i]), next[i]);
    }
    return next;
}

struct Cycle {
    mask attracts;  // the orbit is certain to go to `point`
    mask repeats;   // the orbit itself repeats exactly, so that more steps cannot tell more
    State point;
    State uncertainty;
    real log_multiplier;
    real peak_noise;
};

INLINE Cycle refine(const Map& map, const State& anchor, real lag, real limit) {
    const Lap first = run_lap(map, anchor, lag);
    const real first_log_multiplier = log_radius(first.jacobian);
    const mask survives = !first.extent.ended(limit);

    // A second plain lap sees the cycle from its other side, if the multiplier is negative.
    mask hopeful = survives & (first_log_multiplier < 0.0);
    State point = first.end, last_on_word = point;
    Lap lap = run_lap(map, point, select(hopeful, lag, 0.0));
    hopeful = hopeful & (lap.word == first.word) & !lap.extent.ended(limit);

    mask closed, was_on_word(true);
    for (double slack = 2;; slack *= 2) {
        const mask on_word = lap.word == first.word;
        hopeful = hopeful & (on_word | was_on_word) & !lap.extent.escaped();
        closed = hopeful & on_word & closes(map, point, lap, slack);
        if (slack == 4096 || !any(hopeful & !closed)) break;

        // Past a border the cycle is either virtual or on the border itself. Backing off finds the latter.
        State backed_off;
        EACH_VARIABLE(i) backed_off[i] = fma(last_on_word[i] - point[i], 0x1p-10, point[i]);
        last_on_word = select(on_word, point, last_on_word);
        was_on_word = on_word;
        point = select(closed, point, select(on_word, newton_step(map, point, lap), backed_off));
        lap = run_lap(map, point, select(hopeful, lag, 0.0));
    }

    // The map contracts about as much at the orbit as at the cycle, so nothing lies between the two.
    const real log_multiplier = log_radius(lap.jacobian), margin = 1.0 - exp(log_multiplier);
    const real change = abs((1.0 - exp(first_log_multiplier)) - margin);
    const mask attracts = closed & (margin >= 1e-7) & (change <= margin * 0.25);

    Cycle cycle;
    cycle.attracts = attracts;
    cycle.repeats = survives & (size(map.difference(first.end, anchor)) == 0.0);
    const State gap = map.difference(lap.end, point);
    EACH_VARIABLE(i) {
        const real uncertainty = fma(abs(lap.noise[i]), 4 * EPSILON, abs(gap[i])) / margin;
        cycle.uncertainty[i] = select(attracts, uncertainty, 0.0);
        cycle.point[i] = select(attracts, select(is_snapped(point[i]), 0.0, point[i]), anchor[i]);
    }
    cycle.log_multiplier = select(attracts, log_multiplier, first_log_multiplier);
    cycle.peak_noise = lap.peak_noise;
    return cycle;
}

}  // namespace sweep
