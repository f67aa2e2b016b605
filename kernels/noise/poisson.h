// The Poisson law, for counts.h.
#pragma once
#include "noise/counts.h"

namespace sweep {

// Stirling's series, as far as it is taken, has twelve digits from here on. So the mass at k is stepped down
// to from that at k + SHIFT.
constexpr double SHIFT = 8.0;
// A mass below exp of this is rejected anyway. Its square is not subnormal, which would stall a processor.
constexpr double LEAST_LOG_MASS = -340.0;
constexpr double STEEP_MARGIN = 0.013;  // nearer to 0 and 1, the chance of acceptance is below the margin

// log(n!) less Stirling's formula, from 1/n.
INLINE real stirling_rest(real inverse) {
    return inverse * horner(inverse * inverse, 1.0 / 12, -1.0 / 360, 1.0 / 1260, -1.0 / 1680, 1.0 / 1188,
                            -691.0 / 360360);
}

// log(P(n)·sqrt(2πn)) for n >= SHIFT: n·log(mean/n) + n - mean, less the rest of Stirling's series.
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
    return fma(shrink, at_m, fma(shrink - 1.0, mean, fma(n * LN2, e, -stirling_rest(inverse))));
}

// (k + 1)···(k + SHIFT)
INLINE real rising(real k) {
    const real pair = k * (k + 9.0);
    return ((pair + 8.0) * (pair + 14.0)) * ((pair + 18.0) * (pair + 20.0));
}

INLINE real to_the_shift(real x) {
    const real square = x * x, fourth = square * square;
    return fourth * fourth;
}

struct Poisson {
    real mean;

    // A negative mean counts as 0, as a negative stock does.
    INLINE static Poisson of(real mean) { return {max(mean, 0.0)}; }

    INLINE real by_inversion(real share) const {
        return inverted(share, exp(-mean), [&](int) { return mean; });
    }

    // That of PTRS (Hoermann 1993a), but 1% higher and with a lower squeeze: the published ones cut up to
    // 0.6% into the mass at some means.
    INLINE Hat hat() const {
        const real b = fma(sqrt(mean), 2.53, 0.931), t = 1.0 / (b - 3.4);
        return {fma(b, 0.02483, -0.059), b, mean - 0.07, horner(t, 1.135, 1.145),
                horner(t, 0.913, -3.59, 3.9)};
    }

    // Whether height <= scale·P(k). Both sides are squared, to spare a square root.
    INLINE mask is_under_mass(real height, real scale, real k) const {
        const real n = k + SHIFT, left = height * to_the_shift(mean);
        const real right = scale * rising(k) * exp(max(log_scaled_mass(n, mean), LEAST_LOG_MASS));
        return left * left * (n * TWO_PI) <= right * right;
    }

    INLINE mask accepts(const Proposal& p) const {
        const mask is_plausible = (p.count >= 0.0) & ((p.margin >= STEEP_MARGIN) | (p.share <= p.margin));
        return is_plausible & is_under_mass(p.height, p.scale, p.count);
    }
};

}  // namespace sweep
