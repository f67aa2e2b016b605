// Lays the parts of kernels/noise/ open to test_samplers.py. Both arrays have rows of `stride` entries.
#include "noise/poisson.h"

namespace sweep {

struct Arguments {
    unsigned long long seed;
    int stride;
    const double* given;
    double* found;
};

#define IN(row) items.load(a.given + row * a.stride)
#define PROBE(name, ...)                                                               \
    INLINE void name(const Arguments& a, int first, int end) {                         \
        const Lanes items = Lanes::consecutive(first, end);                            \
        const Stream stream{a.seed, to_bits(IN(0)), to_bits(IN(1))};                   \
        __VA_ARGS__;                                                                   \
        for (int row = 0; row < 4; ++row) items.store(a.found + row * a.stride, out[row]); \
    }

PROBE(words, const Words w = philox({to_bits(IN(0)), to_bits(IN(1)), to_bits(IN(2)), to_bits(IN(3))}, a.seed);
      real out[] = {to_real(w.a & LOW_HALF), to_real(w.b & LOW_HALF), to_real(w.c & LOW_HALF), to_real(w.d & LOW_HALF)})
PROBE(normals, const Pair p = stream.normals(0, ENVIRONMENT), q = stream.normals(0, OBSERVATION);
      real out[] = {p.first, p.second, q.first, q.second})
PROBE(counts, real out[] = {poisson(IN(2), stream, 0), 0.0, 0.0, 0.0})
PROBE(under, real out[] = {select(is_under_mass(IN(0), 1.0, IN(1), IN(2)), real(1.0), 0.0), 0.0, 0.0, 0.0})
PROBE(hats, const Hat h = Hat::over(IN(0)); real out[] = {h.a, h.b, h.height, h.squeeze})

}  // namespace sweep

KERNEL(words)
KERNEL(normals)
KERNEL(counts)
KERNEL(under)
KERNEL(hats)
