// Replicates of a noisy model. The host calls `start` for each variable, then `begin`, then `simulate`.
#include "generated/stepper.h"

namespace sweep {

INLINE void start(const Arguments& a, int first, int end) {
    EACH_GROUP(g) {
        const Places at = Places::of(a, g, first, end);
        const Lanes& given = a.start_columns == 1 ? at.cells : at.items;
        const Address address{a.seed, unsigned(a.start_seed), a.variable * PURPOSES_IN_A_BLOCK + START};
        const real share = at.stream(a).uniforms(address).first;
        at.set_row(a, STATE + a.variable, fma(given.load(a.start_range), share, given.load(a.lowest_start)));
    }
}

INLINE void begin(const Arguments& a, int first, int end) {
    Replicates replicates;
    EACH_GROUP(g) {
        const Places at = Places::of(a, g, first, end);
        for (int row = 0; row < STATE; ++row) at.set_row(a, row, 0.0);
        replicates.load(a, g, at);
    }
    EACH_GROUP(g) {
        real x[VARIABLES];
        for (int i = 0; i < VARIABLES; ++i) x[i] = Stepper::allowed_start(a, i, replicates.now[g].x[i]);
        replicates.move_to(a, g, x);
        replicates.store(a, g, Places::of(a, g, first, end));
    }
}

struct Tally {
    real rows[STATE];  // from FIRST_YIELD on

    INLINE void add(const real* x, real yield, bool is_first) {
        for (int i = 0; i < REPORTED; ++i) rows[TOTALS + i] = rows[TOTALS + i] + x[i];
        if (!HARVESTED) return;
        if (is_first) rows[FIRST_YIELD] = yield;
        const real excess = yield - rows[FIRST_YIELD];
        rows[EXCESS] = rows[EXCESS] + excess;
        rows[SQUARED_EXCESS] = fma(excess, excess, rows[SQUARED_EXCESS]);
        rows[HARVESTS] = select(yield > 0.0, rows[HARVESTS] + 1.0, rows[HARVESTS]);
    }
};

OUTLINE void trace(const Arguments& a, const Places& at, int step, const real* x, real yield) {
    double* rows = a.traces + (step - a.elapsed) * (REPORTED + 1) * at.stride;
    for (int i = 0; i < REPORTED; ++i) at.items.store(rows + i * at.stride, x[i]);
    at.items.store(rows + REPORTED * at.stride, yield);
}

INLINE void simulate(const Arguments& a, int first, int end) {
    Crowd<Places> places;
    Replicates replicates;
    Stepper stepper;
    Crowd<Tally> tallies;
    EACH_GROUP(g) {
        const Places& at = places[g] = Places::of(a, g, first, end);
        replicates.load(a, g, at);
        stepper.load(a, g, at);
        for (int row = FIRST_YIELD; row < STATE; ++row) tallies[g].rows[row] = at.row(a, row);
    }

    Crowd<Outputs> results{};
    for (int step = a.elapsed; step < a.elapsed + a.window; ++step) {
        if (!replicates.are_all_extinct()) stepper.step(a, replicates, step, results);
        EACH_GROUP(g) {
            const real yield = select(replicates.is_extinct[g], 0.0, results[g].yield);
            replicates.move_to(a, g, results[g].next);
            if (step >= a.discard) tallies[g].add(replicates.now[g].x, yield, step == a.discard);
            if (a.is_traced) trace(a, places[g], step, replicates.now[g].x, yield);
        }
    }

    EACH_GROUP(g) {
        replicates.store(a, g, places[g]);
        stepper.store(a, g, places[g]);
        for (int row = FIRST_YIELD; row < STATE; ++row) places[g].set_row(a, row, tallies[g].rows[row]);
    }
}

}  // namespace sweep

KERNEL(start)
KERNEL(begin)
KERNEL(simulate)
