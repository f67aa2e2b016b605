// Whether an orbit goes round a circle or a torus. Either of two signs will do:
//
// 1. Its range holds steady, while it comes back ever closer to its first state without closing.
// 2. The weighted averages of its halves agree (birkhoff.h), and it does not crowd round a long cycle.
//
// Errors must also stay level, and no rare species may be on its way up.
#pragma once
#include "orbit/halves.h"

namespace sweep {

// How far the halves' ranges may differ, as a share of the whole range. A smooth curve is flat at its
// extremes, so samples find them far better than at a jump.
constexpr double STEADY_RANGES = SMOOTH ? 1e-3 : 2e-2;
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

// Bounds on the weighted stretching from one half to the other.
constexpr double NEUTRAL_RISE = 1.2;   // of any torus: without dissipation errors grow like time, by log 3
constexpr double LEVEL_RISE = 0.04;    // of most tori whose averages have converged
constexpr double CROWDED_RISE = 0.01;  // of a crowded torus, but not of a slow approach to a cycle

// The share of the whole range below which a variable that declines has no more say.
constexpr double NEGLIGIBLE = 1e-9;

// The first sign. It is all that one variable without an angle can show.
INLINE mask closes_in(const Observation& seen, const Halves& halves) {
    const mask is_open = seen.closest > halves.spacing * NEARLY_EXACT;
    return (halves.drift <= halves.range * STEADY_RANGES) & (seen.closest < seen.closest_early) & is_open;
}

// The largest difference between the halves' weighted moments, each relative to its variable's range.
INLINE real disagreement(const Observation& seen, const Halves& halves) {
    const Tally& whole = halves.whole;
    real largest = 0.0;
    EACH_VARIABLE(i) {
        if (!is_stock(i) && !is_angle(i)) continue;
        const real peak = max(abs(whole.low[i]), abs(whole.high[i]));
        const real scale =
            is_angle(i) ? 1.0 : fma(peak, EXACT / converged().of_range, whole.high[i] - whole.low[i]);
        const real first = abs(seen.averages.first[i] - seen.first_averages.first[i]);
        const real second = abs(seen.averages.second[i] - seen.first_averages.second[i]);
        const mask is_leaving = (peak <= halves.range * NEGLIGIBLE) & (abs(seen.tally.high[i]) < peak);
        largest = select(is_leaving | (scale == 0.0), largest, largest + (first + second / scale) / scale);
    }
    return largest / seen.weight;
}

// Whether a variable that is too rare to show in the range is on its way up.
INLINE mask is_being_invaded(const Observation& seen) {
    mask rises(false);
    EACH_VARIABLE(i) {
        if (!is_stock(i)) continue;
        rises = rises | ((seen.first_low[i] > 0.0) & (seen.tally.low[i] > seen.first_high[i]));
    }
    return rises;
}

struct Recurrence {
    mask recurs;        // it is on a torus, as far as the whole budget could tell
    mask is_converged;  // more steps could not tell more
    real gap;           // between the halves' averages
    real stretching;    // weighted, and so far nearer to 0 than the plain one
};

// Both signs, where the model HAS_TORI.
INLINE Recurrence recurrence_of(const Observation& seen, const Halves& halves, int steps) {
    const real gap = disagreement(seen, halves);
    const real rise = (seen.averages.log_error - seen.first_averages.log_error) / seen.weight * LN2;
    const mask is_spread = (halves.closest > halves.spacing * (CROWDED / steps)) & !halves.is_a_point();
    const mask is_level = is_spread & (abs(rise) <= LEVEL_RISE);
    const auto averages_are = [&](Convergence bound) {
        return mask(is_level & (gap <= bound.of_range) &
                    (gap * halves.spacing <= halves.closest * bound.of_return));
    };
    const mask has_a_sign =
        (closes_in(seen, halves) & !halves.is_a_point()) | averages_are(nearly_converged());
    const real most_rise = select(is_spread, NEUTRAL_RISE, real(CROWDED_RISE));
    const mask recurs = has_a_sign & (abs(rise) <= most_rise) & !is_being_invaded(seen);
    return {recurs, mask(recurs & averages_are(converged())), gap, rise * 2.0};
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

}  // namespace sweep
