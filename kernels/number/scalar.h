// One orbit at a time: the number types of a CUDA thread. simd.h has the same interface.
#pragma once

namespace sweep {

constexpr int LANES = 1;
using real = double;
using mask = bool;
using bits = unsigned long long;

#ifdef __CUDACC__
INLINE real fma(real a, real b, real c) { return __fma_rn(a, b, c); }
INLINE real sqrt(real x) { return __dsqrt_rn(x); }
INLINE bits as_bits(real x) { return __double_as_longlong(x); }
INLINE real as_real(bits x) { return __longlong_as_double(x); }
INLINE int take_slot(int* length) { return atomicAdd(length, 1); }
// PTX leaves open which NaN a conversion gives.
INLINE float to_float(real x) { return x != x ? __int_as_float(0x7fc00000) : float(x); }
#else
INLINE real fma(real a, real b, real c) { return __builtin_fma(a, b, c); }
INLINE real sqrt(real x) { return __builtin_sqrt(x); }
INLINE bits as_bits(real x) { return __builtin_bit_cast(bits, x); }
INLINE real as_real(bits x) { return __builtin_bit_cast(real, x); }
INLINE int take_slot(int* length) { return __atomic_fetch_add(length, 1, __ATOMIC_RELAXED); }
INLINE float to_float(real x) { return float(x); }
#endif

INLINE real select(mask condition, real then, real otherwise) { return condition ? then : otherwise; }
INLINE bool any(mask condition) { return condition; }
INLINE real largest_lane(real x) { return x; }

// The orbit that this thread works on, or none.
struct Lanes {
    int index;
    bool active;

    INLINE static Lanes consecutive(int first, int) { return {first, true}; }
    INLINE static Lanes queued(const int* queue, int first, int) { return {queue[first], true}; }

    template <class IndexOf>
    INLINE static Lanes listed(int, IndexOf index_of) {
        return {index_of(0), true};
    }

    INLINE Lanes where(mask condition) const { return {index, condition}; }

    template <class T>
    INLINE real load(const T* array) const {
        return array[index];
    }

    template <class T>
    INLINE void store(T* array, real value) const {
        if (active) array[index] = T(value);
    }

    INLINE void store(float* array, real value) const {
        if (active) array[index] = to_float(value);
    }

    INLINE void append_to(int* queue, int* length) const {
        if (active) queue[take_slot(length)] = index;
    }
};

}  // namespace sweep
