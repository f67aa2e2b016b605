// What NVRTC provides, for the host, and a launcher that walks the grid.
#define __CUDACC__
#define __global__ __attribute__((visibility("protected")))
#define __device__
#define __forceinline__ inline
#define __launch_bounds__(threads, blocks)
#define memcpy __builtin_memcpy

struct Index {
    unsigned x;
};
static thread_local Index blockIdx, blockDim, threadIdx;

inline double __fma_rn(double a, double b, double c) { return __builtin_fma(a, b, c); }
inline double __dsqrt_rn(double x) { return __builtin_sqrt(x); }
inline long long __double_as_longlong(double x) { return __builtin_bit_cast(long long, x); }
inline double __longlong_as_double(long long x) { return __builtin_bit_cast(double, x); }
inline float __int_as_float(int x) { return __builtin_bit_cast(float, x); }
inline int atomicAdd(int* total, int value) { return (*total += value) - value; }

namespace stand_in {

// A parameter's type, as the compiler sees it: '*' or ' ', then NumPy's kind and size.
template <class T>
struct Code {
    static constexpr char shape = ' ', kind = T(0.5) > 0 ? 'f' : T(-1) < 0 ? 'i' : 'u', size = '0' + sizeof(T);
};
template <class T>
struct Code<T*> : Code<T> {
    static constexpr char shape = '*';
};

template <class... Parameter>
void describe(void (*)(Parameter...), char* text) {
    ((*text++ = Code<Parameter>::shape, *text++ = Code<Parameter>::kind, *text++ = Code<Parameter>::size), ...);
}

// Backwards, as a GPU promises no order.
template <class... Parameter>
void walk(void (*kernel)(Parameter...), unsigned blocks, unsigned threads, void** arguments) {
    struct Call {
        Call(void (*kernel)(Parameter...), Parameter... values) { kernel(values...); }
    };
    blockDim.x = threads;
    for (blockIdx.x = blocks; blockIdx.x-- > 0;) {
        for (threadIdx.x = threads; threadIdx.x-- > 0;) {
            void** next = arguments;
            Call{kernel, *static_cast<Parameter*>(*next++)...};  // braces evaluate from left to right
        }
    }
}

}  // namespace stand_in

#define EXPOSE(name)                                                                             \
    extern "C" __global__ void describe_##name(char* text) { stand_in::describe(name, text); }   \
    extern "C" __global__ void walk_##name(unsigned blocks, unsigned threads, void** arguments) { \
        stand_in::walk(name, blocks, threads, arguments);                                        \
    }
