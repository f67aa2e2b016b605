// Philox4x32-10 (Salmon, Moraes, Dror and Shaw 2011): random bits as a function of a counter and a key.
#pragma once
#include "number/basic.h"

namespace sweep {

constexpr unsigned long long LOW_HALF = 0xffffffffull;

// Four words of 32 bits. Each stands in the low half of a `bits`, whose high half may hold anything.
struct Words {
    bits a, b, c, d;
};

INLINE Words philox(Words x, unsigned long long key) {
    unsigned low_key = key, high_key = key >> 32;
#pragma unroll
    for (int round = 0; round < 10; ++round) {
        const bits first = (x.a & LOW_HALF) * 0xd2511f53ull, second = (x.c & LOW_HALF) * 0xcd9e8d57ull;
        x = {(second >> 32) ^ x.b ^ low_key, second, (first >> 32) ^ x.d ^ high_key, first};
        low_key += 0x9e3779b9u;
        high_key += 0xbb67ae85u;
    }
    return x;
}

}  // namespace sweep
