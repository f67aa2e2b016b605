// The two halves of an observation, side by side. An orbit that has settled looks the same in both.
#pragma once
#include "orbit/observation.h"

namespace sweep {

// How far the halves' ranges may differ, as a share of the whole range, for them to be alike.
constexpr double ALIKE_RANGES = 0.25;
// Their stretchings are alike if they differ by this part of their sum at most, which is a factor of 2 ...
constexpr double ALIKE_STRETCHINGS = 3;
// ... and by this much more, as one excursion of an error can make in a short observation.
constexpr double STRETCHING_SCATTER = 4;
// A range or a return this small, relative to the state or the range, is rounding: the orbit is on a cycle.
constexpr double EXACT = 1e-12;

// Each length is a sum over the variables that are no clocks.
struct Halves {
    Tally whole;
    real range;
    real drift;    // of both ends of the range, from one half to the other
    real closest;  // return to the first state, at any lag
    real spacing;  // what a return is measured against

    INLINE static Halves of(const Observation& seen) {
        Halves halves{seen.tally, 0.0, 0.0, min(seen.closest, seen.closest_early), 0.0};
        Tally& whole = halves.whole;
        EACH_VARIABLE(i) {
            whole.low[i] = min(seen.tally.low[i], seen.first_low[i]);
            whole.high[i] = max(seen.tally.high[i], seen.first_high[i]);
            if (is_clock(i)) continue;
            halves.range = halves.range + (whole.high[i] - whole.low[i]);
            halves.drift = halves.drift + abs(seen.tally.low[i] - seen.first_low[i]) +
                           abs(seen.tally.high[i] - seen.first_high[i]);
        }
        // In a deep trough all states are close.
        halves.spacing = min(halves.range, size_of<MOVABLE>(seen.anchor));
        return halves;
    }

    INLINE mask have_alike_ranges() const { return drift <= range * ALIKE_RANGES; }
    INLINE mask is_a_point() const { return range <= size_of<MOVABLE>(whole.high) * EXACT; }
    INLINE mask repeats_exactly() const { return closest <= spacing * EXACT; }
};

INLINE mask are_alike_stretchings(real first_half, real whole) {
    return abs(whole - first_half * 2.0) <= abs(whole) / ALIKE_STRETCHINGS + STRETCHING_SCATTER;
}

}  // namespace sweep
