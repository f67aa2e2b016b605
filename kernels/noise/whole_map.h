// One step of a whole map, whose noise is all in its formulas. season.h has the same interface.
#pragma once
#include "noise/replicates.h"

namespace sweep {

struct Stepper {
    INLINE void load(const Arguments&, int, const Places&) {}
    INLINE void store(const Arguments&, int, const Places&) const {}
    INLINE static real allowed_start(const Arguments&, int, real value) { return value; }

    INLINE void step(const Arguments& a, Replicates& replicates, unsigned step, Crowd<Outputs>& results) {
        replicates.draw(FirstDraws{}, replicates.now, a, step);
        EACH_GROUP(g) results[g] = replicates.population[g].step(replicates.now[g]);
    }
};

}  // namespace sweep
