// What every kernel that works on a batch of orbits is given. Python reads this struct to type its launches.
#pragma once

namespace sweep {

struct Arguments {
    // A queue is its length, and then that many orbits. A stage takes its orbits from the first of these, and
    // passes those that it has not finished on to the others.
    const int* queue;
    int* live;      // go on in the next round
    int* returned;  // came back near the window's first state
    int* suspect;   // may have ended during the window
    int* unnamed;   // were observed, and need more steps
    int* chaotic;   // were observed and recorded as chaotic, which may yet prove to be a transient

    int window;          // steps in this round
    int elapsed;         // steps before it
    int observation;     // steps in the whole observation
    long long progress;  // steps of it before this round
    int is_trial;        // the observation counts only if it shows chaos; other orbits stay where they were
    int is_early;        // it is a trial before the transient is over
    int is_last_attempt;
    int max_period;
    double extinct_below;

    // The other arrays have rows of `stride` entries, one for each orbit.
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;

    double* state;
    double* start_size;
    unsigned char* is_strict;  // the last return was a false one
    int* lost;                 // a bit for each variable that rounding or underflow has made 0
    int* lag;                  // of the return
    int* lag_counts;           // for the sort
    double* paused;            // a measurement that takes several rounds

    unsigned char* results;
    const long long* offsets;  // in `results`, of each row of the outputs; negative if it is not wanted
};

}  // namespace sweep
