// The elementary functions on arrays, for formulas whose bits must not depend on the machine.
#include "number/functions.h"

namespace sweep {

struct Arguments {
    const double* x;
    const double* y;
    double* result;
};

#define ELEMENTWISE(function, ...)                                         \
    INLINE void apply_##function(const Arguments& a, int first, int end) { \
        const Lanes items = Lanes::consecutive(first, end);                \
        items.store(a.result, function(__VA_ARGS__));                      \
    }

ELEMENTWISE(exp, items.load(a.x))
ELEMENTWISE(log, items.load(a.x))
ELEMENTWISE(sin, items.load(a.x))
ELEMENTWISE(cos, items.load(a.x))
ELEMENTWISE(tanh, items.load(a.x))
ELEMENTWISE(floor, items.load(a.x))
ELEMENTWISE(pow, items.load(a.x), items.load(a.y))

}  // namespace sweep

KERNEL(apply_exp)
KERNEL(apply_log)
KERNEL(apply_sin)
KERNEL(apply_cos)
KERNEL(apply_tanh)
KERNEL(apply_floor)
KERNEL(apply_pow)
