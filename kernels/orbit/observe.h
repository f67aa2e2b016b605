// Stage 4: measure the orbits that are left, one window of the observation at a time.
#pragma once
#include "orbit/observation.h"

namespace sweep {

constexpr int PAUSED_ROWS = sizeof(Observation) / sizeof(real);
static_assert(PAUSED_ROWS == 7 * VARIABLES + 10, "sweep/measure/rounds.py allocates this many rows");

struct Rows {
    real row[PAUSED_ROWS];
};

INLINE Observation resume(const Arguments& a, const Lanes& orbits) {
    Rows rows;
    for (long long i = 0; i < PAUSED_ROWS; ++i) rows.row[i] = orbits.load(a.paused + i * a.stride);
    Observation seen;
    copy_bytes(&seen, &rows, sizeof seen);
    return seen;
}

INLINE void pause(const Arguments& a, const Lanes& orbits, const Observation& seen) {
    Rows rows;
    copy_bytes(&rows, &seen, sizeof seen);
    for (long long i = 0; i < PAUSED_ROWS; ++i) orbits.store(a.paused + i * a.stride, rows.row[i]);
}

INLINE void observe(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    State x = load_state(orbits, a.state, a.stride);
    Observation seen = a.progress == 0 ? Observation::from(map, x) : resume(a, orbits);
    Extent extent = Extent::at(x);

    const int stop = a.progress + a.window, half = a.observation / 2;
    const int early = smaller(half, EARLY_LAGS);
    for (int taken = a.progress; taken < stop;) {
        const int milestone = smaller(taken < early ? early : taken < half ? half : stop, stop);
        for (; taken < milestone; ++taken) {
            const Step step = map(x);
            if (VARIABLES == 1 && taken >= half) seen.note_sources(x, step);
            // With one variable, returns serve only to judge quasiperiodicity, at the end of the budget.
            if (VARIABLES > 1 || a.is_last_attempt) seen.note_return(map, step);
            seen.add(step, taken);
            extent.add(x = step.next);
        }
        if (taken == early) seen.end_early_lags();
        if (taken == half) seen.end_first_half();
    }

    const real limit = lower_limit(map, a.extinct_below);
    const mask ended = extent.ended(limit);
    orbits.where(ended).append_to(a.suspect, a.lengths + SUSPECT);
    if (stop == a.observation) {
        record(a, orbits, !ended, conclude(map, Observation(seen), State(x), limit, a.observation));
    } else {
        pause(a, orbits, seen);
        store_state(orbits.where(!ended), a.state, a.stride, x);
        orbits.where(!ended).append_to(a.live, a.lengths + LIVE);
    }
}

}  // namespace sweep
