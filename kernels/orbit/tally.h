// Statistics of stock and yield, and the record of an orbit's result.
#pragma once
#include "generated/outcome.h"
#include "orbit/arguments.h"
#include "state.h"

namespace sweep {

struct Tally {
    State total, low, high;
    real first_yield;  // yields are summed relative to this, so that a small variance keeps its digits
    real excess, squared_excess, harvests;

    INLINE static Tally empty(real first_yield) {
        return {uniform(0.0), uniform(infinity()), uniform(-infinity()), first_yield, 0.0, 0.0, 0.0};
    }

    // Of an orbit whose every stock and yield is `value`: 0 or NaN.
    INLINE static Tally constant(real value) {
        return {uniform(value), uniform(value), uniform(value), value, value, value, value};
    }

    INLINE void add(const Step& step, mask counts = mask(true)) {
        EACH_VARIABLE(i) {
            total[i] = select(counts, total[i] + step.next[i], total[i]);
            low[i] = select(counts, min(low[i], step.next[i]), low[i]);
            high[i] = select(counts, max(high[i], step.next[i]), high[i]);
        }
        if (!HARVESTED) return;
        const real difference = step.yield - first_yield;
        excess = select(counts, excess + difference, excess);
        squared_excess = select(counts, fma(difference, difference, squared_excess), squared_excess);
        harvests = select(counts & (step.yield > 0.0), harvests + 1.0, harvests);
    }
};

struct Result {
    real outcome, steps, lyapunov, extinction_time;
    State final_state;
    Tally tally;  // over `steps` steps
};

// Processors differ in their NaNs, and CuPy flushes subnormal floats to 0. Both are settled here.
INLINE real for_float(real x) { return select(isnan(x), not_a_number(), select(abs(x) < 0x1p-126, 0.0, x)); }

OUTLINE void record(const Arguments& a, const Lanes& lanes, mask finished, const Result& result) {
    const auto orbits = lanes.where(finished);
    const Tally& tally = result.tally;
    const real steps = max(result.steps, 1.0);
    orbits.store(a.outcome, result.outcome);
    orbits.store(a.observed, result.steps);
    orbits.store(a.lyapunov, for_float(result.lyapunov));
    if (EXTINCTION) orbits.store(a.extinction_time, result.extinction_time);
    store_state(orbits, a.state, a.stride, result.final_state);
    store_state(orbits, a.minimum, a.stride, tally.low);
    EACH_VARIABLE(i) {
        orbits.store(a.mean + i * (long long)a.stride, for_float(tally.total[i] / steps));
        orbits.store(a.maximum + i * (long long)a.stride, for_float(tally.high[i]));
    }
    if (!HARVESTED) return;
    const real mean_excess = tally.excess / steps, mean_yield = tally.first_yield + mean_excess;
    const real variance = max(tally.squared_excess / steps - mean_excess * mean_excess, 0.0);
    orbits.store(a.mean_yield, for_float(mean_yield));
    orbits.store(a.yield_cv, for_float(sqrt(variance) / mean_yield));
    orbits.store(a.harvest_frequency, for_float(tally.harvests / steps));
}

}  // namespace sweep
