// A crowd of replicates between two steps, and the draws that its model's formulas call for.
#pragma once
#include "generated/population.h"
#include "noise/arguments.h"
#include "noise/rows.h"

namespace sweep {

constexpr int STATE = TOTALS + REPORTED;  // the first row of it

INLINE constexpr bool is_population(int i) { return POPULATION >> i & 1; }

// The size of the variables in a set, which has a bit for each.
template <unsigned SET>
INLINE real size_of(const real* x) {
    real total = 0.0;
    for (int i = 0; i < VARIABLES; ++i) total = SET >> i & 1 ? total + abs(x[i]) : total;
    return total;
}

struct Replicates {
    Crowd<Population> population;
    Crowd<Stream> stream;
    Crowd<Inputs> now;
    Crowd<mask> is_extinct;
    Crowd<Series> series[DRAWS + 1];

    INLINE void load(const Arguments& a, int g, const Places& at) {
        real parameters[PARAMETERS + 1];
        for (int i = 0; i < PARAMETERS; ++i) parameters[i] = at.parameter(a, i);
        population[g].set(parameters);
        stream[g] = at.stream(a);
        for (int i = 0; i < VARIABLES; ++i) now[g].x[i] = at.row(a, STATE + i);
        is_extinct[g] = at.row(a, IS_EXTINCT) > 0.0;
    }

    INLINE void store(const Arguments& a, int g, const Places& at) const {
        for (int i = 0; i < VARIABLES; ++i) at.set_row(a, STATE + i, now[g].x[i]);
        at.set_row(a, IS_EXTINCT, select(is_extinct[g], real(1.0), 0.0));
    }

    INLINE bool are_all_extinct() const {
        mask everywhere = is_extinct[0];
        EACH_GROUP(g) everywhere = everywhere & is_extinct[g];
        return all(everywhere);
    }

    // Takes the next state, and ends the replicates that it ends. Those are 0 in every variable from then on.
    INLINE void move_to(const Arguments& a, int g, const real* next) {
        real* x = now[g].x;
        for (int i = 0; i < VARIABLES; ++i) x[i] = next[i];
        mask ends = is_extinct[g] | population[g].ends(now[g]);
        if (ENDS_AT_ZERO) ends = ends | (size_of<POPULATION>(x) == 0.0);
        if (a.extinct_below > 0.0) ends = ends | (size_of<STOCKS>(x) < a.extinct_below);
        for (int i = 0; i < VARIABLES; ++i) x[i] = select(ends, 0.0, x[i]);
        is_extinct[g] = ends;
    }

    // Fills in `drawn`, one call after another, each for the whole crowd.
    template <int... NUMBERS>
    INLINE void draw(Draws<NUMBERS...>, Crowd<Inputs>& in, const Arguments& a, unsigned step) {
        (draw(Draw<NUMBERS>{}, in, {a.seed, step, (NUMBERS + 1) * PURPOSES_IN_A_BLOCK + COUNT}), ...);
        (void)in, (void)a, (void)step;  // there may be no calls
    }

    template <int NUMBER>
    INLINE void draw(Draw<NUMBER> call, Crowd<Inputs>& in, const Address& at) {
        Crowd<decltype(population[0].law(call, in[0]))> laws;
        EACH_GROUP(g) laws[g] = population[g].law(call, in[g]);
        const Crowd<real> values = sample(laws, series[NUMBER], at);
        EACH_GROUP(g) in[g].drawn[NUMBER] = values[g];
    }

    INLINE Crowd<real> sample(const Crowd<Normal>&, Crowd<Series>& own, const Address& at) const {
        Crowd<real> values;
        EACH_GROUP(g) values[g] = own[g].normal(stream[g], at);
        return values;
    }

    INLINE Crowd<real> sample(const Crowd<Uniform>&, Crowd<Series>& own, const Address& at) const {
        Crowd<real> values;
        EACH_GROUP(g) values[g] = own[g].uniform(stream[g], at);
        return values;
    }

    INLINE Crowd<real> sample(const Crowd<Poisson>& laws, Crowd<Series>&, const Address& at) const {
        return counts_of(laws, stream, at);
    }

    INLINE Crowd<real> sample(const Crowd<Binomial>& laws, Crowd<Series>&, const Address& at) const {
        return successes_of(laws, stream, at);
    }
};

}  // namespace sweep
