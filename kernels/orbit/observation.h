// What is measured on an orbit that has not closed. Its two halves are kept apart, to see if it has settled.
#pragma once
#include "orbit/birkhoff.h"
#include "orbit/edges.h"
#include "orbit/tangent.h"
#include "orbit/tally.h"

namespace sweep {

// A torus comes back closer at later lags than at these first ones, unlike an orbit beside a short cycle.
constexpr int EARLY_LAGS = 64;

struct Observation {
    State anchor;
    Tally tally;  // its `low` and `high` start again half-way
    Tangent tangent;
    Range sources;                // of one variable: the states that led to `low` and `high`
    real closest, closest_early;  // returns to the anchor, after and within the first EARLY_LAGS steps
    Averages averages;            // of the second half
    real weight;                  // their total
    real screened_out;            // 1 if an early trial has been given up

    // Of the first half.
    State first_low, first_high;
    real first_stretching;
    Averages first_averages;

    INLINE static Observation from(const Map& map, const State& x) {
        const Step step = rare_step(map, x);
        Observation seen;
        seen.anchor = x;
        seen.tally = Tally::empty(step.yield);
        seen.tangent = Tangent::along_chord(map, x, step.next);
        seen.sources = {x[0], x[0]};
        seen.closest = seen.closest_early = infinity();
        seen.averages = seen.first_averages = Averages::empty();
        seen.weight = seen.screened_out = 0.0;
        seen.first_low = seen.tally.low;
        seen.first_high = seen.tally.high;
        seen.first_stretching = not_a_number();
        return seen;
    }

    INLINE void note_sources(const State& x, const Step& step) {
        sources.low = select(step.next[0] < tally.low[0], x[0], sources.low);
        sources.high = select(step.next[0] > tally.high[0], x[0], sources.high);
    }

    INLINE void note_return(const Map& map, const Step& step) {
        const State gap = map.difference(step.next, anchor);
        const mask in_phase = CLOCKS == 0 || SEASON == 0 ? mask(true) : size_of<CLOCKS>(gap) == 0.0;
        closest = select(in_phase, min(closest, size_of<MOVABLE>(gap)), closest);
    }

    INLINE void add(const Step& step, int taken) {
        tally.add(step);
        tangent.advance(step, taken);
    }

    // Follows `add`.
    INLINE void add_weighted(const Map& map, const State& x, const Step& step, int taken, double own_weight) {
        averages.add(map, x, step, anchor, own_weight);
        weight = weight + own_weight;
        if (Tangent::is_normalised_after(taken)) {
            averages.log_error =
                fma(tangent.rough_log2(), own_weight * Tangent::STEPS_UNNORMALISED, averages.log_error);
        }
    }

    INLINE void end_early_lags() {
        closest_early = closest;
        closest = infinity();
    }

    INLINE void end_first_half() {
        first_stretching = tangent.stretching();
        first_low = tally.low;
        first_high = tally.high;
        first_averages = averages;
        tally.low = uniform(infinity());
        tally.high = uniform(-infinity());
        averages = Averages::empty();
        weight = 0.0;
    }
};

}  // namespace sweep
