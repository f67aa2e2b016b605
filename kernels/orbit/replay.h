// Takes the steps that each orbit was measured over once more, for an output that is only given on request.
//
// A Measurement is made of `real`s, and has
//     static real length(course)                         the steps that it needs; 0 if it needs none
//     static void record_without_steps(a, orbits, course)
//     static Measurement from(map, course)
//     void add(map, course, x, step, taken)              lanes that are done go on getting steps
//     void record(a, orbits, course) const
#pragma once
#include "generated/regime.h"
#include "orbit/birkhoff.h"
#include "orbit/pause.h"
#include "orbit/queues.h"

namespace sweep {

// What the orbit algorithm recorded.
struct Course {
    real outcome, regime, steps;
    State origin;

    INLINE static Course of(const Arguments& a, const Lanes& orbits, const Map& map) {
        Course course{output::OUTCOME::load(a, orbits), output::REGIME::load(a, orbits),
                      output::OBSERVED::load(a, orbits), output::ORIGIN::load_state(a, orbits)};
        // An attracting 0 is a cycle as well, and is approached from beside it.
        const mask faded = course.outcome == FADED;
        if (EXTINCTION && any(faded)) {
            course.steps = select(faded, season_at_zero(map, course.origin), course.steps);
            course.origin = select(faded, made_rare(course.origin, Set::of(POPULATION)), course.origin);
        }
        return course;
    }

    INLINE mask is_cycle() const { return (outcome == CLOSED) | (outcome == STALLED) | (outcome == FADED); }
    INLINE mask is_torus() const { return mask(HAS_TORI) & (regime == regime::QUASIPERIODIC); }

    // The weight of a step in its half of the course, as in the observation.
    INLINE real weight_in_half(real taken) const {
        const real half = floor(steps * 0.5);
        return birkhoff_weight((select(taken < half, taken, taken - half) + 1.0) / (half + 1.0));
    }
};

template <class Measurement>
INLINE void replay(const Arguments& a, int first, int end) {
    if (first >= length_of(a.queue)) return;
    const Lanes orbits = queued(a.queue, first, end);
    const Map map = load_map(a, orbits);
    const Course course = Course::of(a, orbits, map);
    const real length = Measurement::length(course);
    if (any(length == 0.0)) Measurement::record_without_steps(a, orbits.where(length == 0.0), course);

    const bool is_first = a.progress == 0;
    State x = is_first ? course.origin : load_state(orbits, a.state, a.stride);
    Measurement measurement = is_first ? Measurement::from(map, course) : resume<Measurement>(a, orbits);
    const long long stop = a.progress + a.window, longest = (long long)largest_lane(length);
    for (long long taken = a.progress; taken < stop && taken < longest;) {
        const Step step = map(x);
        measurement.add(map, course, x, step, taken);
        x = step.next;
        const mask is_done = length == double(++taken);
        if (any(is_done)) Measurement(measurement).record(a, orbits.where(is_done), course);
    }
    if (longest <= stop) return;
    pause(a, orbits, measurement);
    store_state(orbits, a.state, a.stride, x);
    append(orbits.where(length > double(stop)), a.live);
}

}  // namespace sweep
