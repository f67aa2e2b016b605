// Counts the bands of a chaotic attractor of one variable, by iterating intervals: samples would show
// thinly visited parts as gaps. The attractor is the union of the images of any interval inside it.
//
// 1. Cut the neighbourhood of the orbit into laps, on each of which an interval's image is an interval.
// 2. Let the map stretch a speck round the orbit's last state, until it is a good part of a band.
// 3. Add the images of that interval to a cover, until nothing is new. The cover's parts are the bands.
//
// Steps 2 and 3 can pause, so that a launch stays short however many orbits it has.
#include "bands/cover.h"

namespace sweep {

struct Arguments {
    int window;  // the steps of this launch
    int stride;
    const double* fixed;
    const int* row_of;
    const double* varying;
    const double* state;
    const double* minimum;
    const double* maximum;
    const double* lyapunov;
    double* progress;  // a Progress for each orbit
    int* bands;        // UNCOUNTABLE, UNFINISHED or the number
};

constexpr int UNCOUNTABLE = 0, UNFINISHED = -1;
constexpr int MOST_STEPS = 1 << 15;  // of stretching, and again of covering

// These three are shares of the range that the orbit was seen in.
constexpr double MARGIN = 0.5;        // the attractor's thin ends may lie beyond what was seen
constexpr double SPECK = 1e-10;       // surely inside a band, and still far above rounding
constexpr double RESOLUTION = 1e-12;  // smaller gaps and gains are rounding
// The speck needs 23 e-foldings to reach full size. The rest allows for slow stretches and for cuts.
constexpr double E_FOLDINGS = 64.0;

struct Progress {
    int stretches_left, coverings_left;
    Interval speck;
    Laps laps;
    Cover cover;
};

INLINE Progress& progress_of(const Arguments& a, int i) { return reinterpret_cast<Progress*>(a.progress)[i]; }

// The longest piece of the image, where it is cut.
INLINE Interval stretched(const Map& map, const Laps& laps, Interval x) {
    Interval longest{x.low, -infinity()};
    laps.images(map, x, [&](Interval image, bool) {
        if (image.length() > longest.length()) longest = image;
    });
    return longest;
}

INLINE int advance(const Map& map, Progress& p, int steps) {
    for (; p.stretches_left > 0 && p.laps.covers(p.speck); --p.stretches_left) {
        if (steps-- == 0) return UNFINISHED;
        p.speck = stretched(map, p.laps, p.speck);
    }
    if (p.cover.count == 0) p.cover.add(p.speck);

    for (Interval part; steps-- > 0;) {
        if (!p.cover.take_new(part)) return p.cover.count;
        bool can_close = p.coverings_left-- > 0 && part.length() >= 0.0 && p.laps.covers(part);
        p.laps.images(map, part, [&](Interval image, bool dies) {
            can_close = can_close && !dies && p.cover.add(image);
        });
        if (!can_close) return UNCOUNTABLE;
    }
    return UNFINISHED;
}

// Tells the host how many doubles of `progress` an orbit needs.
INLINE void size_progress(const Arguments& a, int, int) { a.bands[0] = sizeof(Progress) / sizeof(double); }

INLINE void find_laps(const Arguments& a, int i, int end) {
    const Map map = load_map(a, Lanes::consecutive(i, end));
    const double x = a.state[i], range = a.maximum[i] - a.minimum[i];
    Progress& p = progress_of(a, i);
    p.stretches_left = int(min(E_FOLDINGS / a.lyapunov[i], MOST_STEPS));
    p.coverings_left = MOST_STEPS;
    p.speck = {x - range * SPECK, x + range * SPECK};
    p.cover.count = 0;
    p.cover.resolution = range * RESOLUTION;
    const bool has_few = p.laps.scan(map, {a.minimum[i] - range * MARGIN, a.maximum[i] + range * MARGIN});
    a.bands[i] = has_few ? UNFINISHED : UNCOUNTABLE;
}

INLINE void count_bands(const Arguments& a, int i, int end) {
    if (a.bands[i] != UNFINISHED) return;
    a.bands[i] = advance(load_map(a, Lanes::consecutive(i, end)), progress_of(a, i), a.window);
}

}  // namespace sweep

KERNEL(size_progress)
KERNEL(find_laps)
KERNEL(count_bands)
