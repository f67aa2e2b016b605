// What the very edges of its range tell about an aperiodic orbit of one variable.
#pragma once
#include "orbit/extent.h"

namespace sweep {

constexpr int CATCHING_STEPS = 1024;

struct Range {
    real low, high;
};

// The highest (side 1) or lowest (side -1) image of the states that lie within `radius` of `from`, and
// inside `allowed`. Goes uphill or downhill as far as the first turning point or border.
OUTLINE real furthest_image(const Map& map, real from, real radius, const Range& allowed, double side) {
    const Step start = rare_step(map, uniform(from));
    real inner = from;
    real outer = clamp(from + with_sign_of(radius, start.jacobian[0][0] * side), allowed.low, allowed.high);
    for (int halving = 0; halving < 20; ++halving) {
        const real middle = (inner + outer) * 0.5;
        const mask same_lap = lap_of(rare_step(map, uniform(middle))) == lap_of(start);
        inner = select(same_lap, middle, inner);
        outer = select(same_lap, outer, middle);
    }
    return max(follow(map, uniform(inner), 1.0)[0] * side, follow(map, uniform(outer), 1.0)[0] * side) * side;
}

// The range that an endless orbit would fill. `sources` led to the extremes seen, and may miss the true
// ones' by the share `unseen` of the range.
// It is drawn in by a hair, as an attractor may touch its basin's boundary, like the logistic map's at r = 4.
INLINE Range true_edges(const Map& map, const Range& seen, const Range& sources, real unseen) {
    const real length = seen.high - seen.low, radius = length * unseen, inset = length * 1e-12;
    Range edge{seen.low - radius, seen.high + radius};
    edge.high = furthest_image(map, sources.high, radius, edge, 1) - inset;
    edge.low = furthest_image(map, sources.low, radius, edge, -1);
    edge.low = edge.low + min(inset, abs(edge.low) * 0.5);
    edge.high = furthest_image(map, sources.high, radius, edge, 1) - inset;
    return edge;
}

// Whether an edge dies or leaves the range, which makes the chaos a long transient.
INLINE mask leaks(const Map& map, const Range& seen, const Range& edge, real limit) {
    const real margin = (edge.high - edge.low) * 1e-6;
    const real far_below = select(edge.low > 0.0, max(edge.low - margin, edge.low * 0.5), edge.low - margin);
    mask lost = (seen.low > 0.0) & (limit > 0.0) & (edge.low < limit);
    for (int side = 0; side < 2; ++side) {
        const real x = follow(map, uniform(side == 0 ? edge.low : edge.high), 32.0)[0];
        lost = lost | !((far_below <= x) & (x <= edge.high + margin));
    }
    return lost;
}

// Whether an edge falls onto a cycle, as in a narrow periodic window. The orbit will follow once it passes
// near that edge. The peaks of an error tell, as its lows may be mere troughs. On true chaos it soon grows.
OUTLINE mask is_caught(const Map& map, real edge, mask is_strongly_chaotic) {
    State x = uniform(edge);
    real error = 1.0, peak = 1.0, first_peak = 0.0;
    mask open = is_strongly_chaotic;
    for (int taken = 0; taken < CATCHING_STEPS && any(open);) {
        for (const int pause = taken + 8; taken < pause; ++taken) {
            const Step step = map(x);
            x = step.next;
            error = abs(error * step.jacobian[0][0]);
            peak = max(peak, error);
        }
        open = open & (peak < 0x1p20);
        if (taken == CATCHING_STEPS / 2) first_peak = peak, peak = 0.0;
    }
    return open & (peak < first_peak * 0.5);
}

INLINE mask has_caught_edge(const Map& map, const Range& edge, mask is_strongly_chaotic) {
    // Often the lower edge is the image of the upper one, and shares its fate.
    const real gap = abs(follow(map, uniform(edge.high), 1.0)[0] - edge.low);
    const mask is_separate = gap > (edge.high - edge.low) * 1e-9;
    return is_caught(map, edge.high, is_strongly_chaotic) |
           is_caught(map, edge.low, is_strongly_chaotic & is_separate);
}

// Whether both edges have one image, so that the range is a circle. Beside such a map lie long cycles and
// weak chaos whose exponents are too small to measure, and only the circle itself is quasiperiodic.
INLINE mask is_circle(const Map& map, const Range& edge) {
    const State gap =
        map.difference(follow(map, uniform(edge.low), 1.0), follow(map, uniform(edge.high), 1.0));
    return size(gap) <= (edge.high - edge.low) * 1e-6;
}

}  // namespace sweep
