// The outcome of an observation. sweep/regime.py then names it by its stretching, the logarithm of how far
// an error grew, which it holds against CHAOTIC_GROWTH and NEUTRAL_GROWTH.
//
// 1. The orbit is DRIFTING unless its halves are alike in range and in stretching (halves.h).
// 2. It is RECURRENT if it shows the signs of a torus (torus.h), and otherwise WANDERING.
// 3. It is ENTRAINED if errors shrink under a forcing that never repeats.
// 4. With one variable, it is EXPOSED if an edge of its range is lost (edges.h), or a cycle has caught a
//    critical value (critical.h).
// 5. With several, errors that grow count only if a real neighbour parts from the orbit (neighbour.h).
#pragma once
#include "orbit/critical.h"
#include "orbit/neighbour.h"
#include "orbit/results.h"
#include "orbit/torus.h"

namespace sweep {

// The share of the range in which a true edge may hide from N samples: this many gaps of 1/N, or one part in
// this many where no chaos mixes the samples and they bunch.
constexpr double UNSEEN = 32;

// The outcome of an orbit of one variable, which is at `x` now.
INLINE real outcome_on_a_line(const Arguments& a, const Map& map, const Observation& seen, const Tally& whole,
                              const State& x, real stretching, mask grows, mask recurs) {
    const int steps = a.observation;
    const real unseen = select(stretching < NEUTRAL_GROWTH, real(1.0 / UNSEEN), UNSEEN / steps);
    const Range filled{whole.low[0], whole.high[0]}, edge = true_edges(map, filled, seen.sources, unseen);
    mask is_transient = leaks(map, filled, edge, lower_limit(map, x, a.extinct_below));
    // Weaker chaos would not free a critical value in the steps that it is followed.
    const mask is_strong = grows & (stretching * double(CATCHING_STEPS) >= CHAOTIC_GROWTH * steps);
    const mask is_open = is_strong & !is_transient;
    if (any(is_open))
        is_transient = is_transient | has_caught_critical_value(map, x, edge, is_open, a.is_early);
    if (a.is_early) is_transient = is_transient | !is_strong;
    return select(is_transient, EXPOSED, select(recurs & is_circle(map, edge), RECURRENT, real(WANDERING)));
}

struct Verdict {
    Result result;
    mask is_converged;  // a torus about which more steps cannot tell more
};

OUTLINE Verdict judge(const Arguments& a, const Map& map, const Observation& seen, const State& x,
                      mask wanted) {
    const int steps = a.observation;
    const Halves halves = Halves::of(seen);
    real stretching = seen.tangent.stretching();
    // Errors also grow on a cycle that repels, if the orbit sits on it exactly.
    const mask is_trapped = (stretching > NEUTRAL_GROWTH) & halves.repeats_exactly();
    mask has_settled = halves.have_alike_ranges() & are_alike_stretchings(seen.first_stretching, stretching) &
                       !halves.is_a_point() & !is_trapped;

    mask recurs = closes_in(seen, halves), is_converged(false), is_entrained(false);
    if (HAS_TORI) {
        const Recurrence torus = recurrence_of(seen, halves, steps);
        recurs = torus.recurs;
        stretching = select(recurs, torus.stretching, stretching);
        has_settled = has_settled | recurs;
        is_entrained = mask(SEASON == 0) & halves.have_alike_ranges() & (stretching < -NEUTRAL_GROWTH);
        is_converged = torus.is_converged | (is_entrained & (torus.gap <= converged().of_range));
    }

    const real exponent = stretching / double(steps);
    const mask grows = wanted & has_settled & (stretching > NEUTRAL_GROWTH);
    real outcome = select(recurs, RECURRENT, real(WANDERING));
    if (VARIABLES == 1) {
        outcome = outcome_on_a_line(a, map, seen, halves.whole, x, stretching, grows, recurs);
    } else if (any(grows)) {
        has_settled = has_settled & (!grows | parts_from_a_neighbour(map, x, exponent, steps, grows));
    }
    outcome = select(is_entrained, ENTRAINED, select(has_settled, outcome, DRIFTING));

    Result result{outcome, double(steps), exponent, not_a_number(), seen.anchor, x, halves.whole};
    const mask is_torus = regime_of(a, result) == regime::QUASIPERIODIC;
    if (HAS_TORI) use_weighted_means(result.tally, seen, steps, is_torus & (seen.weight > 0.0));
    return {result, mask(is_converged & is_torus)};
}

}  // namespace sweep
