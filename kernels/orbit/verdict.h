// What follows from an observation. sweep/regime.py then names the outcome by the exponent.
//
// 1. The orbit is DRIFTING unless the two halves are alike in range and in the growth of errors.
// 2. It is RECURRENT if errors neither grow nor shrink, and either its weighted averages have converged, or
//    its range holds steady while it comes back ever closer.
// 3. With one variable, it is EXPOSED if an edge of its range is lost or a critical value is caught.
// 4. With several, errors that grow count only if a real neighbour within the orbit's symmetries parts from
// it.
#pragma once
#include "orbit/critical.h"
#include "orbit/observation.h"
#include "orbit/results.h"

namespace sweep {

// How far the halves' ranges may differ, as a share of the whole range, for them to be alike.
constexpr double ALIKE_RANGES = 0.25;
// The same for a torus. A smooth curve is flat at its extremes, so samples find them far better than at a
// jump.
constexpr double STEADY_RANGES = SMOOTH ? 1e-3 : 2e-2;
// The halves' growths may differ by a third of their sum, which is a factor of 2, and by this much more.
constexpr double GROWTH_SCATTER = 4;
// A range or a return this small, relative to the state or the range, is rounding: the orbit is on a cycle.
constexpr double EXACT = 1e-12;
// An orbit that comes back within this share of its range may be on a cycle too long to be searched for.
constexpr double NEARLY_EXACT = 1e-10;

// How far the halves' weighted averages may differ: as a share of the range, and as a share of the closest
// return. The last tells a torus from the end of a doubling cascade, whose averages converge only as fast as
// its returns close in.
struct Convergence {
    double of_range, of_return;
};
// To name a torus early. An orbit that spirals in or out by 10^-9 a step would show more.
INLINE constexpr Convergence converged() { return {1e-7, 1e-4}; }
// At the end of the budget, when the halves are long and nothing is gained by waiting.
INLINE constexpr Convergence nearly_converged() { return {1e-6, 1e-2}; }
// Averages also stand still on an orbit that creeps towards a long cycle. N points on a circle come within
// about 1/N of the range, and one that comes this many times closer is too near a cycle to be named early.
constexpr double CROWDED = 1e-2;
// Bounds on the weighted growth of errors from one half to the other. On any torus it is below the first:
// without dissipation errors grow in proportion to time, which gives log 3. On most tori whose averages have
// converged it is below the second. One that is crowded must meet the third, which a slow approach to a cycle
// does not.
constexpr double NEUTRAL_HALF_GROWTH = 1.2, LEVEL_HALF_GROWTH = 0.04, CROWDED_HALF_GROWTH = 0.01;
// The share of the whole range below which a variable that declines has no more say.
constexpr double NEGLIGIBLE = 1e-9;

// A neighbour starts this far away, relative to the state, and must part from the orbit by the given growth.
constexpr double NEIGHBOUR = 0x1p-40, PARTING_GROWTH = 11;
constexpr double PRESSED = NEIGHBOUR / 16;  // one that comes closer could be lost to rounding
constexpr int MOST_PARTING_STEPS = 65536;

// The share of the range in which a true edge may hide from N samples: this many gaps of 1/N, or one part in
// this many where no chaos mixes the samples and they bunch.
constexpr double UNSEEN = 32;

// The largest difference between the halves' weighted moments, each relative to its variable's range.
INLINE real disagreement(const Observation& seen, const Tally& whole, real range) {
    real largest = 0.0;
    EACH_VARIABLE(i) {
        if (!is_stock(i) && !is_angle(i)) continue;
        const real peak = max(abs(whole.low[i]), abs(whole.high[i]));
        const real scale =
            is_angle(i) ? 1.0 : fma(peak, EXACT / converged().of_range, whole.high[i] - whole.low[i]);
        const real first = abs(seen.averages.first[i] - seen.first_averages.first[i]);
        const real second = abs(seen.averages.second[i] - seen.first_averages.second[i]);
        const mask is_leaving = (peak <= range * NEGLIGIBLE) & (abs(seen.tally.high[i]) < peak);
        largest = select(is_leaving | (scale == 0.0), largest, largest + (first + second / scale) / scale);
    }
    return largest / seen.weight;
}

// Whether a variable that is too rare to show in the range is on its way up.
INLINE mask is_being_invaded(const Observation& seen) {
    mask rises(false);
    EACH_VARIABLE(i) {
        if (is_stock(i))
            rises = rises | ((seen.first_low[i] > 0.0) & (seen.tally.low[i] > seen.first_high[i]));
    }
    return rises;
}

// The largest entry of a difference from x, each relative to its own variable.
INLINE real relative_size(const State& difference, const State& x) {
    real largest = 0.0;
    EACH_VARIABLE(i) largest = max(largest, abs(difference[i] / x[i]));
    return largest;
}

// The tangent leaves a plane of exact synchrony through its own rounding, and grows if synchrony is unstable,
// though the orbit may be settling within that plane. A real neighbour is rounded as the orbit is, and stays.
OUTLINE mask parts_from_a_neighbour(const Map& map, State x, real exponent, int observed, mask wanted) {
    constexpr int STRIDE = 8;
    const int steps = 2 * smaller(observed, MOST_PARTING_STEPS / 2);
    const real parted = exp(min(exponent * (0.25 * steps), PARTING_GROWTH)) * NEIGHBOUR;
    State neighbour = x;
    mask has_parted(false);
    for (int taken = 0; taken <= steps && any(wanted & !has_parted); taken += STRIDE) {
        const State gap = map.difference(neighbour, x);
        has_parted = has_parted | (size(gap) >= size_of<MOVABLE>(x) * parted);
        const mask starts_again = !(relative_size(gap, x) >= PRESSED);
        if (any(starts_again)) {
            const State direction = chord(map, x, rare_step(map, x).next);
            const State beside = plus_times(x, direction, NEIGHBOUR / relative_size(direction, x));
            neighbour = select(starts_again, beside, neighbour);
        }
        x = follow(map, x, double(STRIDE));
        neighbour = follow(map, neighbour, double(STRIDE));
    }
    return has_parted;
}

// Puts the weighted means in place of the plain ones.
INLINE void use_weighted_means(Tally& whole, const Observation& seen, int steps, mask wanted) {
    const real scale = 0.5 / seen.weight;
    EACH_VARIABLE(i) {
        if (!is_stock(i) || is_angle(i)) continue;
        const real mean = fma(seen.averages.first[i] + seen.first_averages.first[i], scale, seen.anchor[i]);
        whole.total[i] = select(wanted, mean * double(steps), whole.total[i]);
    }
    if (!HARVESTED) return;
    const real mean_yield = (seen.averages.yield + seen.first_averages.yield) * scale;
    const real excess = (mean_yield - whole.first_yield) * double(steps);
    // The variance about the mean stays as it was.
    const real shift = (excess * excess - whole.excess * whole.excess) / double(steps);
    whole.squared_excess = select(wanted, whole.squared_excess + shift, whole.squared_excess);
    whole.excess = select(wanted, excess, whole.excess);
}

struct Verdict {
    Result result;
    mask is_converged;  // a torus about which more steps cannot tell more
};

OUTLINE Verdict judge(const Arguments& a, const Map& map, const Observation& seen, const State& x,
                      mask wanted) {
    const int steps = a.observation;
    Tally whole = seen.tally;
    real range = 0.0, drift = 0.0;
    EACH_VARIABLE(i) {
        whole.low[i] = min(seen.tally.low[i], seen.first_low[i]);
        whole.high[i] = max(seen.tally.high[i], seen.first_high[i]);
        if (is_clock(i)) continue;
        range = range + (whole.high[i] - whole.low[i]);
        drift =
            drift + abs(seen.tally.low[i] - seen.first_low[i]) + abs(seen.tally.high[i] - seen.first_high[i]);
    }
    real growth = seen.tangent.growth();
    const real closest = min(seen.closest, seen.closest_early);
    const real spacing = min(range, size_of<MOVABLE>(seen.anchor));  // in a deep trough all states are close
    const mask has_alike_ranges = drift <= range * ALIKE_RANGES;
    const mask has_alike_growths =
        abs(growth - seen.first_growth * 2.0) <= abs(growth) / 3.0 + GROWTH_SCATTER;
    const mask has_only_just_settled = range <= size_of<MOVABLE>(whole.high) * EXACT;
    // Errors also grow on a cycle that repels, if the orbit sits on it exactly.
    const mask is_trapped = (growth > NEUTRAL_GROWTH) & (closest <= spacing * EXACT);
    mask has_settled = has_alike_ranges & has_alike_growths & !has_only_just_settled & !is_trapped;

    const mask is_open = seen.closest > spacing * NEARLY_EXACT;
    mask recurs = (drift <= range * STEADY_RANGES) & (seen.closest < seen.closest_early) & is_open;
    mask is_converged(false), is_entrained(false);
    if (HAS_TORI) {
        const real gap = disagreement(seen, whole, range);
        const real half_growth =
            (seen.averages.log_error - seen.first_averages.log_error) / seen.weight * LN2;
        const mask is_spread = (closest > spacing * (CROWDED / steps)) & !has_only_just_settled;
        const mask is_level = is_spread & (abs(half_growth) <= LEVEL_HALF_GROWTH);
        const auto is_within = [&](Convergence bound) {
            return mask(is_level & (gap <= bound.of_range) & (gap * spacing <= closest * bound.of_return));
        };
        recurs = (recurs & !has_only_just_settled) | is_within(nearly_converged());
        const real most_growth = select(is_spread, NEUTRAL_HALF_GROWTH, real(CROWDED_HALF_GROWTH));
        recurs = recurs & (abs(half_growth) <= most_growth) & !is_being_invaded(seen);
        growth = select(recurs, half_growth * 2.0, growth);
        has_settled = has_settled | recurs;
        is_entrained = mask(SEASON == 0) & has_alike_ranges & (growth < -NEUTRAL_GROWTH);
        is_converged = (recurs & is_within(converged())) | (is_entrained & (gap <= converged().of_range));
    }

    real outcome = select(recurs, RECURRENT, real(WANDERING));
    const mask grows = wanted & has_settled & (growth > NEUTRAL_GROWTH);
    if (VARIABLES == 1) {
        const real unseen = select(growth < NEUTRAL_GROWTH, real(1.0 / UNSEEN), UNSEEN / steps);
        const Range filled{whole.low[0], whole.high[0]}, edge = true_edges(map, filled, seen.sources, unseen);
        mask is_transient = leaks(map, filled, edge, lower_limit(map, x, a.extinct_below));
        // Weaker chaos would not free a critical value in the steps that it is followed.
        const mask is_strong = grows & (growth * double(CATCHING_STEPS) >= CHAOTIC_GROWTH * steps);
        if (any(is_strong & !is_transient)) {
            is_transient =
                is_transient | has_caught_critical_value(map, x, edge, is_strong & !is_transient, a.is_early);
        }
        if (a.is_early) is_transient = is_transient | !is_strong;
        outcome = select(is_transient, EXPOSED, select(is_circle(map, edge), outcome, WANDERING));
    } else if (any(grows)) {
        has_settled = has_settled & (!grows | parts_from_a_neighbour(map, x, growth / steps, steps, grows));
    }
    outcome = select(is_entrained, ENTRAINED, select(has_settled, outcome, DRIFTING));

    Result result{outcome, double(steps), growth / double(steps), not_a_number(), seen.anchor, x, whole};
    const mask is_torus = regime_of(a, result) == regime::QUASIPERIODIC;
    if (HAS_TORI) use_weighted_means(result.tally, seen, steps, is_torus & (seen.weight > 0.0));
    return {result, mask(is_converged & is_torus)};
}

}  // namespace sweep
