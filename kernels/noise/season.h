// One step of a noisy population: growth in a random environment, births, assessment and harvest.
#pragma once
#include "generated/population.h"
#include "noise/poisson.h"

namespace sweep {

// The logarithm of the factor on growth: a first-order autoregression, as in Hilker and Liz (2020).
struct Environment {
    real sigma, rho, first_mean, shock_mean, shock_weight;

    INLINE static Environment of(real sigma, real rho, bool is_stationary) {
        const real unbiased = sigma * sigma * -0.5, root = sqrt((1.0 - rho) * (1.0 + rho));
        const real shock_mean = unbiased * (1.0 - rho) / root;
        return {sigma, rho, is_stationary ? unbiased : shock_mean, shock_mean, is_stationary ? root : sigma};
    }

    INLINE real anomaly(int step, real last, real normal) const {
        if (step == 0) return fma(sigma, normal, first_mean);
        return fma(rho, last, shock_weight * fma(sigma, normal, shock_mean));
    }
};

struct Season {
    real stock, yield;
};

// Underflow from a sound stock is a deep trough, and no extinction: such a stock goes on from a tiny one.
INLINE real expected_stock(const Population& population, real x, real factor) {
    const real expected = population.grow(x) * factor;
    const mask underflowed = (expected < SMALLEST_NORMAL) & (x > 1e-290) & !population.is_barren(x);
    return select(underflowed, SMALLEST_NORMAL, expected);
}

// The rule sees the stock before growth, x, and after it, f, both multiplied by `error`.
INLINE Season harvest(const Population& population, real x, real f, real error, bool is_quota) {
    const real observed = f * error, left = population.leave(x * error, observed);
    const real stock = max(is_quota ? left + (f - observed) : left, 0.0);
    const mask is_closed = left == observed;
    return {select(is_closed, f, stock), select(is_closed, 0.0, (is_quota ? f : observed) - stock)};
}

}  // namespace sweep
