// What every stage of the orbit algorithm is given. Python reads this struct to type its launches.
#pragma once

namespace sweep {

enum Queue { LIVE, RETURNED, SUSPECT };

struct Arguments {
    // The stage takes its orbits from `queue` and passes them on to the next three.
    const int* queue;
    int* live;      // still unsettled after the window
    int* returned;  // came back near the window's first state
    int* suspect;   // may have ended during the window
    int* lengths;   // of those three, by Queue

    int window;       // steps in this round
    int elapsed;      // steps before it
    int observation;  // steps in the whole observation
    int progress;     // steps of it before this round
    int is_last_attempt;
    double extinct_below;

    // The other arrays have rows of `stride` entries, one for each orbit.
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;

    double* state;
    const double* reach;  // the size of the start
    unsigned char* wary;  // the last near-return was a false one
    int* lag;             // of the near-return
    double* paused;       // an observation that takes several rounds

    unsigned char* outcome;
    int* observed;
    float* lyapunov;
    float* mean;
    double* minimum;
    float* maximum;
    float* mean_yield;
    float* yield_cv;
    float* harvest_frequency;
    float* extinction_time;
};

}  // namespace sweep
