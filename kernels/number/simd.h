// Many orbits at a time: the number types of a CPU core. scalar.h has the same interface.
// A value is PACKS vector registers, whose independent chains hide each other's latency.
#pragma once

namespace sweep {

#if defined(__AVX512F__)
constexpr int WIDTH = 8;
#elif defined(__AVX__)
constexpr int WIDTH = 4;
#else  // SSE2 and NEON
constexpr int WIDTH = 2;
#endif
constexpr int LANES = WIDTH * PACKS;

typedef double RealPack __attribute__((vector_size(8 * WIDTH)));
typedef unsigned long long BitsPack __attribute__((vector_size(8 * WIDTH)));
using MaskPack = decltype(RealPack{} < RealPack{});

#define EACH_PACK _Pragma("GCC unroll 16") for (int p = 0; p < PACKS; ++p)
#define PACKWISE(Result, expression)     \
    {                                    \
        Result result;                   \
        EACH_PACK result[p] = expression; \
        return result;                   \
    }

template <class Pack, class Lane>
struct Packs {
    Pack packs[PACKS];

    Packs() = default;
    INLINE Packs(Lane value) { EACH_PACK packs[p] = value - Pack{}; }
    INLINE Pack& operator[](int p) { return packs[p]; }
    INLINE const Pack& operator[](int p) const { return packs[p]; }
};

using real = Packs<RealPack, double>;
using bits = Packs<BitsPack, unsigned long long>;

struct mask : Packs<MaskPack, long> {
    mask() = default;
    INLINE explicit mask(bool value) : Packs(-long(value)) {}
};

#define OPERATOR(Result, Operand, symbol) \
    INLINE Result operator symbol(const Operand& a, const Operand& b) PACKWISE(Result, a[p] symbol b[p])

OPERATOR(real, real, +) OPERATOR(real, real, -) OPERATOR(real, real, *) OPERATOR(real, real, /)
OPERATOR(mask, real, <) OPERATOR(mask, real, <=) OPERATOR(mask, real, ==)
OPERATOR(mask, real, >) OPERATOR(mask, real, >=) OPERATOR(mask, real, !=)
OPERATOR(mask, mask, &) OPERATOR(mask, mask, |)
OPERATOR(bits, bits, +) OPERATOR(bits, bits, -) OPERATOR(bits, bits, *)
OPERATOR(bits, bits, &) OPERATOR(bits, bits, |) OPERATOR(bits, bits, ^)

INLINE real operator-(const real& x) PACKWISE(real, -x[p])
INLINE mask operator!(const mask& x) PACKWISE(mask, ~x[p])
INLINE bits operator<<(const bits& x, int places) PACKWISE(bits, x[p] << places)
INLINE bits operator>>(const bits& x, int places) PACKWISE(bits, x[p] >> places)
INLINE bits as_bits(const real& x) PACKWISE(bits, (BitsPack)x[p])
INLINE real as_real(const bits& x) PACKWISE(real, (RealPack)x[p])

INLINE real select(const mask& condition, const real& then, const real& otherwise)
    PACKWISE(real, condition[p] ? then[p] : otherwise[p])

#if __has_builtin(__builtin_elementwise_sqrt)
INLINE real fma(const real& a, const real& b, const real& c)
    PACKWISE(real, __builtin_elementwise_fma(a[p], b[p], c[p]))
INLINE real sqrt(const real& x) PACKWISE(real, __builtin_elementwise_sqrt(x[p]))
#else  // GCC has no such built-ins, but turns these loops into the same instructions.
INLINE real fma(real a, const real& b, const real& c) {
    EACH_PACK for (int i = 0; i < WIDTH; ++i) a[p][i] = __builtin_fma(a[p][i], b[p][i], c[p][i]);
    return a;
}
INLINE real sqrt(real x) {
    EACH_PACK for (int i = 0; i < WIDTH; ++i) x[p][i] = __builtin_sqrt(x[p][i]);
    return x;
}
#endif

#ifdef __AVX512F__
#define HAS_SCALE
INLINE real scale(const real& x, const real& exponent)
    PACKWISE(real, __builtin_ia32_scalefpd512_mask(x[p], exponent[p], x[p], 0xff, 4))
#endif

// Bit i is set if lane i is.
INLINE unsigned long long lane_bits(const mask& condition) {
    unsigned long long all = 0;
    EACH_PACK {
#if defined(__AVX512DQ__)
        typedef long long Pack __attribute__((vector_size(64)));
        unsigned long long some = __builtin_ia32_cvtq2mask512((Pack)condition[p]);
#elif defined(__AVX__) && !defined(__AVX512F__)
        unsigned long long some = __builtin_ia32_movmskpd256((RealPack)condition[p]);
#else
        unsigned long long some = 0;
        for (int i = 0; i < WIDTH; ++i) some |= condition[p][i] & (1 << i);
#endif
        all |= some << (p * WIDTH);
    }
    return all;
}

INLINE bool any(const mask& condition) { return lane_bits(condition) != 0; }

INLINE double largest_lane(const real& x) {
    RealPack top = x[0];
    EACH_PACK top = top < x[p] ? x[p] : top;
    double largest = top[0];
    for (int i = 1; i < WIDTH; ++i) largest = largest < top[i] ? top[i] : largest;
    return largest;
}

}  // namespace sweep
