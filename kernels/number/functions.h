// The elementary functions, from IEEE operations and explicit fma alone. So they vectorise, and give the
// same bits on every processor. Each reduces its argument to a short range, where a polynomial serves.
// The long ones are called, not inlined, which halves the time to compile a formula that uses them.
#pragma once
#include "number/basic.h"
#include "number/coefficients.h"

namespace sweep {

constexpr double LN2 = 0.6931471805599453, LN2_TAIL = 2.3190468138462996e-17;
constexpr double QUARTER_PI = 0.7853981633974483, QUARTER_PI_TAIL = 3.061616997868383e-17;
constexpr double EXP_UNDERFLOWS = -746.0, EXP_OVERFLOWS = 710.0;
constexpr double EXP_DWARFS_INVERSE = 20.0;  // from here on, exp(x) ± exp(-x) rounds to exp(x)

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
    const real even = horner(square, EXPM1_EVEN);
    const real odd = horner(square, EXPM1_ODD);
    return fma(fma(odd, x, even), square, x);
}

INLINE real exp(real x) {
    real halvings;
    const real rest = reduce_by_ln2(clamp(x, EXP_UNDERFLOWS, EXP_OVERFLOWS), halvings);
    return scale(reduced_expm1(rest) + 1.0, halvings);
}

// Reduces x just as exp does, so that a step and its slope share the polynomial.
INLINE real expm1(real x) {
    real halvings;
    const real rest = reduce_by_ln2(clamp(x, EXP_UNDERFLOWS, EXP_OVERFLOWS), halvings);
    const real power = power_of_two(clamp(halvings, -1022.0, 1023.0));
    const real result = fma(power, reduced_expm1(rest), power - 1.0);
    return with_sign_of(select(halvings > 1023.0, result + result, result), x);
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
    const real series = horner(square, ATANH_SERIES);

    const real whole = e * LN2, sum = whole + (s + s);
    const real lost = ((whole - sum) + (s + s)) + fma(e, LN2_TAIL, fma(e, LN2, -whole));
    const real small = fma(s * square, series, fma(s_tail, fma(square, 2.0, 2.0), lost));
    const real head = sum + small;
    const real special = select(x == 0.0, -infinity(), select(x > 0.0, x, not_a_number()));
    return {select((x > 0.0) & (x < infinity()), head, special), (sum - head) + small};
}

INLINE real log(real x) { return extended_log(x).head; }

INLINE real log1p(real x) {
    const real sum = x + 1.0, lost = x - (sum - 1.0);
    const Extended logarithm = extended_log(sum);
    const mask regular = (sum > 0.0) & (sum < infinity());
    return with_sign_of(logarithm.head + select(regular, logarithm.tail + lost / sum, 0.0), x);
}

// log x times a constant of twice the precision, so that whole powers of the base come out whole.
INLINE real scaled_log(real x, double factor, double factor_tail) {
    const Extended logarithm = extended_log(x);
    const real small = fma(logarithm.head, factor_tail, logarithm.tail * factor);
    return fma(logarithm.head, factor, select(abs(logarithm.head) < infinity(), small, 0.0));
}

INLINE real log2(real x) { return scaled_log(x, 1.4426950408889634, 2.0355273740931033e-17); }
INLINE real log10(real x) { return scaled_log(x, 0.4342944819032518, 1.098319650216765e-17); }

static OUTLINE real pow(real x, real y) {
    const Extended logarithm = extended_log(abs(x));
    const real head = y * logarithm.head;
    const real tail = fma(y, logarithm.tail, fma(y, logarithm.head, -head));
    real halvings;
    const real rest = reduce_by_ln2(clamp(head, EXP_UNDERFLOWS, EXP_OVERFLOWS), halvings) +
                      select(abs(head) < -EXP_UNDERFLOWS, tail, 0.0);
    const real size = select((y == 0.0) | (abs(x) == 1.0), 1.0, scale(reduced_expm1(rest) + 1.0, halvings));

    const mask whole = nearest_whole(y) == y, odd = whole & (nearest_whole(y * 0.5) != y * 0.5);
    const mask complex = (x < 0.0) & (x > -infinity()) & !whole;
    return select(complex, not_a_number(), select(odd, with_sign_of(size, x), size));
}

// sin(x + quarter_turns·π/2). Beyond 2^46 an angle has hardly any digits left, and the result is NaN.
INLINE real inline_shifted_sin(real x, unsigned long long quarter_turns) {
    const real rounded = fma(x, 0.6366197723675814, ROUNDER), turns = rounded - ROUNDER;
    const real rest = fma(turns, 1.4973849048591698e-33,
                          fma(turns, -6.123233995736766e-17, fma(turns, -1.5707963267948966, x)));
    const real square = rest * rest;
    const real odd = horner(square, SIN_SERIES);
    const real even = horner(square, COS_SERIES);
    const bits quadrant = as_bits(rounded) + quarter_turns;
    const real size = select(to_real(quadrant & 1ull) == 0.0, fma(rest * square, odd, rest), even);
    return select(abs(x) < 0x1p46, as_real(as_bits(size) ^ ((quadrant & 2ull) << 62)), not_a_number());
}

static OUTLINE real shifted_sin(real x, unsigned long long quarter_turns) {
    return inline_shifted_sin(x, quarter_turns);
}

INLINE real sin(real x) { return select(x == 0.0, x, shifted_sin(x, 0)); }
INLINE real cos(real x) { return shifted_sin(x, 1); }

INLINE real tan(real x) { return sin(x) / cos(x); }

// The angle is a whole number of eighths of a turn, plus or minus the arctangent of a ratio of at most 1/2.
static OUTLINE real atan2(real y, real x) {
    const mask steep = abs(y) > abs(x), leftward = with_sign_of(1.0, x) < 0.0;
    const real shorter = select(steep, abs(x), abs(y)), longer = select(steep, abs(y), abs(x));
    const mask diagonal = shorter + shorter > longer;
    const real shrink = select(longer > 1.0, real(0.5), 1.0);  // the sum below must not overflow
    const real quotient = select(diagonal, (shorter - longer) * shrink, shorter) /
                          select(diagonal, fma(shorter, shrink, longer * shrink), longer);
    const mask even = shorter == longer;  // where the quotient may be 0/0 or inf/inf
    const real ratio = select(even, 0.0, quotient), square = ratio * ratio;
    const real arc = fma(ratio * square, horner(square, ATAN_SERIES), ratio);

    real eighths = select(diagonal | (even & (longer > 0.0)), real(1.0), 0.0);
    eighths = select(steep, 2.0 - eighths, eighths);
    eighths = select(leftward, 4.0 - eighths, eighths);
    const real rest = select(select(steep, !leftward, leftward), -arc, arc);
    return with_sign_of(fma(eighths, QUARTER_PI, fma(eighths, QUARTER_PI_TAIL, rest)), y);
}

INLINE real atan(real x) { return atan2(x, 1.0); }
INLINE real asin(real x) { return atan2(x, sqrt(fma(-x, x, 1.0))); }
INLINE real acos(real x) { return atan2(sqrt(fma(-x, x, 1.0)), x); }

// exp(|x|)/2, which stays finite a little further than exp does.
INLINE real half_exp(real x) {
    real halvings;
    const real rest = reduce_by_ln2(min(abs(x), EXP_OVERFLOWS + 1.0), halvings);
    return scale(reduced_expm1(rest) + 1.0, halvings - 1.0);
}

static OUTLINE real sinh(real x) {
    const real excess = expm1(abs(x)), small = 0.5 * (excess + excess / (excess + 1.0));
    return with_sign_of(select(abs(x) < EXP_DWARFS_INVERSE, small, half_exp(x)), x);
}

INLINE real cosh(real x) {
    const real half = half_exp(x);
    return half + 0.25 / half;
}

INLINE real tanh(real x) {
    real halvings;
    const real rest = reduce_by_ln2(min(abs(x), EXP_DWARFS_INVERSE) * 2.0, halvings);
    const real power = power_of_two(halvings), excess = fma(power, reduced_expm1(rest), power - 1.0);
    return with_sign_of(excess / (excess + 2.0), x);
}

static OUTLINE real erf(real x) {
    const real size = min(abs(x), 6.0), square = size * size;  // erf 6 rounds to 1
    const real inner = fma(size, horner(square, ERF_SERIES), size);
    const real outer = fma(-exp(-square), horner((size - 3.0) / (size + 3.0), ERFC_SERIES), 1.0);
    return with_sign_of(select(size < 1.0, inner, outer), x);
}

}  // namespace sweep
