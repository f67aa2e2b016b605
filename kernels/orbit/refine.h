// From a near-return after `lag` steps to a cycle, with the proof that the orbit goes to it.
//
// 1. Take two plain circuits of `lag` steps. Both must pass the same smooth pieces of the map, and contract.
// 2. Solve F^lag(x) = x on those pieces by Newton's method, down to the rounding errors of a circuit.
// 3. Accept the cycle if it attracts, and the map contracts about as much at the orbit as at the cycle. Then
//    nothing lies between the two, and Newton cannot credit an orbit with an attractor that it will miss.
#pragma once
#include "orbit/faces.h"

namespace sweep {

constexpr double EPSILON = 0x1p-52;
// Each Newton step doubles the rounding errors that a cycle may show, up to this many times their estimate.
constexpr double MOST_SLACK = 4096;
// Just off -1, so that in a hash of thousands of pieces the order matters and none fades.
constexpr double ITINERARY_BASE = -0.99937;
// A Newton step that shrinks a variable by this factor is taking it to 0.
constexpr double COLLAPSE = 0x1p-10;
// The share by which a Newton step that crossed a border is drawn back.
constexpr double BACKING_OFF = 0x1p-10;
// A multiplier closer than this to 1 in size cannot be told from a neutral one.
constexpr double LEAST_MARGIN = 1e-7;
// The share of that margin by which the multipliers at the orbit and at the cycle may differ.
constexpr double MOST_CHANGE = 0.25;
// A circuit's estimate counts one rounding a step, and a formula makes a few.
constexpr double ROUNDING_BOUND = 4;
// An orbit that returns this closely, relative to each variable, moves by rounding alone.
constexpr double AT_REST = 0x1p-44;

// `lag` steps from a state: once round, if it lies on a cycle.
struct Circuit {
    State end;
    Scaled<Matrix> jacobian;
    real itinerary;  // a hash of the smooth pieces on the way
    State rounding;  // the rounding error of `end`, in units of EPSILON
    real peak_rounding;
    Extent extent;
};

OUTLINE Circuit circuit_from(const Map& map, const State& start, real lag, const Set& perturbed,
                             double extinct_below) {
    Circuit circuit{start, {projection(perturbed), 0.0}, 0.0, start, 0.0, Extent::at(start, extinct_below)};
    const double longest = largest_lane(lag);
    for (double taken = 0; taken < longest; ++taken) {
        const mask on = taken < lag;
        const Step step = map(circuit.end);
        // Each step's rounding gets the sign that makes matters worse.
        State rounding = product(step.jacobian, circuit.rounding);
        EACH_VARIABLE(i)
            rounding[i] = is_clock(i) ? 0.0 : rounding[i] + with_sign_of(abs(step.next[i]), rounding[i]);

        circuit.end = select(on, step.next, circuit.end);
        circuit.jacobian = select(on, circuit.jacobian.after(step.jacobian), circuit.jacobian);
        if (!SMOOTH)
            circuit.itinerary =
                select(on, fma(circuit.itinerary, ITINERARY_BASE, step.piece), circuit.itinerary);
        circuit.rounding = select(on, rounding, circuit.rounding);
        circuit.peak_rounding = max(circuit.peak_rounding, size(circuit.rounding));
        const real total = circuit.extent.total;
        circuit.extent.add(circuit.end);
        circuit.extent.total = select(on, circuit.extent.total, total);
    }
    return circuit;
}

INLINE mask stays(const Map& map, const State& x, const State& later) {
    State tolerance;
    EACH_VARIABLE(i) tolerance[i] = abs(x[i]) * AT_REST;
    return within(map.difference(later, x), tolerance);
}

INLINE mask is_snapped(real x) { return abs(x) == NEAR_ZERO; }

INLINE mask closes(const Map& map, const State& point, const Circuit& circuit, double slack) {
    State tolerance;
    EACH_VARIABLE(i) {
        tolerance[i] =
            select(is_snapped(point[i]), ORDER_OF_NEAR_ZERO, abs(circuit.rounding[i]) * (slack * EPSILON));
    }
    return within(map.difference(circuit.end, point), tolerance);
}

// No relative tolerance is ever met on the way to 0, so a variable that collapses is snapped there.
INLINE State newton_step(const Map& map, const State& point, const Circuit& circuit) {
    constexpr unsigned SNAPPING = EXTINCTION ? POPULATION : MOVABLE;
    State next = solve_fixed_point(circuit.jacobian.value(), map.difference(circuit.end, point));
    EACH_VARIABLE(i) next[i] = is_clock(i) ? point[i] : next[i] + point[i];
    const mask all_collapse = size_of<SNAPPING>(next) < size_of<SNAPPING>(point) * COLLAPSE;
    EACH_VARIABLE(i) {
        const mask collapses =
            (mask(SNAPPING >> i & 1) & all_collapse) | (abs(next[i]) < abs(point[i]) * COLLAPSE);
        next[i] = select(collapses, with_sign_of(NEAR_ZERO, point[i]), next[i]);
    }
    return next;
}

// A species that is absent stays so, and whether it could invade has no bearing on the orbit's fate.
INLINE Set open_to_perturbation(const Map& map, const State& x) {
    if (!CAN_LOSE_SOME) return Set::of(EVERY_VARIABLE);
    const Set absent = absent_from(x);
    return any(any_of(absent)) ? !(absent & zeroed_by_design(map, x)) : !absent;
}

struct Cycle {
    mask attracts;  // the orbit is certain to go to `point`
    mask repeats;   // the orbit itself repeats exactly, so that more steps cannot tell more
    real lag;       // a multiple of the period
    State point;
    State uncertainty;
    real log_multiplier;
    real peak_rounding;
};

INLINE Cycle refine(const Map& map, const State& anchor, real lag, double extinct_below) {
    const Set perturbed = open_to_perturbation(map, anchor);
    const Circuit first = circuit_from(map, anchor, lag, perturbed, extinct_below);
    const real first_log_multiplier = log_radius(first.jacobian);
    const mask survives = (lag > 0.0) & !has_ended(map, first.extent, anchor);

    // A second plain circuit sees the cycle from its other side, if the multiplier is negative.
    mask is_candidate = survives & (first_log_multiplier < 0.0);
    State point = first.end, last_on_course = point;
    Circuit circuit = circuit_from(map, point, select(is_candidate, lag, 0.0), perturbed, extinct_below);
    // A cycle may lie on a kink, and then it is rounding that picks the pieces.
    const mask is_at_rest =
        SMOOTH ? mask(false) : mask(stays(map, anchor, first.end) & stays(map, anchor, circuit.end));
    is_candidate = is_candidate & ((circuit.itinerary == first.itinerary) | is_at_rest) &
                   !has_ended(map, circuit.extent, anchor);

    mask closed, was_on_course(true);
    for (double slack = 2;; slack *= 2) {
        const mask on_course = (circuit.itinerary == first.itinerary) | is_at_rest;
        is_candidate = is_candidate & (on_course | was_on_course) & !circuit.extent.escaped();
        closed = is_candidate & on_course & closes(map, point, circuit, slack);
        if (slack == MOST_SLACK || !any(is_candidate & !closed)) break;

        // Past a border the cycle is either virtual or on the border itself. Backing off finds the latter.
        State backed_off;
        EACH_VARIABLE(i) backed_off[i] = fma(last_on_course[i] - point[i], BACKING_OFF, point[i]);
        last_on_course = select(on_course, point, last_on_course);
        was_on_course = on_course;
        point = select(closed, point, select(on_course, newton_step(map, point, circuit), backed_off));
        circuit = circuit_from(map, point, select(is_candidate, lag, 0.0), perturbed, extinct_below);
    }

    const real log_multiplier = log_radius(circuit.jacobian), margin = 1.0 - exp(log_multiplier);
    const real change = abs((1.0 - exp(first_log_multiplier)) - margin);
    const mask attracts = closed & (margin >= LEAST_MARGIN) & ((change <= margin * MOST_CHANGE) | is_at_rest);

    Cycle cycle;
    cycle.attracts = attracts;
    cycle.repeats = survives & (size(map.difference(first.end, anchor)) == 0.0);
    cycle.lag = lag;
    const State gap = map.difference(circuit.end, point);
    EACH_VARIABLE(i) {
        const real uncertainty =
            fma(abs(circuit.rounding[i]), ROUNDING_BOUND * EPSILON, abs(gap[i])) / margin;
        cycle.uncertainty[i] = select(attracts, uncertainty, 0.0);
        cycle.point[i] = select(attracts, select(is_snapped(point[i]), 0.0, point[i]), anchor[i]);
    }
    cycle.log_multiplier = select(attracts, log_multiplier, first_log_multiplier);
    cycle.peak_rounding = circuit.peak_rounding;
    return cycle;
}

INLINE Cycle select(mask condition, const Cycle& then, const Cycle& otherwise) {
    return {select(condition, then.attracts, otherwise.attracts),
            select(condition, then.repeats, otherwise.repeats),
            select(condition, then.lag, otherwise.lag),
            select(condition, then.point, otherwise.point),
            select(condition, then.uncertainty, otherwise.uncertainty),
            select(condition, then.log_multiplier, otherwise.log_multiplier),
            select(condition, then.peak_rounding, otherwise.peak_rounding)};
}

}  // namespace sweep
