// A growing union of intervals, kept in order. Scalar code only.
#pragma once
#include "bands/laps.h"

namespace sweep {

struct Cover {
    static constexpr int CAPACITY = 256;
    Interval parts[CAPACITY];
    bool is_new[CAPACITY];  // has grown since its image was last added
    int count;
    double resolution;  // smaller gaps and gains are ignored

    // Fails if there is no room.
    INLINE bool add(Interval x) {
        int first = 0;
        while (first < count && parts[first].high + resolution < x.low) ++first;
        int end = first;
        while (end < count && parts[end].low - resolution <= x.high) ++end;

        const bool touches = end > first;
        if (touches && parts[first].low - resolution <= x.low && x.high <= parts[first].high + resolution)
            return true;
        if (touches) x = {min(x.low, parts[first].low), max(x.high, parts[end - 1].high)};
        if (!touches && count == CAPACITY) return false;

        const int shift = first + 1 - end;
        for (int k = 0; k < count - end; ++k) {
            const int from = shift > 0 ? count - 1 - k : end + k;
            parts[from + shift] = parts[from];
            is_new[from + shift] = is_new[from];
        }
        count += shift;
        parts[first] = x;
        is_new[first] = true;
        return true;
    }

    // Takes the next part that has grown.
    INLINE bool take_new(Interval& part) {
        for (int i = 0; i < count; ++i) {
            if (!is_new[i]) continue;
            is_new[i] = false;
            part = parts[i];
            return true;
        }
        return false;
    }
};

}  // namespace sweep
