// The record of an orbit's result.
#pragma once
#include "generated/outputs.h"
#include "generated/regime.h"
#include "orbit/tally.h"

namespace sweep {

struct Result {
    real outcome, steps, lyapunov, extinction_time;
    State origin, final_state;  // before and after the steps that were measured
    Tally tally;                // over those steps

    // Of an orbit that has nothing left to measure. `value` is 0 or NaN, and `x` gives the clocks.
    INLINE static Result ending(real value, State x) {
        EACH_VARIABLE(i) x[i] = is_population(i) ? value : x[i] + value;
        return {ROUNDED, 0.0, not_a_number(), not_a_number(), x, x, Tally::constant(value)};
    }
};

// Rounds to the 24 bits of a float by the splitting of Dekker (1971), so that `sweep.classify` names the very
// number that the kernel named.
INLINE real as_stored(real x) {
    const real spread = x * (0x1p29 + 1);
    return select(abs(spread) < infinity(), spread - (spread - x), x);
}

INLINE real regime_of(const Arguments& a, const Result& result) {
    return name_regime(result.outcome, as_stored(result.lyapunov), result.steps, double(a.max_period));
}

OUTLINE void record(const Arguments& a, const Lanes& lanes, mask finished, const Result& result) {
    const auto orbits = lanes.where(finished);
    const Tally& tally = result.tally;
    const real steps = max(result.steps, 1.0), named = regime_of(a, result);
    output::REGIME::store(a, orbits, named);
    output::PERIOD::store(a, orbits, select(named == regime::PERIODIC, result.steps, 0.0));
    output::OUTCOME::store(a, orbits, result.outcome);
    output::OBSERVED::store(a, orbits, result.steps);
    output::LYAPUNOV::store(a, orbits, as_stored(result.lyapunov));
    output::EXTINCTION_TIME::store(a, orbits, result.extinction_time);
    output::ORIGIN::store(a, orbits, result.origin);
    output::FINAL::store(a, orbits, result.final_state);
    output::MIN::store(a, orbits, tally.low);
    output::MAX::store(a, orbits, tally.high);
    EACH_VARIABLE(i) output::MEAN::store(a, orbits, tally.total[i] / steps, i);
    if (!HARVESTED) return;
    const real mean_excess = tally.excess / steps, mean_yield = tally.first_yield + mean_excess;
    const real variance = max(tally.squared_excess / steps - mean_excess * mean_excess, 0.0);
    output::MEAN_YIELD::store(a, orbits, mean_yield);
    output::YIELD_CV::store(a, orbits, sqrt(variance) / mean_yield);
    output::HARVEST_FREQUENCY::store(a, orbits, tally.harvests / steps);
}

}  // namespace sweep
