// A replicate's random numbers. Each has an address, so none depends on what else was drawn, or where.
#pragma once
#include "noise/philox.h"
#include "number/functions.h"

namespace sweep {

// What a step draws for. The attempts of the Poisson sampler count on from BIRTHS.
enum Purpose { START, ENVIRONMENT, OBSERVATION, BIRTHS };

struct Pair {
    real first, second;
};

// The top 52 of 64 bits, as an odd multiple of 2^-53. So it is neither 0 nor 1.
INLINE real to_uniform(bits high, bits low) {
    return as_real(((high << 32 | (low & LOW_HALF)) >> 12) | as_bits(1.0)) - (1.0 - 0x1p-53);
}

struct Stream {
    unsigned long long seed;
    bits replicate, cell;  // below 2^32 and 2^40

    INLINE Pair uniforms(unsigned step, unsigned purpose) const {
        const Words words = philox({replicate, cell, step, (cell >> 32 << 24) | purpose}, seed);
        return {to_uniform(words.a, words.b), to_uniform(words.c, words.d)};
    }

    // Two independent standard normals, by Box and Muller's transform.
    OUTLINE Pair normals(unsigned step, unsigned purpose) const {
        const Pair shares = uniforms(step, purpose);
        const real radius = sqrt(log(shares.first) * -2.0), angle = shares.second * 6.283185307179586;
        return {radius * cos(angle), radius * sin(angle)};
    }
};

// One standard normal for each step. Ask at every step from an even one on: an odd step uses up the pair.
struct Normals {
    Purpose purpose;
    Pair pair;

    INLINE real at(const Stream& stream, int step) {
        if (step % 2) return pair.second;
        pair = stream.normals(step, purpose);
        return pair.first;
    }
};

}  // namespace sweep
