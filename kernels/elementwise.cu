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
ELEMENTWISE(expm1, items.load(a.x))
ELEMENTWISE(log, items.load(a.x))
ELEMENTWISE(log1p, items.load(a.x))
ELEMENTWISE(log2, items.load(a.x))
ELEMENTWISE(log10, items.load(a.x))
ELEMENTWISE(sin, items.load(a.x))
ELEMENTWISE(cos, items.load(a.x))
ELEMENTWISE(tan, items.load(a.x))
ELEMENTWISE(asin, items.load(a.x))
ELEMENTWISE(acos, items.load(a.x))
ELEMENTWISE(atan, items.load(a.x))
ELEMENTWISE(sinh, items.load(a.x))
ELEMENTWISE(cosh, items.load(a.x))
ELEMENTWISE(tanh, items.load(a.x))
ELEMENTWISE(erf, items.load(a.x))
ELEMENTWISE(floor, items.load(a.x))
ELEMENTWISE(pow, items.load(a.x), items.load(a.y))
ELEMENTWISE(atan2, items.load(a.x), items.load(a.y))

}  // namespace sweep

KERNEL(apply_exp)
KERNEL(apply_expm1)
KERNEL(apply_log)
KERNEL(apply_log1p)
KERNEL(apply_log2)
KERNEL(apply_log10)
KERNEL(apply_sin)
KERNEL(apply_cos)
KERNEL(apply_tan)
KERNEL(apply_asin)
KERNEL(apply_acos)
KERNEL(apply_atan)
KERNEL(apply_sinh)
KERNEL(apply_cosh)
KERNEL(apply_tanh)
KERNEL(apply_erf)
KERNEL(apply_floor)
KERNEL(apply_pow)
KERNEL(apply_atan2)
