// On the CPU, a kernel is a function that walks its share of the items, LANES at a time.
#pragma once

#ifdef __OPTIMIZE__
#define INLINE __attribute__((always_inline)) inline
#else
#define INLINE inline
#endif
#define OUTLINE __attribute__((noinline)) inline  // inline, so that it is compiled only where it is called
#define copy_bytes __builtin_memcpy

#if PACKS == 0
#include "number/scalar.h"
#else
#include "number/simd_lanes.h"
#endif

#define ITEMS_PER_CALL sweep::LANES  // a program may define a multiple instead

#define KERNEL(name)                                                                                  \
    extern "C" __attribute__((visibility("default"))) void name(int first, int end, FORMALS) {        \
        const sweep::Arguments arguments{ACTUALS};                                                    \
        for (int item = first; item < end; item += ITEMS_PER_CALL) sweep::name(arguments, item, end); \
    }
