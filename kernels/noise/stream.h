// A replicate's random numbers. Each has an address, so none depends on what else was drawn, or where.
#pragma once
#include "noise/philox.h"
#include "number/functions.h"

namespace sweep {

// What a number is for. The attempts of a sampler of counts go on from COUNT.
enum Purpose { START, ENVIRONMENT, OBSERVATION, COUNT };

// Each variable's start and each call in a formula has a block of purposes. A sampler would have to be
// rejected a thousand times in a row to leave its own.
constexpr unsigned PURPOSES_IN_A_BLOCK = 1024;

struct Address {
    unsigned long long seed;
    unsigned step, purpose;  // the latter is below 2^24
};

struct Pair {
    real first, second;
};

// The top 52 of 64 bits, as an odd multiple of 2^-53. So it is neither 0 nor 1.
INLINE real to_uniform(bits high, bits low) {
    return as_real(((high << 32 | (low & LOW_HALF)) >> 12) | as_bits(1.0)) - (1.0 - 0x1p-53);
}

constexpr double TWO_PI = 6.283185307179586;

struct Stream {
    bits replicate, cell;  // below 2^32 and 2^40

    INLINE Pair uniforms(const Address& at) const {
        const Words words = philox({replicate, cell, at.step, (cell >> 32 << 24) | at.purpose}, at.seed);
        return {to_uniform(words.a, words.b), to_uniform(words.c, words.d)};
    }

    // Two independent standard normals, by the transform of Box and Muller (1958).
    OUTLINE Pair normals(const Address& at) const {
        const Pair shares = uniforms(at);
        const real radius = sqrt(log(shares.first) * -2.0), angle = shares.second * TWO_PI;
        return {radius * inline_shifted_sin(angle, 1), radius * inline_shifted_sin(angle, 0)};
    }
};

// One number for each step. Ask at every step from an even one on: an odd step uses up the pair.
struct Series {
    Pair pair;

    INLINE real normal(const Stream& stream, const Address& at) {
        return at.step % 2 ? pair.second : (pair = stream.normals(at)).first;
    }

    INLINE real uniform(const Stream& stream, const Address& at) {
        return at.step % 2 ? pair.second : (pair = stream.uniforms(at)).first;
    }
};

}  // namespace sweep
