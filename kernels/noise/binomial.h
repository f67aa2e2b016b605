// The binomial law, for counts.h.
#pragma once
#include "noise/poisson.h"

namespace sweep {

constexpr double WHOLE_WITHIN = 1e-9;  // (1 - 0.8)*5 rounds to less than 1, and is still one trial
// More trials with the same mean give the same law to fifteen digits, and their powers would overflow.
constexpr double MOST_TRIALS = 1e30;

// The number of the rarer outcome, whose chance is 1/2 at most.
struct RarerOutcomes {
    real trials, mean;

    INLINE real by_inversion(real share) const {
        const real chance = mean / trials, odds = chance / (1.0 - chance);
        const auto growth = [&](int k) { return (trials - double(k - 1)) * odds; };
        return min(inverted(share, exp(trials * log1p(-chance)), growth), trials);
    }

    // The shape is that of BTRS (Hoermann 1993b). Its height is against the mass itself, and not against the
    // mode's, which spares computing that.
    INLINE Hat hat() const {
        const real chance = mean / trials, b = fma(sqrt(fma(-mean, chance, mean)), 2.53, 1.15), t = 1.0 / b;
        const real a = fma(b, 0.0248, fma(chance, 0.01, -0.0873));
        return {a, b, mean, horner(t, 1.135, 1.9), horner(t, 0.913, -4.2)};
    }

    // Whether height <= scale·P(k). P(k) is the Poisson mass of k times that of the other trials, each about
    // its own mean, over that of all trials about theirs. So no large terms cancel (Loader 2000).
    INLINE mask is_under_mass(real height, real scale, real k) const {
        const real others = trials - k, other_mean = trials - mean, n = k + SHIFT, m = others + SHIFT;
        const real log_mass =
            log_scaled_mass(n, mean) + log_scaled_mass(m, other_mean) + stirling_rest(1.0 / trials);
        const real steps_down =
            (rising(k) / to_the_shift(mean)) * (rising(others) / to_the_shift(other_mean));
        const real right = scale * steps_down * exp(max(log_mass, LEAST_LOG_MASS));
        return height * height * (n * m * TWO_PI) <= right * right * trials;
    }

    INLINE mask accepts(const Proposal& p) const {
        const mask is_possible = (p.count >= 0.0) & (p.count <= trials);
        return is_possible & is_under_mass(p.height, p.scale, p.count);
    }
};

struct Binomial {
    real trials, chance;

    // A part of a trial is dropped, and a chance is kept within 0 and 1.
    INLINE static Binomial of(real trials, real chance) {
        return {floor(max(trials, 0.0) + WHOLE_WITHIN), clamp(chance, 0.0, 1.0)};
    }

    INLINE RarerOutcomes rarer() const {
        return {min(trials, MOST_TRIALS), trials * min(chance, 1.0 - chance)};
    }
};

INLINE Crowd<real> successes_of(const Crowd<Binomial>& laws, const Crowd<Stream>& streams,
                                const Address& at) {
    Crowd<RarerOutcomes> rarer;
    EACH_GROUP(g) rarer[g] = laws[g].rarer();
    Crowd<real> counts = counts_of(rarer, streams, at);
    EACH_GROUP(g) counts[g] = select(laws[g].chance > 0.5, laws[g].trials - counts[g], counts[g]);
    return counts;
}

}  // namespace sweep
