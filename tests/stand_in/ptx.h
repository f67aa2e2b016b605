// The machine that translated PTX runs on. Every register is a word of 64 bits.
using u8 = unsigned char;
using u16 = unsigned short;
using u32 = unsigned;
using u64 = unsigned long long;
using s8 = signed char;
using s16 = short;
using s32 = int;
using s64 = long long;
using f32 = float;
using f64 = double;

#define ALWAYS __attribute__((always_inline)) inline

constexpr u64 JUNK = 0xA5A5A5A5A5A5A5A5;

template <class T>
ALWAYS T value(u64 word) {
    return T(word);
}
template <>
ALWAYS f32 value(u64 word) {
    return __builtin_bit_cast(f32, u32(word));
}
template <>
ALWAYS f64 value(u64 word) {
    return __builtin_bit_cast(f64, word);
}

template <class T>
ALWAYS u64 word(T x) {
    return u64(x);
}
// PTX leaves open which NaN an operation gives, so these are not the host's.
ALWAYS u64 word(f32 x) { return x != x ? 0x7fffffff : __builtin_bit_cast(u32, x); }
ALWAYS u64 word(f64 x) { return x != x ? 0x7fffffffffffffff : __builtin_bit_cast(u64, x); }

ALWAYS f32 flushed(f32 x) { return __builtin_fabsf(x) < 0x1p-126f ? __builtin_copysignf(0, x) : x; }

// A NaN is passed over, and -0 is below 0.
ALWAYS f64 minimum(f64 a, f64 b) { return a != a || b < a || (b == a && __builtin_signbit(b)) ? b : a; }
ALWAYS f64 maximum(f64 a, f64 b) { return -minimum(-a, -b); }

// Saturates, where C++ is undefined. A NaN gives the top bit alone, as it does from an f64.
template <class T>
ALWAYS T truncated(f64 x) {
    constexpr T TOP = T(1ull << (8 * sizeof(T) - 1)), LOWEST = TOP < 0 ? TOP : 0, HIGHEST = ~LOWEST;
    return x != x ? TOP : x <= f64(LOWEST) ? LOWEST : x >= f64(HIGHEST) ? HIGHEST : T(x);
}

// A shift by the whole width or more is defined in PTX.
template <class T>
ALWAYS T shifted_left(T x, u32 by) {
    return by < 8 * sizeof(T) ? T(u64(x) << by) : 0;
}
template <class T>
ALWAYS T shifted_right(T x, u32 by) {
    return by < 8 * sizeof(T) ? T(x >> by) : x < 0 ? T(-1) : 0;
}

template <class T>
ALWAYS T field(T x, u32 first, u32 length) {
    if (length == 0) return 0;
    const u32 width = 8 * sizeof(T), end = first + length < width ? first + length : width;
    return shifted_right(shifted_left(x, width - end), width - end + first);
}

ALWAYS u64 with_field(u64 part, u64 whole, u32 first, u32 length) {
    const u64 mask = shifted_left(shifted_left(1ull, length) - 1, first);
    return (whole & ~mask) | (shifted_left(part, first) & mask);
}

// Each of the selector's four nibbles picks a byte of b:a, or spreads that byte's sign.
ALWAYS u32 permuted(u32 a, u32 b, u32 selector) {
    u32 result = 0;
    for (int i = 0; i < 4; ++i, selector >>= 4) {
        const s8 byte = (u64(b) << 32 | a) >> 8 * (selector & 7);
        result |= u32(u8(selector & 8 ? byte >> 7 : byte)) << 8 * i;
    }
    return result;
}

// An address is the number of an array, then 40 bits of offset. So no stray index reaches another array.
struct Array {
    u8* bytes;
    u64 size;
};
constexpr u64 ARRAYS = 256, LOCAL = 1;
enum Space { generic, global, local };

// Null if the access is out of bounds, misaligned or in the wrong state space.
__attribute__((noinline)) static void* locate(const Array* arrays, Space space, u64 address, u64 size) {
    const u64 number = address >> 40, offset = address - (number << 40);
    if (number >= ARRAYS || offset + size > arrays[number].size) return nullptr;
    if (space != generic && (space == local) != (number == LOCAL)) return nullptr;
    u8* place = arrays[number].bytes + offset;
    return u64(place) % size ? nullptr : place;
}

// Backwards, as a GPU promises no order. Returns the line of the first fault, or 0.
template <class Thread>
ALWAYS int walk(Thread thread, u32 blocks, u32 threads) {
    for (u32 block = blocks; block-- > 0;) {
        for (u32 index = threads; index-- > 0;) {
            if (const int line = thread(block, index)) return line;
        }
    }
    return 0;
}
