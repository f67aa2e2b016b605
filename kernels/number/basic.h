// Exact operations, written once for both number types.
#pragma once

namespace sweep {

constexpr unsigned long long SIGN_BIT = 1ull << 63, EXPONENT_BITS = 0x7ffull << 52;
constexpr double SMALLEST_NORMAL = 0x1p-1022;
// Adding this rounds a number below 2^51 to a whole one, which then stands in the sum's low bits.
constexpr double ROUNDER = 0x1.8p52;

INLINE real infinity() { return as_real(EXPONENT_BITS); }
INLINE real not_a_number() { return as_real(EXPONENT_BITS | 1ull << 51); }

INLINE bool all(mask condition) { return !any(!condition); }
INLINE mask isnan(real x) { return x != x; }
INLINE mask select(mask condition, mask then, mask otherwise) {
    return (condition & then) | (!condition & otherwise);
}

INLINE real abs(real x) { return as_real(as_bits(x) & ~SIGN_BIT); }
INLINE real with_sign_of(real size, real sign) { return as_real(as_bits(size) | (as_bits(sign) & SIGN_BIT)); }

// Both return `a` if either argument is NaN.
INLINE real min(real a, real b) { return select(b < a, b, a); }
INLINE real max(real a, real b) { return select(b > a, b, a); }
INLINE int smaller(int a, int b) { return a < b ? a : b; }
INLINE real clamp(real x, real low, real high) { return min(max(x, low), high); }

INLINE real nearest_whole(real x) {
    return select(abs(x) < 0x1p52, with_sign_of((abs(x) + 0x1p52) - 0x1p52, x), x);
}

INLINE real floor(real x) {
    const real nearest = nearest_whole(x);
    return select(nearest > x, nearest - 1.0, nearest);
}

// The value of bits that are known to be below 2^52.
INLINE real to_real(bits whole) { return as_real(whole | as_bits(0x1p52)) - 0x1p52; }
INLINE bits to_bits(real whole) { return as_bits(whole + 0x1p52) ^ as_bits(0x1p52); }

// For a whole exponent from -1022 to 1023.
INLINE real power_of_two(real exponent) { return as_real(as_bits(exponent + (ROUNDER + 1023.0)) << 52); }

#ifndef HAS_SCALE
// x·2^exponent for x near 1, rounded once even if the result is subnormal. The exponent is split in two
// within the low bits of a sum that holds both biases.
INLINE real scale(real x, real exponent) {
    const bits whole = as_bits(exponent + (ROUNDER + 2 * 1023.0)), half = whole >> 1 << 52;
    return x * as_real(half) * as_real((whole << 52) - half);
}
#endif

}  // namespace sweep
