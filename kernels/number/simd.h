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
#if PACKS == 5 && defined(__AVX__) && !defined(__AVX512F__)
#undef PACKS
#define PACKS 4  // with 16 registers, a fifth spills more than it hides
#endif
constexpr int LANES = WIDTH * PACKS;

typedef double RealPack __attribute__((vector_size(8 * WIDTH)));
typedef unsigned long long BitsPack __attribute__((vector_size(8 * WIDTH)));
using MaskPack = decltype(RealPack{} < RealPack{});

// Macros stand for whole functions below, which the formatter cannot read.
// clang-format off

// Written out by the preprocessor: thousands of tiny loops would take the compiler ten times as long.
#define ON_PACK(number, ...) { constexpr int p = number; __VA_ARGS__; }
#if PACKS == 1
#define EACH_PACK(...) ON_PACK(0, __VA_ARGS__)
#elif PACKS == 2
#define EACH_PACK(...) ON_PACK(0, __VA_ARGS__) ON_PACK(1, __VA_ARGS__)
#elif PACKS == 4
#define EACH_PACK(...) \
    ON_PACK(0, __VA_ARGS__) ON_PACK(1, __VA_ARGS__) ON_PACK(2, __VA_ARGS__) ON_PACK(3, __VA_ARGS__)
#elif PACKS == 5
#define EACH_PACK(...)                                                      \
    ON_PACK(0, __VA_ARGS__) ON_PACK(1, __VA_ARGS__) ON_PACK(2, __VA_ARGS__) \
    ON_PACK(3, __VA_ARGS__) ON_PACK(4, __VA_ARGS__)
#endif

#define PACKWISE(Result, expression) { Result result; EACH_PACK(result.at[p] = expression) return result; }

template <class Pack, class Lane>
struct Packs {
    Pack at[PACKS];

    Packs() = default;
    INLINE Packs(Lane value) { EACH_PACK(at[p] = value - Pack{}) }
};

using real = Packs<RealPack, double>;
using bits = Packs<BitsPack, unsigned long long>;

struct mask : Packs<MaskPack, long> {
    mask() = default;
    INLINE explicit mask(bool value) : Packs(-long(value)) {}
};

#define OPERATOR(Result, Operand, symbol) \
    INLINE Result operator symbol(const Operand& a, const Operand& b) PACKWISE(Result, a.at[p] symbol b.at[p])

OPERATOR(real, real, +) OPERATOR(real, real, -) OPERATOR(real, real, *) OPERATOR(real, real, /)
OPERATOR(mask, real, <) OPERATOR(mask, real, <=) OPERATOR(mask, real, ==)
OPERATOR(mask, real, >) OPERATOR(mask, real, >=) OPERATOR(mask, real, !=)
OPERATOR(mask, mask, &) OPERATOR(mask, mask, |)
OPERATOR(bits, bits, +) OPERATOR(bits, bits, -) OPERATOR(bits, bits, *)
OPERATOR(bits, bits, &) OPERATOR(bits, bits, |) OPERATOR(bits, bits, ^)

INLINE real operator-(const real& x) PACKWISE(real, -x.at[p])
INLINE mask operator!(const mask& x) PACKWISE(mask, ~x.at[p])
INLINE bits operator<<(const bits& x, int places) PACKWISE(bits, x.at[p] << places)
INLINE bits operator>>(const bits& x, int places) PACKWISE(bits, x.at[p] >> places)
INLINE bits as_bits(const real& x) PACKWISE(bits, (BitsPack)x.at[p])
INLINE real as_real(const bits& x) PACKWISE(real, (RealPack)x.at[p])

INLINE real select(const mask& condition, const real& then, const real& otherwise)
    PACKWISE(real, condition.at[p] ? then.at[p] : otherwise.at[p])

#if __has_builtin(__builtin_elementwise_sqrt)
INLINE real fma(const real& a, const real& b, const real& c)
    PACKWISE(real, __builtin_elementwise_fma(a.at[p], b.at[p], c.at[p]))
INLINE real sqrt(const real& x) PACKWISE(real, __builtin_elementwise_sqrt(x.at[p]))
#else  // GCC has no such built-ins, but turns these loops into the same instructions.
INLINE real fma(real a, const real& b, const real& c) {
    EACH_PACK(for (int i = 0; i < WIDTH; ++i) a.at[p][i] = __builtin_fma(a.at[p][i], b.at[p][i], c.at[p][i]))
    return a;
}
INLINE real sqrt(real x) {
    EACH_PACK(for (int i = 0; i < WIDTH; ++i) x.at[p][i] = __builtin_sqrt(x.at[p][i]))
    return x;
}
#endif

#ifdef __AVX512F__
#define HAS_SCALE
INLINE real scale(const real& x, const real& exponent)
    PACKWISE(real, __builtin_ia32_scalefpd512_mask(x.at[p], exponent.at[p], x.at[p], 0xff, 4))
#endif

// Bit i is set if lane i is.
INLINE unsigned long long lane_bits(MaskPack condition) {
#if defined(__AVX512DQ__)
    return __builtin_ia32_cvtq2mask512((long long __attribute__((vector_size(64))))condition);
#elif defined(__AVX__) && !defined(__AVX512F__)
    return __builtin_ia32_movmskpd256((RealPack)condition);
#else
    unsigned long long set = 0;
    for (int i = 0; i < WIDTH; ++i) set |= condition[i] & (1 << i);
    return set;
#endif
}

// clang-format on

INLINE unsigned long long lane_bits(const mask& condition) {
    unsigned long long set = 0;
    EACH_PACK(set |= lane_bits(condition.at[p]) << (p * WIDTH))
    return set;
}

INLINE bool any(const mask& condition) { return lane_bits(condition) != 0; }

INLINE double largest_lane(const real& x) {
    RealPack top = x.at[0];
    EACH_PACK(top = top < x.at[p] ? x.at[p] : top)
    double largest = top[0];
    for (int i = 1; i < WIDTH; ++i) largest = largest < top[i] ? top[i] : largest;
    return largest;
}

}  // namespace sweep
