// Trajectories, step by step.
#include "map.h"

namespace sweep {

struct Arguments {
    int steps;
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;
    double* state;
    double* states;  // after each step
    double* yields;
    int* branches;
};

INLINE void skip_steps(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::consecutive(first, end);
    const Map map = load_map(a, orbits);
    State x = load_state(orbits, a.state, a.stride);
    for (int taken = 0; taken < a.steps; ++taken) x = map(x).next;
    store_state(orbits, a.state, a.stride, x);
}

INLINE void trace(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::consecutive(first, end);
    const Map map = load_map(a, orbits);
    State x = load_state(orbits, a.state, a.stride);
    for (long long taken = 0; taken < a.steps; ++taken) {
        const Step step = map(x);
        x = step.next;
        store_state(orbits, a.states + taken * VARIABLES * a.stride, a.stride, x);
        orbits.store(a.yields + taken * a.stride, step.yield);
        orbits.store(a.branches + taken * a.stride, step.branch);
    }
    store_state(orbits, a.state, a.stride, x);
}

}  // namespace sweep

KERNEL(skip_steps)
KERNEL(trace)
