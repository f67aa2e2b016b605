// Whether chaos in one variable is a transient. An attracting cycle draws in a critical value: the image of a
// turning point (Singer 1978), or of one side of a border. So those few orbits can stand in for a long wait.
//
// 1. Walk along the range, and bisect wherever one lap of the map gives way to another.
// 2. Follow the image of each side. On true chaos a small error soon grows; otherwise a cycle has caught it.
// 3. The orbit will follow it there once it passes that critical point, unless the point lies in a gap
//    between the orbit's bands. Then the cycle is merely a second attractor.
#pragma once
#include "orbit/edges.h"

namespace sweep {

constexpr int LAP_SAMPLES = 32;        // two turning points between neighbouring samples go unseen
constexpr int CRITICAL_HALVINGS = 24;  // of the samples' spacing, which leaves 2·10^-9 of the range
constexpr int MOST_CRITICAL_POINTS = LAP_SAMPLES;  // more could not be told apart
constexpr int CATCHING_STEPS = 1024;  // as an observation's, so that the check costs no more than that
// An error whose peak falls to this share, from the first half of those steps to the second, is shrinking.
constexpr double SHRUNK = 0.5;
// An error that has grown so far has escaped. A cycle round which errors swing further has a window of the
// parameter about the inverse square of this wide, too narrow to be met.
constexpr double FREE_ERROR = 0x1p26;
// An orbit that comes within this share of the range of a point, in these steps, has it in its support.
constexpr double APPROACH = 1.0 / 128;
constexpr int APPROACH_STEPS = 2048;

struct Fate {
    mask is_caught;  // an error shrinks
    mask is_free;    // an error grows. Neither may hold, as beside a cycle that barely attracts
};

// The peaks of an error tell, as its lows may be mere troughs.
OUTLINE Fate fate_of(const Map& map, real value, mask wanted) {
    constexpr int STRIDE = 8;
    State x = uniform(value);
    real error = 1.0, peak = 1.0, first_peak = 0.0;
    mask open = wanted, is_erased(false);
    for (int taken = 0; taken < CATCHING_STEPS && any(open);) {
        for (const int pause = taken + STRIDE; taken < pause; ++taken) {
            const Step step = map(x);
            x = step.next;
            error = abs(error * step.jacobian[0][0]);
            peak = max(peak, error);
        }
        open = open & (peak < FREE_ERROR);
        is_erased = is_erased | (open & (error == 0.0));
        open = open & !is_erased;
        if (taken == CATCHING_STEPS / 2) first_peak = peak, peak = 0.0;
    }
    const mask is_caught = is_erased | (open & (peak < first_peak * SHRUNK)), is_free = !(open | is_erased);
    return {is_caught, is_free};
}

OUTLINE mask approaches(const Map& map, State x, real point, real distance, mask wanted) {
    mask is_near(false);
    for (int taken = 0; taken < APPROACH_STEPS && any(wanted & !is_near); ++taken) {
        x = rare_step(map, x).next;
        is_near = is_near | (abs(x[0] - point) <= distance);
    }
    return wanted & is_near;
}

// Moves the bracket on to the next end of a lap within the range, and returns whether there is one.
INLINE mask find_next(const Map& map, const Range& range, Bracket& critical, mask wanted) {
    const real lap = lap_of(rare_step(map, uniform(critical.outer)));
    mask found(false), open = wanted;
    for (int sample = 0; sample <= LAP_SAMPLES && any(open); ++sample) {
        const real next = min(critical.outer + range.length() * (1.0 / LAP_SAMPLES), range.high);
        critical = {select(open, critical.outer, critical.inner), select(open, next, critical.outer)};
        found = found | (open & (lap_of(rare_step(map, uniform(next))) != lap));
        open = open & !found & (next < range.high);
    }
    if (any(found)) critical.narrow(map, lap, CRITICAL_HALVINGS);
    return found;
}

// For the orbit at `x`. Before the transient is over, any doubt counts against it.
OUTLINE mask has_caught_critical_value(const Map& map, const State& x, const Range& range, mask wanted,
                                       bool is_early) {
    Bracket critical{range.low, range.low};
    mask is_transient(false);
    for (int point = 0; point < MOST_CRITICAL_POINTS; ++point) {
        wanted = find_next(map, range, critical, wanted & !is_transient);
        if (!any(wanted)) return is_transient;

        const Step below = rare_step(map, uniform(critical.inner));
        const Step above = rare_step(map, uniform(critical.outer));
        const mask is_jump = abs(above.next[0] - below.next[0]) > range.length() * EDGE_TOLERANCE;
        const mask has_flat_side =
            (below.piece != above.piece) & ((below.jacobian[0][0] == 0.0) | (above.jacobian[0][0] == 0.0));
        const Fate first = fate_of(map, below.next[0], wanted & !has_flat_side);
        const Fate second = fate_of(map, above.next[0], wanted & !has_flat_side & is_jump);
        if (is_early) {
            is_transient = is_transient | (wanted & (has_flat_side | !first.is_free | !second.is_free));
        } else {
            const mask is_caught = wanted & (has_flat_side | first.is_caught | second.is_caught);
            is_transient =
                is_transient | approaches(map, x, critical.inner, range.length() * APPROACH, is_caught);
        }
    }
    return is_transient | (wanted & mask(is_early));
}

}  // namespace sweep
