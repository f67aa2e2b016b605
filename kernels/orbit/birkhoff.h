// Weighted Birkhoff averages (Das, Saiki, Sander and Yorke 2017). With weights that fade smoothly at both
// ends, an average over a smooth torus converges like a high power of the steps, and one over chaos does not.
#pragma once
#include "map.h"

namespace sweep {

// With one variable and no angle a circle has a jump, where the weights gain nothing.
constexpr bool HAS_TORI = VARIABLES > 1 || ANGLES != 0;

// At the share `t` of the way. The source's weight, exp(-1/(t(1 - t))), wins only beyond double precision.
template <class Number>
INLINE Number birkhoff_weight(Number t) {
    const Number bump = t * (1.0 - t) * 4.0, square = bump * bump, fourth = square * square;
    return fourth * fourth;
}

// Weighted sums over one half of an observation.
struct Averages {
    State first, second;  // moments of each stock about the anchor, and of each angle's turns
    real yield;
    real log_error;  // to base 2

    INLINE static Averages empty() { return {uniform(0.0), uniform(0.0), 0.0, 0.0}; }

    INLINE void add(const Map& map, const State& x, const Step& step, const State& anchor, double weight) {
        const State turns = map.turns(x);
        EACH_VARIABLE(i) {
            if (!is_stock(i) && !is_angle(i)) continue;
            const real value = is_angle(i) ? turns[i] : step.next[i] - anchor[i], weighted = value * weight;
            first[i] = first[i] + weighted;
            second[i] = fma(weighted, value, second[i]);
        }
        if (HARVESTED) yield = fma(step.yield, weight, yield);
    }
};

}  // namespace sweep
