// The orbit algorithm. sweep/measure/rounds.py passes queues of orbits between its stages, a window of steps
// at a time, so that the orbits that are still unsettled always fill the lanes.
//
// 1. `search` advances an orbit, and looks for a return near the window's first state.
// 2. `confirm` turns such a return into a cycle that is certain to attract, or rejects it.
// 3. `inspect` replays a window in which the orbit may have died or escaped, or which `confirm` rejected.
// 4. `observe` measures an orbit that outlasts the transient, and judges whether it can be named yet.
//
// Each stage is the file of its name in orbit/, and draws on the others there:
//
//     all        arguments, queues, extent (has it ended?), faces (which species are left?), results, rows
//     confirm    sort, refine (Newton's method), linear, tally
//     observe    observation, tangent, birkhoff, pause, and verdict with the tests that it names
//
// replay, graded and winding serve the outputs that are measured afterwards.
#include "orbit/search.h"
#include "orbit/sort.h"
#include "orbit/confirm.h"
#include "orbit/inspect.h"
#include "orbit/observe.h"

namespace sweep {

// Queues every orbit at its start.
INLINE void begin(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::consecutive(first, end);
    orbits.store(a.start_size, size_of<MOVABLE>(load_state(orbits, a.state, a.stride)));
    orbits.store(a.is_strict, 0.0);
    if (CAN_LOSE_SOME) orbits.store(a.lost, 0.0);
    append(orbits.where(mask(true)), a.live);
}

}  // namespace sweep

KERNEL(begin)
KERNEL(search)
KERNEL(count_lags)
KERNEL(sort_by_lag)
KERNEL(confirm)
KERNEL(inspect)
KERNEL(observe)
