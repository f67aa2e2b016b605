// On a GPU, a kernel takes one item in each thread.
#pragma once

#define INLINE __device__ __forceinline__
#define OUTLINE INLINE  // a call would pass its arguments through local memory
#define copy_bytes memcpy

#include "number/scalar.h"

// Asking for one block on a multiprocessor lets the compiler take the registers that it needs.
#define KERNEL(name)                                                                         \
    extern "C" __global__ void __launch_bounds__(128, 1) name(int first, int end, FORMALS) { \
        const int item = first + blockIdx.x * blockDim.x + threadIdx.x;                      \
        if (item < end) sweep::name(sweep::Arguments{ACTUALS}, item, end);                   \
    }
