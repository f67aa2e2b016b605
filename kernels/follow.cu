// Walks lines of cells, to find where each cell starts. Item i is line i. In each cell, a line
//   1. takes the state that it has, nudged, or the job's start if that state is lost;
//   2. iterates until the orbit comes back to an earlier state, is lost or dead, or has had its steps;
//   3. leaves its first and last state there, and moves on.
// Lanes do not wait for each other: each may be in another cell of its own line.
#include "map.h"

namespace sweep {

struct Arguments {
    int windows;   // in this launch
    double steps;  // that a cell may take

    // For each cell. Those of a line are consecutive.
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;
    double* starts;  // the job's own at first
    double* ends;

    // For each line, and kept from one launch to the next.
    int lines;
    const int* last_cell;
    const double* unit;  // what counts as a state of ordinary size, for a variable that is near 0
    int* cell;
    double* state;   // NaN if it is lost
    double* age;     // steps taken in the cell; FINISHED after the last
    double* anchor;  // the earlier state that a return is looked for to
    double* anchor_age;
};

constexpr int WINDOW = 32;  // steps between looks at the lanes, each of which costs about as many
// An anchor is kept until the orbit is this much older, so that ever longer cycles are found (Brent 1980).
constexpr double ANCHOR_LIFE = 1.5;
constexpr double FINISHED = -1.0;
// Relative. Far above rounding, so that it grows on an unstable point, and far below the width of a basin.
constexpr double NUDGE = 0x1p-23;
// Relative. The nudge alone moves an orbit further, unless its multiplier is within 0.001 of 1.
constexpr double RETURN_TOLERANCE = NUDGE / 1024;
constexpr double STEEPEST_SLOPE = 1e3;  // a nudge that is magnified more has crossed a jump
// A stock that fades never returns in relative terms. Below this, it is left for the measurement to judge.
constexpr double NEGLIGIBLE_STOCK = 1e-100;
constexpr double DIVERGED = 1e100;

INLINE constexpr bool can_die(int i) { return EXTINCTION && is_population(i); }
INLINE mask is_lost(const State& x) { return !(size(x) < DIVERGED); }
INLINE mask is_dead(const State& x) { return mask(EXTINCTION) & (size_of<POPULATION>(x) == 0.0); }

// Each variable moves by its own share, so that a symmetry breaks too. A population's 0 stays 0. A move over
// a jump of the map is not made: the variable may be a switch or a count, which is compared exactly.
INLINE State nudged(const Map& map, State x, real unit) {
    const State next = SMOOTH ? x : rare_step(map, x).next;
    State no_jump;
    EACH_VARIABLE(i) no_jump[i] = (abs(next[i]) + unit) * (NUDGE * STEEPEST_SLOPE);
    EACH_VARIABLE(i) {
        if (is_clock(i)) continue;
        const real offset = can_die(i) ? real(0.0) : unit * LN2;  // no likely fixed point
        State moved = x;
        moved[i] = fma(offset - x[i], NUDGE / (1 + i * LN2), x[i]);
        if (!SMOOTH)
            moved = select(within(map.difference(rare_step(map, moved).next, next), no_jump), moved, x);
        x = moved;
    }
    return x;
}

// A window in which a stock that underflows goes on from a tiny one, as a deep trough is no extinction.
OUTLINE State through_troughs(const Map& map, State x) {
    for (int taken = 0; taken < WINDOW; ++taken) {
        const State next = rare_step(map, x).next;
        const Set is_meant = map.zeroed(x);
        EACH_VARIABLE(i) {
            const mask underflowed = mask(is_stock(i)) & (next[i] == 0.0) & (x[i] != 0.0) & !is_meant[i];
            x[i] = select(underflowed, with_sign_of(SMALLEST_NORMAL, x[i]), next[i]);
        }
    }
    return x;
}

// Advances by a window. Returns whether the cell is done before its steps are.
INLINE mask advance(const Map& map, State& x, const State& anchor, real unit) {
    State tolerance;
    EACH_VARIABLE(i) {
        const real least = can_die(i) ? real(NEGLIGIBLE_STOCK) : unit * RETURN_TOLERANCE;
        tolerance[i] = is_clock(i) ? real(0.0) : fma(abs(anchor[i]), RETURN_TOLERANCE, least);
    }
    const State before = x;
    mask returned(false);
    for (int taken = 0; taken < WINDOW; ++taken) {
        x = map(x).next;
        returned = returned | within(map.difference(x, anchor), tolerance);
    }
    mask vanished(false);
    EACH_VARIABLE(i) vanished = vanished | (mask(can_die(i)) & (x[i] == 0.0) & (before[i] != 0.0));
    if (any(vanished)) x = select(vanished, through_troughs(map, before), x);
    x = select(is_dead(before), before, select(is_lost(x), uniform(not_a_number()), x));
    return returned | is_dead(x) | is_lost(x);
}

INLINE void walk(const Arguments& a, int first, int end) {
    const Lanes lines = Lanes::consecutive(first, end);
    const real last_cell = lines.load(a.last_cell), unit = lines.load(a.unit);
    State x = load_state(lines, a.state, a.lines), anchor = load_state(lines, a.anchor, a.lines);
    real cell = lines.load(a.cell), age = lines.load(a.age), anchor_age = lines.load(a.anchor_age);

    for (int windows = a.windows; windows > 0 && any(age != FINISHED);) {
        const Lanes cells = Lanes::queued(a.cell, first, end);
        const Map map = load_map(a, cells);
        const mask is_new = age == 0.0, is_walking = age != FINISHED;
        const State start = select(is_lost(x), load_state(cells, a.starts, a.stride), nudged(map, x, unit));
        store_state(cells.where(is_new), a.starts, a.stride, start);
        x = select(is_new, start, x);
        anchor_age = select(is_new, 0.0, anchor_age);

        mask is_done;
        do {
            const mask is_stale = age >= anchor_age * ANCHOR_LIFE;
            anchor = select(is_stale, x, anchor);
            anchor_age = select(is_stale, age, anchor_age);
            age = select(is_walking, age + double(WINDOW), age);
            is_done = is_walking & (advance(map, x, anchor, unit) | (age >= a.steps));
        } while (--windows > 0 && !any(is_done));

        store_state(cells.where(is_done), a.ends, a.stride, x);
        age = select(is_done, select(cell < last_cell, real(0.0), FINISHED), age);
        cell = select(age == 0.0, cell + 1.0, cell);
        lines.store(a.cell, cell);
    }
    store_state(lines, a.state, a.lines, x);
    store_state(lines, a.anchor, a.lines, anchor);
    lines.store(a.age, age);
    lines.store(a.anchor_age, anchor_age);
}

}  // namespace sweep

KERNEL(walk)
