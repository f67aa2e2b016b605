// Whether a shocked orbit soon comes back to its attractor. Most do, and this is the cheap way to see it.
// Those that do not are left to the orbit algorithm, so a "no" here decides nothing.
#include "map.h"

namespace sweep {

// In units of the home's radius: so close to a point of an attracting cycle, an orbit is on it.
constexpr double ON_THE_CYCLE = 1e-6;

struct Arguments {
    int window;  // steps between two looks at the home; for a cycle, at least its period
    int is_cycle;

    // One entry for each trial, or a row of `trials` entries for each variable.
    int trials;
    const int* attractor;
    const double* shocked;
    unsigned char* returns;

    // One entry for each attractor, or a row of `stride` entries.
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;
    const double* home;      // a point of the attractor
    const double* weight;    // makes the distance from it 1 at the edge of the home
    const double* floor;     // a variable that dips below this may be lost
    const double* patience;  // in steps
};

INLINE void come_back(const Arguments& a, int first, int end) {
    const Lanes trials = Lanes::consecutive(first, end), attractors = Lanes::queued(a.attractor, first, end);
    const Map map = load_map(a, attractors);
    const State home = load_state(attractors, a.home, a.stride);
    const State weight = load_state(attractors, a.weight, a.stride);
    const State floor = load_state(attractors, a.floor, a.stride);
    const real patience = attractors.load(a.patience);

    State x = load_state(trials, a.shocked, a.trials), lowest = x;
    real earlier = infinity();
    mask returns(false), is_open(true);
    for (double age = a.window; any(is_open); age += a.window) {
        real closest = infinity();
        for (int step = 0; step < a.window; ++step) {
            x = map(x).next;
            State gap = map.difference(x, home);
            EACH_VARIABLE(i) {
                gap[i] = gap[i] * weight[i];
                if (EXTINCTION) lowest[i] = min(lowest[i], x[i]);
            }
            closest = min(closest, size(gap));
        }
        // One visit may be chance. A second must follow: for a cycle at once, and closer than the first.
        mask is_back = (earlier <= 1.0) & (closest <= (a.is_cycle ? earlier : real(1.0)));
        if (a.is_cycle) is_back = is_back | (closest <= ON_THE_CYCLE);
        is_open = is_open & (closest < infinity());
        EACH_VARIABLE(i) is_open = is_open & (lowest[i] >= floor[i]);
        returns = returns | (is_open & is_back);
        is_open = is_open & !is_back & (age < patience);
        earlier = a.is_cycle ? closest : min(earlier, closest);
    }
    trials.store(a.returns, select(returns, real(1.0), 0.0));
}

}  // namespace sweep

KERNEL(come_back)
