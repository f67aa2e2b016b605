// Bare steps, for orbits that are not expected to settle. It is a program of its own so that it can have more
// SIMD lanes than the stages of regimes.cu, which need the registers.
#include "orbit/queues.h"

namespace sweep {

INLINE void coast(const Arguments& a, int first, int end) {
    if (first >= length_of(a.queue)) return;
    const Lanes orbits = queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const State anchor = load_state(orbits, a.state, a.stride);

    State x = anchor;
    Extent extent = Extent::at(x, a.extinct_below);
    for (int taken = 0; taken < a.window; ++taken) extent.add(x = map(x).next);

    const mask ended = has_ended(map, extent, anchor);
    append(orbits.where(ended), a.suspect);
    move_on(a, orbits, !ended, map, anchor, x);
}

}  // namespace sweep

KERNEL(coast)
