// States of an orbit at chosen times, far enough apart to stand for its whole attractor.
#include "map.h"

namespace sweep {

struct Arguments {
    int first_sample;  // of this launch
    int end_sample;
    const int* gaps;  // the steps before each sample
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;
    double* state;
    double* samples;
};

INLINE void sample(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::consecutive(first, end);
    const Map map = load_map(a, orbits);
    State x = load_state(orbits, a.state, a.stride);
    for (long long place = a.first_sample; place < a.end_sample; ++place) {
        for (int left = a.gaps[place]; left > 0; --left) x = map(x).next;
        store_state(orbits, a.samples + place * VARIABLES * a.stride, a.stride, x);
    }
    store_state(orbits, a.state, a.stride, x);
}

}  // namespace sweep

KERNEL(sample)
