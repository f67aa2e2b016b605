// Taking orbits from a queue, and passing them on.
#pragma once
#include "orbit/arguments.h"
#include "orbit/faces.h"

namespace sweep {

// The host knows only a bound on a queue's length, and launches that many items.
INLINE int length_of(const int* queue) { return queue[0]; }

INLINE Lanes queued(const int* queue, int first, int end) {
    return Lanes::queued(queue + 1, first, smaller(end, length_of(queue)));
}

template <class Orbits>
INLINE void append(const Orbits& orbits, int* queue) {
    orbits.append_to(queue + 1, queue);
}

// If a variable has become 0 in the window that led from `anchor` to `x`, learns whether by design.
INLINE void note_losses(const Arguments& a, const Lanes& orbits, mask wanted, const Map& map,
                        const State& anchor, State& x) {
    if (!CAN_LOSE_SOME) return;
    const Set zeros = absent_from(x);
    const mask has_new_zero = wanted & any_of(zeros & !absent_from(anchor));
    x = with_value(x, zeros, 0.0);  // a subnormal number has too few digits to go on with
    if (!any(has_new_zero)) return;
    const Set lost = losses_over(map, anchor, double(a.window), Set::decoded(orbits.load(a.lost)));
    orbits.where(has_new_zero).store(a.lost, lost.encoded());
}

// Passes the orbits that go on to the next round, in the state `x` to which this window led them.
INLINE void move_on(const Arguments& a, const Lanes& orbits, mask goes_on, const Map& map,
                    const State& anchor, State x) {
    if (!any(goes_on)) return;
    note_losses(a, orbits, goes_on, map, anchor, x);
    store_state(orbits.where(goes_on), a.state, a.stride, x);
    append(orbits.where(goes_on), a.live);
}

}  // namespace sweep
