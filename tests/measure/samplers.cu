// Lays the parts of kernels/noise/ open to test_samplers.py. Both arrays have rows of `stride` entries.
#include "noise/binomial.h"

namespace sweep {

struct Arguments {
    unsigned long long seed;
    int stride;
    const double* given;
    double* found;
};

#define ITEMS Lanes::consecutive(first_of_group(g, first, end), end)
#define IN(row) ITEMS.load(a.given + row * a.stride)
#define STREAM Stream{to_bits(IN(0)), to_bits(IN(1))}
#define PROBE(name, ...)                                                                   \
    INLINE void name(const Arguments& a, int first, int end) {                             \
        EACH_GROUP(g) {                                                                    \
            __VA_ARGS__;                                                                   \
            for (int row = 0; row < 4; ++row) ITEMS.store(a.found + row * a.stride, out[row]); \
        }                                                                                  \
    }
#define COUNTS(name, Law, sampler, ...)                                      \
    INLINE void name(const Arguments& a, int first, int end) {               \
        Crowd<Law> laws;                                                     \
        Crowd<Stream> streams;                                               \
        EACH_GROUP(g) laws[g] = Law::of(__VA_ARGS__), streams[g] = STREAM;   \
        const Crowd<real> found = sampler(laws, streams, {a.seed, 0, COUNT}); \
        EACH_GROUP(g) ITEMS.store(a.found, found[g]);                        \
    }
#define VERDICT(condition) real out[] = {select(condition, real(1.0), 0.0), 0.0, 0.0, 0.0}
#define HAT(...) const Hat h = __VA_ARGS__.hat(); real out[] = {h.a, h.b, h.height, h.squeeze}

PROBE(words, const Words w = philox({to_bits(IN(0)), to_bits(IN(1)), to_bits(IN(2)), to_bits(IN(3))}, a.seed);
      real out[] = {to_real(w.a & LOW_HALF), to_real(w.b & LOW_HALF), to_real(w.c & LOW_HALF), to_real(w.d & LOW_HALF)})
PROBE(normals, const Pair p = STREAM.normals({a.seed, 0, ENVIRONMENT}), q = STREAM.normals({a.seed, 0, OBSERVATION});
      real out[] = {p.first, p.second, q.first, q.second})
COUNTS(counts, Poisson, counts_of, IN(2))
PROBE(under, VERDICT(Poisson{IN(2)}.is_under_mass(IN(0), 1.0, IN(1))))
PROBE(hats, HAT(Poisson{IN(0)}))
COUNTS(successes, Binomial, successes_of, IN(2), IN(3))
PROBE(under_binomial, VERDICT((RarerOutcomes{IN(2), IN(3)}.is_under_mass(IN(0), 1.0, IN(1)))))
PROBE(binomial_hats, HAT(RarerOutcomes{IN(0), IN(1)}))

}  // namespace sweep

KERNEL(words)
KERNEL(normals)
KERNEL(counts)
KERNEL(under)
KERNEL(hats)
KERNEL(successes)
KERNEL(under_binomial)
KERNEL(binomial_hats)
