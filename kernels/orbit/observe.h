// Stage 4: measure the orbits that are left, one window of the observation at a time.
//
// 1. Step on, and add each step to the Observation. One that takes several windows is paused between them.
// 2. After the last, `judge` it. Chaos and a converged torus are recorded at once.
// 3. Any other orbit is passed on as unnamed, unless this was its last attempt.
//
// A trial is an observation that counts only if it shows chaos. Otherwise its orbit is put back.
#pragma once
#include "orbit/pause.h"
#include "orbit/queues.h"
#include "orbit/verdict.h"

namespace sweep {

// An early trial is given up if the exponent so far is below this, after 64, 128, 256, ... steps. It is well
// below the weakest chaos that the trial can name.
constexpr int FIRST_SCREENING = 64;
constexpr double SCREENING_EXPONENT = 1.0 / 128;

INLINE int next_milestone(int taken, int milestone, int later) {
    return taken < milestone ? smaller(milestone, later) : later;
}

// Advances `x` by this round's window.
INLINE void watch_window(const Arguments& a, const Map& map, State& x, Observation& seen, Extent& extent) {
    const int half = a.observation / 2, early = smaller(half, EARLY_LAGS);
    const int stop = int(a.progress) + a.window;
    int screening = a.is_early ? FIRST_SCREENING : 0;
    while (screening != 0 && screening <= a.progress) screening *= 2;
    const double share = 1.0 / (half + 1);
    for (int taken = int(a.progress); taken < stop;) {
        const int milestone =
            next_milestone(taken, early, next_milestone(taken, screening, next_milestone(taken, half, stop)));
        const int half_began = taken < half ? 0 : half;
        for (; taken < milestone; ++taken) {
            const Step step = map(x);
            if (VARIABLES == 1 && taken >= half) seen.note_sources(x, step);
            // Without tori, returns serve only to judge quasiperiodicity, at the end of the budget.
            if (HAS_TORI || a.is_last_attempt) seen.note_return(map, step);
            seen.add(step, taken);
            if (HAS_TORI)
                seen.add_weighted(map, x, step, taken, birkhoff_weight((taken - half_began + 1) * share));
            extent.add(x = step.next);
        }
        if (taken == early) seen.end_early_lags();
        if (taken == half) seen.end_first_half();
        if (taken == screening) {
            const mask is_promising = seen.tangent.stretching() >= taken * SCREENING_EXPONENT;
            seen.screened_out = select(is_promising, seen.screened_out, 1.0);
            screening *= 2;
            if (all(seen.screened_out > 0.0)) return;
        }
    }
}

INLINE void observe(const Arguments& a, int first, int end) {
    if (first >= length_of(a.queue)) return;
    const Lanes orbits = queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const State from = load_state(orbits, a.state, a.stride);
    State x = from;
    Observation seen = a.progress == 0 ? Observation::from(map, x) : resume<Observation>(a, orbits);
    Extent extent = Extent::at(x, a.extinct_below);
    watch_window(a, map, x, seen, extent);

    // An orbit that ends in a trial is left for the search to follow to its end.
    const mask ended = has_ended(map, extent, from), goes_on = !ended & (seen.screened_out == 0.0);
    mask is_unnamed = a.is_trial ? !goes_on : mask(false);
    if (!a.is_trial) append(orbits.where(ended), a.suspect);

    if (a.progress + a.window < a.observation) {
        pause(a, orbits, seen);
        move_on(a, orbits, goes_on, map, from, x);
    } else if (any(goes_on)) {
        note_losses(a, orbits, goes_on, map, from, x);
        const Verdict verdict = judge(a, map, Observation(seen), State(x), goes_on);
        const mask is_chaotic = goes_on & (regime_of(a, verdict.result) == regime::CHAOTIC);
        const mask is_over = mask(a.is_last_attempt && !a.is_trial);
        const mask is_named = is_chaotic | (goes_on & (verdict.is_converged | is_over));
        if (any(is_named)) record(a, orbits, is_named, verdict.result);
        if (VARIABLES > 1) append(orbits.where(is_chaotic), a.chaotic);
        store_state(orbits.where(goes_on), a.state, a.stride, x);
        is_unnamed = is_unnamed | (goes_on & !is_named);
    }
    if (a.is_trial) store_state(orbits.where(is_unnamed), a.state, a.stride, seen.anchor);
    append(orbits.where(is_unnamed), a.unnamed);
}

}  // namespace sweep
