// The rows of one output among a batch's results. generated/outputs.h names them all, as `output::NAME`.
#pragma once
#include "generated/model.h"
#include "orbit/arguments.h"

namespace sweep {

constexpr double SMALLEST_NORMAL_FLOAT = 0x1p-126;

// Processors differ in their NaNs, and CuPy flushes subnormal floats to 0. Both are settled here.
template <class T>
INLINE real storable(real x, const T*) {
    return x;
}
INLINE real storable(real x, const double*) { return select(isnan(x), not_a_number(), x); }
INLINE real storable(real x, const float*) {
    return select(isnan(x), not_a_number(), select(abs(x) < SMALLEST_NORMAL_FLOAT, 0.0, x));
}

template <class T, int FIRST>
struct Rows {
    INLINE static bool is_wanted(const Arguments& a, int entry = 0) { return a.offsets[FIRST + entry] >= 0; }

    template <class Orbits>
    INLINE static void store(const Arguments& a, const Orbits& orbits, real value, int entry = 0) {
        if (is_wanted(a, entry)) orbits.store(row(a, entry), storable(value, row(a, entry)));
    }

    template <class Orbits>
    INLINE static void store(const Arguments& a, const Orbits& orbits, const State& values) {
        EACH_VARIABLE(i) store(a, orbits, values[i], i);
    }

    INLINE static real load(const Arguments& a, const Lanes& orbits, int entry = 0) {
        return orbits.load(row(a, entry));
    }

    INLINE static State load_state(const Arguments& a, const Lanes& orbits) {
        State values;
        EACH_VARIABLE(i) values[i] = load(a, orbits, i);
        return values;
    }

    INLINE static T* row(const Arguments& a, int entry) { return (T*)(a.results + a.offsets[FIRST + entry]); }
};

}  // namespace sweep
