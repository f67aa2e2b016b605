// The rotation number on an invariant circle among several variables, or of a cycle that is locked on one.
//
// The chord from one state to the next turns once as its foot goes once round a simple closed curve, whatever
// the curve's shape. So no centre is needed, and the rotation number is the chord's mean turn.
//
// 1. Go over the course once, to find the plane in which the chords spread most, scaled to look round.
// 2. Go on for as long again, and average the angle from each chord to the next in that plane.
// 3. An angle is known only up to whole turns. Cut the circle of angles where none of them fell.
#pragma once
#include "orbit/replay.h"

namespace sweep {

constexpr int SECTORS = 16;  // of the circle of angles: a gap must hold a whole one
// A variable whose chords have this small a share of the variance is absent, or at rest but for rounding.
constexpr double STILL = 1e-24;
// Chords with this small a share of their variance off one line do not turn.
constexpr double COLLINEAR = 1e-12;
// The correlation of the plane's two coordinates is 0, unless they are the same one. This lies between.
constexpr double PARALLEL = 0.5;
// A torus whose chords turn by this nearly a simple fraction is a ring of small circles, and no one circle.
constexpr double RATIONAL = 1e-9, LARGEST_DENOMINATOR = 128;

INLINE real dot(const State& a, const State& b) {
    real total = 0.0;
    EACH_VARIABLE(i) total = fma(a[i], b[i], total);
    return total;
}

// Two coordinates, in which the chords are uncorrelated and have equal variance.
struct Plane {
    State u, v;
};

// The leading principal components of the correlations, by subspace iteration.
OUTLINE Plane principal_plane(Matrix covariance) {
    constexpr int ITERATIONS = 24;  // any plane in which the curve stays simple will do
    real variance = 0.0;
    EACH_VARIABLE(i) variance = variance + covariance[i][i];
    State scale;
    Plane plane;
    EACH_VARIABLE(i) {
        scale[i] = select(covariance[i][i] > variance * STILL, 1.0 / sqrt(covariance[i][i]), 0.0);
        // Any two directions that no symmetry of a model is likely to single out.
        plane.u[i] = sqrt(real(i + 2.0));
        plane.v[i] = (i % 2 ? -1.0 : 1.0) / plane.u[i];
    }
    EACH_VARIABLE(i)
        EACH_VARIABLE(j) covariance[i][j] = covariance[i][j] * scale[i] * scale[j];

    real least_spread = 1.0;
    for (int iteration = 0; iteration < ITERATIONS; ++iteration) {
        plane = {product(covariance, plane.u), product(covariance, plane.v)};
        plane.u = times(plane.u, 1.0 / sqrt(dot(plane.u, product(covariance, plane.u))));
        plane.v = plus_times(plane.v, plane.u, -dot(plane.v, product(covariance, plane.u)));
        const real spread = dot(plane.v, product(covariance, plane.v));
        least_spread = spread / dot(plane.v, plane.v);
        plane.v = times(plane.v, 1.0 / sqrt(spread));
    }
    // On a line, what is left of v is a rounding error, which may point along u.
    const mask is_plane =
        (least_spread > COLLINEAR) & (abs(dot(plane.v, product(covariance, plane.u))) < PARALLEL);
    EACH_VARIABLE(i) {
        plane.u[i] = plane.u[i] * scale[i];
        plane.v[i] = select(is_plane, plane.v[i] * scale[i], not_a_number());
    }
    return plane;
}

struct Winding {
    Matrix covariance;
    Plane plane;
    State previous;  // chord
    real turns;      // weighted, each within half a turn of 0
    real weights[SECTORS];

    INLINE static real length(const Course& course) {
        const mask could_wind =
            course.is_torus() | ((course.regime == regime::PERIODIC) & (course.steps > 2.0));
        return select(mask(CLOCKS == 0) & could_wind, course.steps * 2.0, 0.0);
    }

    template <class Orbits>
    INLINE static void record_without_steps(const Arguments& a, const Orbits& orbits, const Course& course) {
        real present = 0.0;
        EACH_VARIABLE(i) present = select(course.origin[i] != 0.0, present + 1.0, present);
        const mask alternates =
            mask(CLOCKS == 0) & (course.regime == regime::PERIODIC) & (course.steps == 2.0) & (present > 1.0);
        output::ROTATION_NUMBER::store(a, orbits, select(alternates, 0.5, not_a_number()));
    }

    INLINE static Winding from(const Map&, const Course&) {
        Winding winding;
        winding.plane = {uniform(0.0), uniform(0.0)};
        winding.previous = uniform(0.0);
        winding.turns = 0.0;
        EACH_VARIABLE(i) winding.covariance[i] = uniform(0.0);
        for (real& weight : winding.weights) weight = 0.0;
        return winding;
    }

    INLINE void add(const Map& map, const Course& course, const State& x, const Step& step, long long taken) {
        const State chord = map.difference(step.next, x);
        const real place = double(taken) - course.steps;  // in the second pass
        if (any(place == 0.0)) {
            const Plane found = principal_plane(covariance);
            plane = {select(place == 0.0, found.u, plane.u), select(place == 0.0, found.v, plane.v)};
        }
        if (any(place >= 0.0)) {
            const real weight = birkhoff_weight((place + 1.0) / (course.steps + 1.0));
            add_turn(chord, select(course.is_torus(), weight, 1.0), place >= 0.0);
        }
        EACH_VARIABLE(i) covariance[i] = plus_times(covariance[i], chord, chord[i]);
        previous = chord;
    }

    INLINE void add_turn(const State& chord, real weight, mask counts) {
        constexpr double FULL_TURN = 6.283185307179586;
        const real u0 = dot(plane.u, previous), v0 = dot(plane.v, previous);
        const real u1 = dot(plane.u, chord), v1 = dot(plane.v, chord);
        const real turn = atan2(u0 * v1 - v0 * u1, u0 * u1 + v0 * v1) * (1 / FULL_TURN);
        const real own = clamp(floor((turn + 0.5) * double(SECTORS)), 0.0, SECTORS - 1.0);
        turns = select(counts, fma(turn, weight, turns), turns);
        for (int sector = 0; sector < SECTORS; ++sector) {
            weights[sector] =
                select(counts & (own == double(sector)), weights[sector] + weight, weights[sector]);
        }
    }

    // With the cut in the widest gap between the angles. NaN if there is none.
    INLINE real mean_turn() const {
        real gap = 0.0, widest = 0.0, before_gap = 0.0, before_widest = not_a_number(), total = 0.0;
        for (int pass = 0; pass < 2; ++pass) {  // a gap may span the ends
            total = 0.0;
            for (const real& weight : weights) {
                before_gap = total;
                total = total + weight;
                gap = select(weight == 0.0, gap + 1.0, 0.0);
                before_widest = select(gap > widest, before_gap, before_widest);
                widest = max(widest, gap);
            }
        }
        return (turns + before_widest) / total;
    }

    template <class Orbits>
    OUTLINE void record(const Arguments& a, const Orbits& orbits, const Course& course) const {
        real mean = mean_turn();
        mean = select(course.is_torus(), mean, nearest_whole(mean * course.steps) / course.steps);
        mean = abs(mean - nearest_whole(mean));
        // A cycle that has doubled goes round its circle in fewer steps than its period, and so is not on it.
        const real largest = select(course.is_torus(), LARGEST_DENOMINATOR, course.steps - 1.0);
        const real wanted = select(length(course) > 0.0, largest, 0.0);
        for (double denominator = 1; any((denominator <= wanted) & !isnan(mean)); ++denominator) {
            const real miss = abs(mean * denominator - nearest_whole(mean * denominator));
            mean = select((denominator <= wanted) & (miss <= RATIONAL * denominator), not_a_number(), mean);
        }
        output::ROTATION_NUMBER::store(a, orbits, mean);
    }
};

}  // namespace sweep
