// States of a map of VARIABLES variables, and one step between two of them.
#pragma once
#include "number/functions.h"

namespace sweep {

#define EACH_VARIABLE(i) for (int i = 0; i < VARIABLES; ++i)

constexpr unsigned EVERY_VARIABLE = (1u << VARIABLES) - 1;
constexpr unsigned POPULATION = STOCKS | STOCK_HISTORIES;  // all 0 when it is extinct
constexpr unsigned MOVABLE = EVERY_VARIABLE & ~CLOCKS;     // those that can be perturbed

INLINE constexpr bool is_stock(int i) { return STOCKS >> i & 1; }
INLINE constexpr bool is_population(int i) { return POPULATION >> i & 1; }
INLINE constexpr bool is_angle(int i) { return ANGLES >> i & 1; }
INLINE constexpr bool is_clock(int i) { return CLOCKS >> i & 1; }

template <class T>
struct PerVariable {
    T entries[VARIABLES];

    INLINE T& operator[](int i) { return entries[i]; }
    INLINE const T& operator[](int i) const { return entries[i]; }
};

using State = PerVariable<real>;
using Matrix = PerVariable<State>;  // a list of rows

// Some of the variables, in each lane its own.
struct Set {
    mask has[VARIABLES];

    INLINE mask& operator[](int i) { return has[i]; }
    INLINE const mask& operator[](int i) const { return has[i]; }

    INLINE static Set of(unsigned variables) {
        Set set;
        EACH_VARIABLE(i) set[i] = mask((variables >> i & 1) != 0);
        return set;
    }

    // From and to a number with a bit for each variable.
    INLINE static Set decoded(real code) {
        Set set;
        EACH_VARIABLE(i) set[i] = to_real(to_bits(code) & (1ull << i)) > 0.0;
        return set;
    }

    INLINE real encoded() const {
        real code = 0.0;
        EACH_VARIABLE(i) code = select(has[i], code + double(1 << i), code);
        return code;
    }
};

INLINE Set operator!(Set set) {
    EACH_VARIABLE(i) set[i] = !set[i];
    return set;
}

INLINE Set operator&(Set a, const Set& b) {
    EACH_VARIABLE(i) a[i] = a[i] & b[i];
    return a;
}

INLINE Set operator|(Set a, const Set& b) {
    EACH_VARIABLE(i) a[i] = a[i] | b[i];
    return a;
}

INLINE Set select(mask condition, Set then, const Set& otherwise) {
    EACH_VARIABLE(i) then[i] = select(condition, then[i], otherwise[i]);
    return then;
}

INLINE mask any_of(const Set& set) {
    mask found = set[0];
    for (int i = 1; i < VARIABLES; ++i) found = found | set[i];
    return found;
}

// All that the generated Map knows about a step. The compiler drops what a caller does not read.
struct Step {
    State next;
    Matrix jacobian;
    real yield;
    real branch;  // the code of the step's letter in symbolic words
    real piece;   // differs between any two smooth pieces of the map
    mask killed;  // the step ends at 0 by design, and not by rounding or underflow
};

INLINE State uniform(real value) {
    State state;
    EACH_VARIABLE(i) state[i] = value;
    return state;
}

template <class T>
INLINE PerVariable<T> select(mask condition, PerVariable<T> then, const PerVariable<T>& otherwise) {
    EACH_VARIABLE(i) then[i] = select(condition, then[i], otherwise[i]);
    return then;
}

INLINE real times(real x, real factor) { return x * factor; }

template <class T>
INLINE PerVariable<T> times(PerVariable<T> x, real factor) {
    EACH_VARIABLE(i) x[i] = times(x[i], factor);
    return x;
}

// The sum of the entries' sizes. NaN if any entry is.
INLINE real size(real x) { return abs(x); }

template <class T>
INLINE real size(const PerVariable<T>& x) {
    real total = size(x[0]);
    for (int i = 1; i < VARIABLES; ++i) total = total + size(x[i]);
    return total;
}

// The size of the variables in a set, which has a bit for each.
template <unsigned SET>
INLINE real size_of(const State& x) {
    real total = 0.0;
    EACH_VARIABLE(i) {
        if (SET >> i & 1) total = SET & ((1u << i) - 1) ? total + abs(x[i]) : abs(x[i]);
    }
    return total;
}

// The whole population, without histories, angles and clocks.
INLINE real stock(const State& x) { return size_of<STOCKS>(x); }

INLINE mask within(const State& difference, const State& tolerance) {
    mask near = abs(difference[0]) <= tolerance[0];
    for (int i = 1; i < VARIABLES; ++i) near = near & (abs(difference[i]) <= tolerance[i]);
    return near;
}

// The difference of two angles, the short way round.
INLINE real shortest_arc(real difference, real full_turn) {
    return fma(-full_turn, nearest_whole(difference * (1.0 / full_turn)), difference);
}

// An array of states has a row of `stride` entries for each variable.
template <class T>
INLINE State load_state(const Lanes& orbits, const T* array, long long stride) {
    State state;
    EACH_VARIABLE(i) state[i] = orbits.load(array + i * stride);
    return state;
}

template <class Orbits>
INLINE void store_state(const Orbits& orbits, double* array, long long stride, const State& state) {
    EACH_VARIABLE(i) orbits.store(array + i * stride, state[i]);
}

}  // namespace sweep
