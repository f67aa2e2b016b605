// What the generated Population is written in terms of.
#pragma once
#include "noise/binomial.h"

namespace sweep {

// All that a formula may use, besides the parameters.
struct Inputs {
    real x[VARIABLES];
    real f;                 // in a rule: the stock after growth
    real drawn[DRAWS + 1];  // by the number of the call in the text
};

struct Outputs {
    real next[VARIABLES];
    real yield;
};

template <int NUMBER>
struct Draw {};

template <int... NUMBERS>
struct Draws {};  // each after those that it uses

// The laws without arguments. The others are Poisson and Binomial.
struct Normal {};
struct Uniform {};

}  // namespace sweep
