// A counting sort of the returned orbits by their lag, as lanes wait for the longest lag among them.
#pragma once
#include "generated/outputs.h"
#include "orbit/queues.h"

namespace sweep {

// `lag_counts` begins as zeros: first the size of each class, and then how much of it is filled.
INLINE int lag_class(const Arguments& a, int orbit) { return (a.lag[orbit] - 1) * LAG_CLASSES / a.window; }

INLINE void count_lags(const Arguments& a, int first, int end) {
    for (int item = first; item < smaller(first + LANES, end); ++item) {
        take_slot(a.lag_counts + lag_class(a, a.queue[1 + item]));
    }
}

INLINE void sort_by_lag(const Arguments& a, int first, int end) {
    if (first == 0) a.returned[0] = length_of(a.queue);
    int previous = -1, before = 0;
    for (int item = first; item < smaller(first + LANES, end); ++item) {
        const int orbit = a.queue[1 + item], own = lag_class(a, orbit);
        if (own != previous) {
            before = 0;
            for (int shorter = 0; shorter < own; ++shorter) before += a.lag_counts[shorter];
            previous = own;
        }
        a.returned[1 + before + take_slot(a.lag_counts + LAG_CLASSES + own)] = orbit;
    }
}

}  // namespace sweep
