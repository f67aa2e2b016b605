// Laps: the intervals on which a map of one variable is smooth and monotone. Scalar code only.
#pragma once
#include "map.h"

namespace sweep {

struct Interval {
    double low, high;

    INLINE double length() const { return high - low; }
};

INLINE Step step_from(const Map& map, double x) { return rare_step(map, uniform(x)); }

struct Laps {
    static constexpr int CAPACITY = 64;
    static constexpr int SAMPLES = 512;  // two turning points between neighbouring samples are missed
    static constexpr int HALVINGS = 64;  // bring a border's two sides within rounding of the range
    Interval laps[CAPACITY];
    int count;

    // Samples the range, and bisects wherever neighbours differ. Fails if there are too many laps.
    INLINE bool scan(const Map& map, Interval range) {
        count = 1;
        laps[0] = range;
        double left = range.low, kind = kind_at(map, left);
        for (int sample = 1; sample <= SAMPLES; ++sample) {
            const double right = range.low + range.length() * (double(sample) / SAMPLES);
            for (const double last_kind = kind_at(map, right); kind != last_kind; kind = kind_at(map, left)) {
                if (count == CAPACITY) return false;
                const Interval border = bisect(map, {left, right}, kind);
                laps[count - 1].high = border.low;
                laps[count++] = {left = border.high, range.high};
            }
            left = right;
        }
        return true;
    }

    INLINE bool covers(Interval x) const { return laps[0].low <= x.low && x.high <= laps[count - 1].high; }

    // Calls `take` with the image of each lap's share of `x`, and whether the population dies there.
    template <class Take>
    INLINE void images(const Map& map, Interval x, Take take) const {
        for (int i = 0; i < count && laps[i].low <= x.high; ++i) {
            if (laps[i].high < x.low) continue;
            const Step a = step_from(map, max(x.low, laps[i].low)),
                       b = step_from(map, min(x.high, laps[i].high));
            const Interval image =
                a.next[0] <= b.next[0] ? Interval{a.next[0], b.next[0]} : Interval{b.next[0], a.next[0]};
            take(image, EXTINCTION && a.killed && b.killed);
        }
    }

    INLINE static double kind_at(const Map& map, double x) {
        const double kind = lap_of(step_from(map, x));
        return isnan(kind) ? infinity() : kind;
    }

    INLINE static Interval bisect(const Map& map, Interval x, double kind_of_low) {
        for (int halving = 0; halving < HALVINGS; ++halving) {
            const double middle = x.low + x.length() * 0.5;
            (kind_at(map, middle) == kind_of_low ? x.low : x.high) = middle;
        }
        return x;
    }
};

}  // namespace sweep
