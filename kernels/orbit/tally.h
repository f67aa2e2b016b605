// Statistics of stock and yield.
#pragma once
#include "generated/model.h"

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

INLINE Tally select(mask condition, const Tally& then, const Tally& otherwise) {
    return {select(condition, then.total, otherwise.total),
            select(condition, then.low, otherwise.low),
            select(condition, then.high, otherwise.high),
            select(condition, then.first_yield, otherwise.first_yield),
            select(condition, then.excess, otherwise.excess),
            select(condition, then.squared_excess, otherwise.squared_excess),
            select(condition, then.harvests, otherwise.harvests)};
}

}  // namespace sweep
