// The cheap watch, kept on every step, for an orbit that dies or escapes.
#pragma once
#include "map.h"

namespace sweep {

constexpr double ESCAPE = 1e150;                  // squares of smaller numbers are finite
constexpr unsigned CAN_ESCAPE = STOCKS | ANGLES;  // a history only follows its stock
// Stands in for a season where the forcing does not repeat: long enough for its extremes and its mean.
constexpr int LONG_SEASON = 1024;

struct Extent {
    real lowest, total;  // unlike a maximum, a total cannot lose a NaN
    double extinct_below;

    INLINE static Extent at(const State& x, double extinct_below) {
        Extent extent{infinity(), 0.0, extinct_below};
        extent.add(x);
        return extent;
    }

    // A stock of 0 may come back from its history, while one that passes `extinct_below` has ended.
    INLINE real watched(const State& x) const {
        const real now = FLOORED ? x[0] : stock(x);
        return STOCK_HISTORIES == 0 || extinct_below > 0 ? now : now + size_of<STOCK_HISTORIES>(x);
    }

    INLINE void add(const State& x) {
        if (EXTINCTION) lowest = min(lowest, watched(x));
        total = total + (FLOORED ? x[0] : size_of<CAN_ESCAPE>(x));
    }

    INLINE mask escaped() const { return !(total <= ESCAPE); }
};

INLINE State without_population(State x) {
    EACH_VARIABLE(i) x[i] = is_population(i) ? 0.0 : x[i];
    return x;
}

// The steps after which the clocks and angles of `x` first repeat, where no population is left.
INLINE real season_at_zero(const Map& map, const State& x) {
    constexpr unsigned FORCING = EVERY_VARIABLE & ~POPULATION;
    if (FORCING == 0 || (SEASON > 1 && FORCING == CLOCKS)) return double(SEASON);
    if (SEASON == 0) return double(LONG_SEASON);
    real season = LONG_SEASON;
    State later = without_population(x);
    for (double taken = 1; any(taken < season); ++taken) {
        later = without_population(rare_step(map, later).next);
        season = select(size_of<FORCING>(map.difference(later, x)) == 0.0, min(season, taken), season);
    }
    return season;
}

// The size below which a population has ended. A 0 that the map leaves again is a state like any other.
OUTLINE real lower_limit(const Map& map, const State& x, double extinct_below) {
    if (!EXTINCTION) return 0.0;
    const real season = season_at_zero(map, x);
    State later = without_population(x);
    mask recovers(false);
    for (double taken = 0; any(taken < season); ++taken) {
        later = rare_step(map, later).next;
        recovers = recovers | ((taken < season) & (stock(later) > 0.0));
    }
    return max(select(recovers, 0.0, real(SMALLEST_NORMAL)), extinct_below);
}

// `x` is any state of the orbit, for its clocks.
INLINE mask has_ended(const Map& map, const Extent& extent, const State& x) {
    if (!EXTINCTION || !any(extent.lowest < max(SMALLEST_NORMAL, extent.extinct_below)))
        return extent.escaped();
    return (extent.lowest < lower_limit(map, x, extent.extinct_below)) | extent.escaped();
}

}  // namespace sweep
