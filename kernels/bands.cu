// Counts the bands of a chaotic attractor of one variable, by iterating intervals: samples would show
// thinly visited parts as gaps. The attractor is the union of the images of any interval inside it.
#include "bands/cover.h"

namespace sweep {

struct Arguments {
    int most_steps;
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;
    const double* state;
    const double* minimum;
    const double* maximum;
    const double* lyapunov;
    int* bands;  // 0 if they cannot be counted
};

// Lets the map stretch a speck of the attractor to a good part of a band, keeping the longest piece at cuts.
INLINE Interval stretch(const Map& map, const Laps& laps, Interval x, int steps) {
    for (int step = 0; step < steps && laps.covers(x); ++step) {
        Interval longest{x.low, -infinity()};
        laps.images(map, x, [&](Interval image, bool) {
            if (image.length() > longest.length()) longest = image;
        });
        x = longest;
    }
    return x;
}

INLINE int bands_around(const Map& map, double x, Interval seen, double lyapunov, int most_steps) {
    const double range = seen.length();
    Laps laps;
    if (!laps.scan(map, {seen.low - range * 0.5, seen.high + range * 0.5})) return 0;

    const Interval speck{x - range * 1e-10, x + range * 1e-10};
    Cover cover;
    cover.count = 0;
    cover.resolution = range * 1e-12;
    bool closes = cover.add(stretch(map, laps, speck, int(min(64.0 / lyapunov, most_steps))));

    Interval part;
    for (int step = 0; closes && cover.take_new(part); ++step) {
        closes = step < most_steps && part.length() >= 0.0 && laps.covers(part);
        laps.images(map, part,
                    [&](Interval image, bool dies) { closes = closes && !dies && cover.add(image); });
    }
    return closes ? cover.count : 0;
}

INLINE void count_bands(const Arguments& a, int i, int end) {
    const Map map = load_map(a, Lanes::consecutive(i, end));
    a.bands[i] = bands_around(map, a.state[i], {a.minimum[i], a.maximum[i]}, a.lyapunov[i], a.most_steps);
}

}  // namespace sweep

KERNEL(count_bands)
