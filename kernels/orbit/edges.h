// What the very edges of its range tell about an aperiodic orbit of one variable. An attractor's edges
// stay within it, and at a boundary crisis they are the first to leave (Grebogi, Ott and Yorke 1983).
//
// 1. Samples only come near the edges. So go from the states that led to the extremes to the nearest turning
//    point or border, whose image is the true edge.
// 2. Step both edges on. If one dies or leaves the range, the orbit will do the same some day.
#pragma once
#include "orbit/extent.h"

namespace sweep {

// Of a small share of the range, which finds the edges to about 10^-8 of it.
constexpr int EDGE_HALVINGS = 20;
// The share of the range by which its edges are drawn in. An attractor may touch its basin's boundary, like
// the logistic map's at r = 4.
constexpr double EDGE_INSET = 1e-12;
// Two points this close, as a share of the range, are the same as far as the edges can tell.
constexpr double EDGE_TOLERANCE = 1e-6;
// An edge that lies just outside the basin is far from it after so many steps.
constexpr double LEAKING_STEPS = 32;
// In a deep trough the tolerances above would swallow the lower edge, and give way to this share of it.
constexpr double OF_A_TROUGH = 0.5;

struct Range {
    real low, high;

    INLINE real length() const { return high - low; }
};

INLINE real image(const Map& map, real x, double steps = 1) { return iterate(map, uniform(x), steps)[0]; }

// Two points on either side of the end of a lap: a stretch on which the map is smooth and monotone.
struct Bracket {
    real inner, outer;

    // If `outer` is on the lap too, `inner` moves up to it.
    OUTLINE void narrow(const Map& map, real lap, int halvings) {
        for (int halving = 0; halving < halvings; ++halving) {
            const real middle = (inner + outer) * 0.5;
            const mask is_on_lap = lap_of(rare_step(map, uniform(middle))) == lap;
            inner = select(is_on_lap, middle, inner);
            outer = select(is_on_lap, outer, middle);
        }
    }
};

// The highest (side 1) or lowest (side -1) image of the states that lie within `radius` of `from`, and
// inside `allowed`. Goes uphill or downhill as far as the first turning point or border.
OUTLINE real furthest_image(const Map& map, real from, real radius, const Range& allowed, double side) {
    const Step start = rare_step(map, uniform(from));
    const real uphill = from + with_sign_of(radius, start.jacobian[0][0] * side);
    Bracket top{from, clamp(uphill, allowed.low, allowed.high)};
    top.narrow(map, lap_of(start), EDGE_HALVINGS);
    return max(image(map, top.inner) * side, image(map, top.outer) * side) * side;
}

// The range that an endless orbit would fill. `sources` led to the extremes seen, and may miss the true
// ones' by the share `unseen` of the range.
INLINE Range true_edges(const Map& map, const Range& seen, const Range& sources, real unseen) {
    const real radius = seen.length() * unseen, inset = seen.length() * EDGE_INSET;
    Range edge{seen.low - radius, seen.high + radius};
    edge.high = furthest_image(map, sources.high, radius, edge, 1) - inset;
    edge.low = furthest_image(map, sources.low, radius, edge, -1);
    edge.low = edge.low + min(inset, abs(edge.low) * OF_A_TROUGH);
    // Again, as the state that leads to the upper edge may be the lower edge itself.
    edge.high = furthest_image(map, sources.high, radius, edge, 1) - inset;
    return edge;
}

// Whether an edge dies or leaves the range, which makes the chaos a long transient.
INLINE mask leaks(const Map& map, const Range& seen, const Range& edge, real limit) {
    const real margin = edge.length() * EDGE_TOLERANCE;
    const real below = edge.low - margin;
    const real far_below = select(edge.low > 0.0, max(below, edge.low * OF_A_TROUGH), below);
    mask lost = (seen.low > 0.0) & (limit > 0.0) & (edge.low < limit);
    for (int side = 0; side < 2; ++side) {
        const real x = image(map, side == 0 ? edge.low : edge.high, LEAKING_STEPS);
        lost = lost | !((far_below <= x) & (x <= edge.high + margin));
    }
    return lost;
}

// Whether both edges have one image, so that the range is a circle. Beside such a map lie long cycles and
// weak chaos whose exponents are too small to measure, and only the circle itself is quasiperiodic.
INLINE mask is_circle(const Map& map, const Range& edge) {
    const State gap = map.difference(uniform(image(map, edge.low)), uniform(image(map, edge.high)));
    return size(gap) <= edge.length() * EDGE_TOLERANCE;
}

}  // namespace sweep
