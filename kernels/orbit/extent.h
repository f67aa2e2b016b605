// The cheap watch, kept on every step, for an orbit that dies or escapes.
#pragma once
#include "map.h"

namespace sweep {

constexpr double ESCAPE = 1e150;  // squares of smaller numbers are finite
// Stands in for 0 where the slope there matters: at 0 itself another branch may apply, as under `f > 0`.
constexpr double NEAR_ZERO = 0x1p-300;

// The size below which a population has ended. A 0 that the map leaves again is a state like any other.
INLINE real lower_limit(const Map& map, double extinct_below) {
    if (!EXTINCTION) return 0.0;
    const mask recovers = size(follow(map, uniform(0.0), 1.0)) > 0.0;
    return max(select(recovers, 0.0, real(SMALLEST_NORMAL)), extinct_below);
}

struct Extent {
    real lowest, total;  // unlike a maximum, a total cannot lose a NaN

    INLINE static Extent at(const State& x) { return {size(x), size(x)}; }

    INLINE void add(const State& x) {
        const real stock = FLOORED ? x[0] : size(x);
        if (EXTINCTION) lowest = min(lowest, stock);
        total = total + stock;
    }

    INLINE mask escaped() const { return !(total <= ESCAPE); }
    INLINE mask ended(real limit) const { return (lowest < limit) | escaped(); }
};

}  // namespace sweep
