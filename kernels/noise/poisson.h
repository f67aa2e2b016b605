// Poisson variates, exact but for rounding: by inversion for small means, and by rejection for the rest.
#pragma once
#include "noise/stream.h"

namespace sweep {

constexpr double SMALL_MEAN = 10.0;
// Doubles stop counting individuals soon after this, and the standard deviation is 3e-8 of the mean.
constexpr double HUGE_MEAN = 1e15;

// Takes the probabilities of 0, 1, 2, ... from `share` while it lasts. Both are kept multiplied by k!, which
// spares a division. The tail past the loop's end holds less than 1e-18.
INLINE real poisson_by_inversion(real mean, real share) {
    real mass = exp(-mean), count = 0.0;
    for (int k = 1; k < 50 && any(share > mass); ++k) {
        count = select(share > mass, double(k), count);
        share = (share - mass) * double(k);
        mass = mass * mean;
    }
    return count;
}

// Whether height <= scale·P(k). Stirling's series is exact to 1e-14 from 8 on, so this finds P(n) for
// n = k + 8 and steps back down. Both sides are squared, which spares a square root.
INLINE mask is_under_mass(real height, real scale, real k, real mean) {
    const real n = k + 8.0, inverse = 1.0 / n, ratio = mean * inverse;
    const real stirling = inverse * horner(inverse * inverse, 1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680,
                                           1.0 / 1188, -691.0 / 360360);
    // n·log(mean/n) + n - mean, with no term as large as the mean, and with the ratio's rounding put back.
    const real deviance = fma(n, log(ratio), n - mean) + fma(-ratio, n, mean);
    const real pair = k * (k + 9.0), square = mean * mean, fourth = square * square;
    const real rising = ((pair + 8.0) * (pair + 14.0)) * ((pair + 18.0) * (pair + 20.0));  // (k + 1)···(k + 8)
    // The bound changes no answer, and keeps clear of subnormal numbers, which stall a processor.
    const real left = height * (fourth * fourth), right = scale * rising * exp(max(deviance - stirling, -340.0));
    return left * left * (n * 6.283185307179586) <= right * right;
}

// The hat of PTRS, transformed rejection with squeeze (Hoermann 1993), for means from 10 on. It is 1% higher
// than the published one, and the squeeze is lower: those cut up to 0.6% into the mass at some means.
struct Hat {
    real a, b, height, squeeze;

    INLINE static Hat over(real mean) {
        const real b = fma(sqrt(mean), 2.53, 0.931);
        return {fma(b, 0.02483, -0.059), b, 1.135 + 1.145 / (b - 3.4), 0.913 - 3.59 / (b - 2.0)};
    }
};

// Lanes that have their count wait for the others. A mean of 0, past HUGE_MEAN or NaN is returned as it is.
OUTLINE real poisson(real mean, const Stream& stream, int step) {
    const Hat hat = Hat::over(mean);
    const mask is_small = (mean > 0.0) & (mean < SMALL_MEAN);
    mask waiting = (mean >= SMALL_MEAN) & (mean <= HUGE_MEAN);
    real count = mean;
    unsigned attempt = BIRTHS;
    do {
        const Pair shares = stream.uniforms(step, attempt);
        if (attempt == BIRTHS && any(is_small)) {
            count = select(is_small, poisson_by_inversion(select(is_small, mean, 0.0), shares.first), count);
        }
        const real u = shares.first - 0.5, v = shares.second, margin = 0.5 - abs(u), steepness = 1.0 / margin;
        const real k = (fma(fma(hat.a + hat.a, steepness, hat.b), u, mean - 0.07) + ROUNDER) - ROUNDER;
        count = select(waiting, k, count);
        waiting = waiting & ((margin < 0.07) | (v > hat.squeeze));
        if (!any(waiting)) break;
        const mask is_plausible = (k >= 0.0) & ((margin >= 0.013) | (v <= margin));
        const real slope = fma(hat.a * steepness, steepness, hat.b);
        waiting = waiting & !(is_plausible & is_under_mass(v * hat.height, slope, k, mean));
        ++attempt;
    } while (any(waiting));
    return count;
}

}  // namespace sweep
