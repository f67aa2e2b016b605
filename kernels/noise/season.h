// One step of a model of growth and a rule. whole_map.h has the same interface.
//   1. The environment moves on, and multiplies the growth.
//   2. The births are a Poisson count about that.
//   3. The rule sees the stock with an error, and the catch is taken.
// What is skipped because no replicate needs it would leave every bit as it is.
#pragma once
#include "noise/replicates.h"

namespace sweep {

enum Strength { SIGMA_ENV, RHO, SIGMA_OBS };  // after the model's parameters

constexpr double SOUND_STOCK = 1e-290;  // a smaller one that underflows was dwindling, and is lost

// The logarithm of the factor on growth: a first-order autoregression, as in Hilker and Liz (2020).
struct Environment {
    real sigma, rho, first_mean, shock_mean, shock_weight;

    INLINE static Environment of(real sigma, real rho, bool is_stationary) {
        const real unbiased = sigma * sigma * -0.5, root = sqrt((1.0 - rho) * (1.0 + rho));
        const real shock_mean = unbiased * (1.0 - rho) / root;
        return {sigma, rho, is_stationary ? unbiased : shock_mean, shock_mean, is_stationary ? root : sigma};
    }

    INLINE real anomaly(unsigned step, real last, real normal) const {
        if (step == 0) return fma(sigma, normal, first_mean);
        return fma(rho, last, shock_weight * fma(sigma, normal, shock_mean));
    }
};

// Underflow from a sound stock is a deep trough, and no extinction: such a stock goes on from a tiny one.
INLINE real expected_stock(const Population& population, const Inputs& now, real factor) {
    const real expected = population.grow(now) * factor;
    const mask underflowed =
        (expected < SMALLEST_NORMAL) & (now.x[0] > SOUND_STOCK) & !population.is_barren(now);
    return select(underflowed, SMALLEST_NORMAL, expected);
}

// What the rule sees: the stock after growth, before it, and in earlier steps, all with this step's error.
INLINE Inputs assessment(Inputs now, real f, real error) {
    for (int i = 0; i < VARIABLES; ++i) now.x[i] = is_population(i) ? now.x[i] * error : now.x[i];
    now.f = f * error;
    return now;
}

struct Harvest {
    real stock, yield;

    // From the true stock, the observed one, and what the rule leaves of that.
    INLINE static Harvest of(real f, real observed, real left, bool is_quota) {
        const real stock = max(is_quota ? left + (f - observed) : left, 0.0);
        const mask is_closed = left == observed;
        return {select(is_closed, f, stock), select(is_closed, 0.0, (is_quota ? f : observed) - stock)};
    }
};

struct Stepper {
    Crowd<Environment> environment;
    Crowd<real> anomaly, sigma_obs;
    Crowd<Series> shocks, errors;
    bool is_variable = false, is_misjudged = false;

    INLINE void load(const Arguments& a, int g, const Places& at) {
        const real sigma = at.parameter(a, PARAMETERS + SIGMA_ENV), rho = at.parameter(a, PARAMETERS + RHO);
        environment[g] = Environment::of(sigma, rho, a.is_stationary);
        sigma_obs[g] = at.parameter(a, PARAMETERS + SIGMA_OBS);
        anomaly[g] = at.row(a, ANOMALY);
        is_variable |= any(sigma > 0.0);
        is_misjudged |= any(sigma_obs[g] > 0.0);
    }

    INLINE void store(const Arguments& a, int g, const Places& at) const {
        at.set_row(a, ANOMALY, anomaly[g]);
    }

    INLINE static real allowed(const Arguments& a, real stock) {
        return select(stock < a.least_stock, 0.0, stock);
    }

    INLINE static real allowed_start(const Arguments& a, int variable, real value) {
        return is_population(variable) ? allowed(a, max(value, 0.0)) : value;
    }

    INLINE void step(const Arguments& a, Replicates& replicates, unsigned step, Crowd<Outputs>& results) {
        const Crowd<real> f = grown(a, replicates, step);
        Crowd<Inputs> seen;
        EACH_GROUP(g) {
            real error = 1.0;
            if (is_misjudged) {
                const real normal = errors[g].normal(replicates.stream[g], {a.seed, step, OBSERVATION});
                error = exp(sigma_obs[g] * fma(sigma_obs[g], -0.5, normal));
            }
            seen[g] = assessment(replicates.now[g], f[g], error);
        }
        replicates.draw(RuleDraws{}, seen, a, step);
        EACH_GROUP(g) {
            const Population& population = replicates.population[g];
            const Harvest harvest = int(step) < a.harvest_from
                                        ? Harvest{f[g], 0.0}
                                        : Harvest::of(f[g], seen[g].f, population.leave(seen[g]), a.is_quota);
            results[g] = population.step(replicates.now[g]);
            results[g].next[0] = allowed(a, harvest.stock);
            results[g].yield = harvest.yield;
        }
    }

    INLINE Crowd<real> grown(const Arguments& a, Replicates& replicates, unsigned step) {
        replicates.draw(FirstDraws{}, replicates.now, a, step);
        Crowd<real> factor, stock;
        Crowd<Poisson> births;
        EACH_GROUP(g) {
            factor[g] = 1.0;
            if (!is_variable) continue;
            const real normal = shocks[g].normal(replicates.stream[g], {a.seed, step, ENVIRONMENT});
            factor[g] = exp(anomaly[g] = environment[g].anomaly(step, anomaly[g], normal));
        }
        EACH_GROUP(g) {
            const real expected = expected_stock(replicates.population[g], replicates.now[g], factor[g]);
            births[g].mean = stock[g] = select(replicates.is_extinct[g], 0.0, expected);
        }
        return a.is_demographic ? counts_of(births, replicates.stream, {a.seed, step, COUNT}) : stock;
    }
};

}  // namespace sweep
