// The elementary functions, from IEEE operations and explicit fma alone. So they vectorise, and give the
// same bits on every processor. The coefficients are Chebyshev fits over each reduced range.
// The long ones are called, not inlined, which halves the time to compile a formula that uses them.
#pragma once
#include "number/basic.h"

namespace sweep {

constexpr double LN2 = 0.6931471805599453, LN2_TAIL = 2.3190468138462996e-17;

// A number to twice the precision: head + tail.
struct Extended {
    real head, tail;
};

INLINE real horner(real, double last) { return last; }

template <class... Rest>
INLINE real horner(real x, double first, Rest... rest) {
    return fma(horner(x, rest...), x, first);
}

// Splits x into halvings·ln 2 + rest.
INLINE real reduce_by_ln2(real x, real& halvings) {
    halvings = fma(x, 1.4426950408889634, ROUNDER) - ROUNDER;
    return fma(halvings, -LN2_TAIL, fma(halvings, -LN2, x));
}

// exp(x) - 1 for |x| <= ln(2)/2. Even and odd terms make two short chains instead of one long one.
INLINE real reduced_expm1(real x) {
    const real square = x * x;
    const real even = horner(square, 0.5000000000000001, 0.04166666666662413, 0.0013888888917213717,
                             2.4801521295954376e-05, 2.7620088445409746e-07);
    const real odd = horner(square, 0.16666666666666669, 0.008333333333330062, 0.00019841269863053618,
                            2.7557268459997064e-06, 2.510038549551032e-08);
    return fma(fma(odd, x, even), square, x);
}

INLINE real exp(real x) {
    real halvings;
    const real rest = reduce_by_ln2(clamp(x, -746.0, 710.0), halvings);
    return scale(reduced_expm1(rest) + 1.0, halvings);
}

// With x = m·2^e and s = (m - 1)/(m + 1), log x = e·ln 2 + 2·atanh s. The tail is junk unless 0 < x < inf.
static OUTLINE Extended extended_log(real x) {
    const mask subnormal = x < SMALLEST_NORMAL;
    const bits root_half = as_bits(0x1.6a09e667f3bcdp-1);
    const bits shifted = as_bits(x * select(subnormal, real(0x1p54), 1.0)) + (as_bits(1.0) - root_half);
    const real e = to_real(shifted >> 52) - select(subnormal, real(1077.0), 1023.0);
    const real f = as_real((shifted & ((1ull << 52) - 1)) + root_half) - 1.0;

    const real reciprocal = 1.0 / (f + 2.0), s = f * reciprocal, square = s * s;
    const real s_tail = fma(-s, f, fma(s, -2.0, f)) * reciprocal;
    const real series =
        horner(square, 0.6666666666666666, 0.40000000000000885, 0.28571428570799784, 0.22222222392581045,
               0.18181795547521137, 0.15386244737621665, 0.13268638369266825, 0.13088034850927555);

    const real whole = e * LN2, sum = whole + (s + s);
    const real lost = ((whole - sum) + (s + s)) + fma(e, LN2_TAIL, fma(e, LN2, -whole));
    const real small = fma(s * square, series, fma(s_tail, fma(square, 2.0, 2.0), lost));
    const real head = sum + small;
    const real special = select(x == 0.0, -infinity(), select(x > 0.0, x, not_a_number()));
    return {select((x > 0.0) & (x < infinity()), head, special), (sum - head) + small};
}

INLINE real log(real x) { return extended_log(x).head; }

static OUTLINE real pow(real x, real y) {
    const Extended logarithm = extended_log(abs(x));
    const real head = y * logarithm.head;
    const real tail = fma(y, logarithm.tail, fma(y, logarithm.head, -head));
    real halvings;
    const real rest =
        reduce_by_ln2(clamp(head, -746.0, 710.0), halvings) + select(abs(head) < 746.0, tail, 0.0);
    const real size = select((y == 0.0) | (abs(x) == 1.0), 1.0, scale(reduced_expm1(rest) + 1.0, halvings));

    const mask whole = nearest_whole(y) == y, odd = whole & (nearest_whole(y * 0.5) != y * 0.5);
    const mask complex = (x < 0.0) & (x > -infinity()) & !whole;
    return select(complex, not_a_number(), select(odd, with_sign_of(size, x), size));
}

// sin(x + quarter_turns·π/2). Beyond 2^46 an angle has hardly any digits left, and the result is NaN.
static OUTLINE real shifted_sin(real x, unsigned long long quarter_turns) {
    const real rounded = fma(x, 0.6366197723675814, ROUNDER), turns = rounded - ROUNDER;
    const real rest = fma(turns, 1.4973849048591698e-33,
                          fma(turns, -6.123233995736766e-17, fma(turns, -1.5707963267948966, x)));
    const real square = rest * rest;
    const real odd = horner(square, -0.16666666666666666, 0.00833333333333333, -0.00019841269841262775,
                            2.7557319217629647e-06, -2.5052105662479756e-08, 1.6058444862781823e-10,
                            -7.581783469874725e-13);
    const real even =
        horner(square, 1.0, -0.5, 0.041666666666666664, -0.0013888888888886682, 2.480158729772758e-05,
               -2.7557316754882375e-07, 2.087604282390039e-09, -1.1375471745584791e-11);
    const bits quadrant = as_bits(rounded) + quarter_turns;
    const real size = select(to_real(quadrant & 1ull) == 0.0, fma(rest * square, odd, rest), even);
    return select(abs(x) < 0x1p46, as_real(as_bits(size) ^ ((quadrant & 2ull) << 62)), not_a_number());
}

INLINE real sin(real x) { return select(x == 0.0, x, shifted_sin(x, 0)); }
INLINE real cos(real x) { return shifted_sin(x, 1); }

INLINE real tanh(real x) {
    real halvings;
    const real rest = reduce_by_ln2(min(abs(x), 20.0) * 2.0, halvings);
    const real power = power_of_two(halvings), expm1 = fma(power, reduced_expm1(rest), power - 1.0);
    return with_sign_of(expm1 / (expm1 + 2.0), x);
}

}  // namespace sweep
