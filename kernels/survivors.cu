// `survivors` and `invasion`: which variables are absent from an attractor, and whether they could come back.
//
// 1. Follow the orbit on from its final state, to see which variables stay rare. A trough soon ends.
// 2. Those that are exactly 0 are absent. Those that decline are absent too if the face without them
//    attracts, and they decline about as fast as its exponent says. So a small but steady stock survives.
// 3. If rounding or underflow made a variable 0 at a face that does not attract, the orbit was not the
//    model's, and its outcome becomes ROUNDED.
#include "orbit/replay.h"
#include "orbit/results.h"

namespace sweep {

// Of the whole population or its start. A stock whose exponent is just below 0 falls like 1/steps, and is far
// below this by the end of the budget.
constexpr double RARE = 1e-3;
// No steady stock is so small, whatever its unit. Here the exponent decides alone, as on chaos a stock that
// is leaving may rise for thousands of steps.
constexpr double TRACE = 1e-30;
constexpr int SURVEY_STEPS = 8192, TRACE_STEPS = 1024;
// The share of the decline that the face's exponent promises, which a variable must show.
constexpr double LEAST_DECLINE = 0.25;
// If the variables that decline at all do not leave together, those that decline by this factor may.
constexpr double STEEP = 0x1p-10;

struct Survey {
    Set rare;           // throughout
    State peak;         // overall
    State early, late;  // peaks in the first and the last quarter
};

OUTLINE Survey survey(const Map& map, State x, Set rare, real steps, real bound, real trace) {
    Survey seen{rare, uniform(0.0), uniform(0.0), uniform(0.0)};
    mask open = any_of(rare) & (steps > 0.0);
    for (double taken = 0; any(open); ++taken) {
        x = rare_step(map, x).next;
        mask is_visible(false);
        EACH_VARIABLE(i) {
            const real own = select(open, abs(x[i]), 0.0);
            seen.rare[i] = seen.rare[i] & (own <= bound);
            seen.peak[i] = max(seen.peak[i], own);
            if (taken < SURVEY_STEPS / 4) seen.early[i] = seen.peak[i];
            if (taken >= SURVEY_STEPS * 3 / 4) seen.late[i] = max(seen.late[i], own);
            is_visible = is_visible | (seen.rare[i] & (seen.peak[i] > trace));
        }
        open = open & any_of(seen.rare) & (taken + 1 < steps) & (is_visible | mask(taken < TRACE_STEPS));
    }
    return seen;
}

struct Absence {
    Set absent;
    mask is_rounded;
};

INLINE Absence find_absence(const Map& map, const State& x, const Survey& seen, Set lost, real steps,
                            mask repeats, real trace) {
    Set zeros, traces;
    EACH_VARIABLE(i) {
        zeros[i] = seen.rare[i] & (seen.peak[i] < SMALLEST_NORMAL);
        traces[i] = seen.rare[i] & !zeros[i] & (seen.peak[i] <= trace);
    }
    lost = lost & zeros;

    Absence found{zeros, any_of(lost)};
    mask open(true);
    real rate = not_a_number(), tried = -1.0;
    for (int attempt = 0; attempt < 4; ++attempt) {  // from the most that could be leaving to none
        const double factor = attempt == 0 ? 1 : attempt == 1 ? STEEP : 0;
        Set declining = seen.rare & !zeros & !traces;
        EACH_VARIABLE(i) declining[i] = declining[i] & (seen.late[i] < seen.early[i] * factor);
        const Set leaving = attempt < 3 ? declining | traces : Set::of(0);

        const mask is_new = open & any_of(leaving | lost) & (leaving.encoded() != tried);
        tried = leaving.encoded();
        if (!any(is_new)) continue;
        const Set doubtful = with_offspring(map, x, leaving | lost, double(SEASON > 1 ? SEASON : 1));
        rate = growth_from_rare(map, x, doubtful, select(is_new, steps, 0.0), repeats);
        mask attracts = is_new & (rate < 0.0);
        const real promised = exp(max(rate * (SURVEY_STEPS * 3 / 4 * LEAST_DECLINE), log(real(STEEP))));
        EACH_VARIABLE(i) attracts = attracts & !(declining[i] & (seen.late[i] > seen.early[i] * promised));
        found.absent = select(attracts, zeros | leaving, found.absent);
        open = open & !attracts;
    }
    found.is_rounded = found.is_rounded & open;
    return found;
}

INLINE void survivors(const Arguments& a, int first, int end) {
    const Lanes orbits = Lanes::consecutive(first, end);
    const Map map = load_map(a, orbits);
    const Course course = Course::of(a, orbits, map);
    const State x = output::FINAL::load_state(a, orbits);
    const mask is_dead = course.regime == regime::EXTINCT, is_alive = !is_dead & (course.steps > 0.0);
    const mask repeats = is_dead | course.is_cycle();

    const real scale = max(stock(x), orbits.load(a.start_size)), bound = select(repeats, 0.0, scale * RARE);
    Set rare = Set::of(POPULATION);
    EACH_VARIABLE(i) rare[i] = rare[i] & (is_dead | is_alive) & (abs(x[i]) <= bound);

    Absence found{rare, mask(false)};
    real invasion = not_a_number();
    if (any(any_of(rare))) {
        real steps = select(repeats, course.steps, double(SURVEY_STEPS));
        if (any(is_dead)) steps = select(is_dead, season_at_zero(map, x), steps);
        const Survey seen = survey(map, x, rare, select(is_dead, 0.0, steps), bound, scale * TRACE);
        const Set lost = CAN_LOSE_SOME
                             ? Set::decoded(select(course.outcome == DIED, 0.0, orbits.load(a.lost)))
                             : Set::of(0);
        found = find_absence(map, x, seen, lost, steps, repeats, scale * TRACE);

        const mask has_faded = is_alive & !any_of(Set::of(POPULATION) & !found.absent);
        const mask is_wanted =
            any_of(found.absent) & (repeats | has_faded | mask(output::INVASION::is_wanted(a)));
        invasion = growth_from_rare(map, x, found.absent, select(is_wanted, steps, 0.0), repeats);
        invasion = select(is_wanted & !found.is_rounded, invasion, not_a_number());

        if (CAN_LOSE_SOME) {
            // A cycle was certified within its face, and the approach to that face may be the slower.
            const mask is_slower = course.is_cycle() & (invasion < 0.0);
            const real within_face = output::LYAPUNOV::load(a, orbits);
            output::LYAPUNOV::store(a, orbits.where(is_slower), max(within_face, as_stored(invasion)));

            Result result = Result::ending(select(found.is_rounded, not_a_number(), 0.0), x);
            result.outcome = select(found.is_rounded, ROUNDED, real(FADED));
            result.lyapunov = invasion;
            result.extinction_time = select(found.is_rounded, not_a_number(), infinity());
            record(a, orbits, found.is_rounded | (has_faded & (invasion < 0.0)), result);
        }
    }
    const real code = (Set::of(REPORTED) & !found.absent).encoded();
    const mask has_some = is_alive & !found.is_rounded & any_of(Set::of(POPULATION) & !found.absent);
    output::SURVIVORS::store(a, orbits, select(has_some, code, 0.0));
    output::INVASION::store(a, orbits, invasion);
}

}  // namespace sweep

KERNEL(survivors)
