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

// log(P(n)·sqrt(2πn)) for n >= 8: n·log(mean/n) + n - mean, less the rest of Stirling's series.
// With m = n·2^e near the mean and s = (mean - m)/(mean + m), log(mean/m) is 2·atanh s, and |s| < 0.21. The
// terms as large as the mean then cancel on paper, and one division serves both series.
INLINE real log_scaled_mass(real n, real mean) {
    const bits power = (as_bits(mean) - as_bits(n) + as_bits(1.5)) & EXPONENT_BITS;
    const real e = to_real(power >> 52) - 1023.0, shrink = as_real(as_bits(1.0) + as_bits(1.0) - power);
    const real m = n * as_real(power), shared = 1.0 / (n * (mean + m));
    const real s = (mean - m) * n * shared, square = s * s, inverse = (mean + m) * shared;
    const real series =
        horner(square, 2.0 / 3, 2.0 / 5, 2.0 / 7, 2.0 / 9, 2.0 / 11, 2.0 / 13, 2.0 / 15, 2.0 / 17);
    const real at_m = s * fma(m * square, series, m - mean);
    const real stirling =
        horner(inverse * inverse, 1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188, -691.0 / 360360);
    return fma(shrink, at_m, fma(shrink - 1.0, mean, fma(n * LN2, e, -inverse * stirling)));
}

// Whether height <= scale·P(k). It steps down from P(k + 8), and squares both sides to spare a square root.
INLINE mask is_under_mass(real height, real scale, real k, real mean) {
    const real n = k + 8.0, pair = k * (k + 9.0), square = mean * mean, fourth = square * square;
    const real rising =
        ((pair + 8.0) * (pair + 14.0)) * ((pair + 18.0) * (pair + 20.0));  // (k + 1)···(k + 8)
    // The bound changes no answer, and keeps clear of subnormal numbers, which stall a processor.
    const real left = height * (fourth * fourth),
               right = scale * rising * exp(max(log_scaled_mass(n, mean), -340.0));
    return left * left * (n * 6.283185307179586) <= right * right;
}

// The hat of PTRS, transformed rejection with squeeze (Hoermann 1993), for means from 10 on. It is 1% higher
// than the published one, and the squeeze is lower: those cut up to 0.6% into the mass at some means.
struct Hat {
    real a, b, height, squeeze;

    INLINE static Hat over(real mean) {
        const real b = fma(sqrt(mean), 2.53, 0.931), t = 1.0 / (b - 3.4);
        return {fma(b, 0.02483, -0.059), b, horner(t, 1.135, 1.145), horner(t, 0.913, -3.59, 3.9)};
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
