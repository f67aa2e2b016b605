// Poisson and binomial counts for a crowd, exact but for rounding.
//   1. Every replicate draws a pair of uniforms.
//   2. For a small mean, the first of them is inverted through the distribution function.
//   3. Otherwise the pair proposes a count under a hat, by transformed rejection (Hoermann 1993a, 1993b).
//      Most proposals lie under a squeeze, and stand at once.
//   4. The others are packed together and held against the mass itself. Those that fail draw again.
#pragma once
#include "noise/crowd.h"
#include "noise/stream.h"

namespace sweep {

constexpr double SMALL_MEAN = 10.0;  // the hats hold from here on
// Doubles stop counting individuals soon after this, and the standard deviation is 3e-8 of the mean.
constexpr double HUGE_MEAN = 1e15;
constexpr int MOST_BY_INVERSION = 49;  // with a small mean, the tail past this holds less than 1e-18
constexpr double SQUEEZED_MARGIN =
    0.07;  // the squeezes hold where the first uniform is this far from 0 and 1

// Takes the probabilities of 0, 1, 2, ... from `share` while it lasts. Both are kept multiplied by k!, which
// spares a division. `growth(k)` is k·P(k)/P(k - 1).
template <class Growth>
INLINE real inverted(real share, real mass, Growth growth) {
    real count = 0.0;
    for (int k = 1; k <= MOST_BY_INVERSION && any(share > mass); ++k) {
        count = select(share > mass, double(k), count);
        share = (share - mass) * double(k);
        mass = mass * growth(k);
    }
    return count;
}

struct Proposal {
    real count;
    real margin;         // of the first uniform, from 0 and 1
    real share;          // the second
    real height, scale;  // the count stands if height <= scale·P(count)
    mask is_squeezed;
};

// With u uniform about 0, the count is the whole number nearest to (2a/(1/2 - |u|) + b)·u + centre.
struct Hat {
    real a, b, centre, height, squeeze;

    INLINE Proposal propose(const Pair& shares) const {
        const real u = shares.first - 0.5, v = shares.second, margin = 0.5 - abs(u), steepness = 1.0 / margin;
        const real count = (fma(fma(a + a, steepness, b), u, centre) + ROUNDER) - ROUNDER;
        const mask is_squeezed = (margin >= SQUEEZED_MARGIN) & (v <= squeeze);
        return {count, margin, v, v * height, fma(a * steepness, steepness, b), is_squeezed};
    }
};

// A Law has a `mean`, `by_inversion`, `hat` and `accepts`.
// A mean of 0, past HUGE_MEAN or NaN is its own count.
template <class Law>
OUTLINE Crowd<real> counts_of(const Crowd<Law>& laws, const Crowd<Stream>& streams, Address at) {
    Crowd<real> counts;
    Crowd<Pair> shares;
    Subset small, doubtful;
    EACH_GROUP(g) {
        const real mean = counts[g] = laws[g].mean;
        const mask is_large = (mean >= SMALL_MEAN) & (mean <= HUGE_MEAN);
        shares[g] = streams[g].uniforms(at);
        small.add(g, (mean > 0.0) & (mean < SMALL_MEAN));
        if (!any(is_large)) continue;
        const Proposal proposal = laws[g].hat().propose(shares[g]);
        counts[g] = select(is_large, proposal.count, mean);
        doubtful.add(g, is_large & !proposal.is_squeezed);
    }
    while (small.members) {
        const Packed some = small.take();
        some.store(counts, some.load(laws).by_inversion(some.load(shares).first));
    }
    for (bool is_first = true; doubtful.members; is_first = false, ++at.purpose) {
        Subset rejected;
        while (doubtful.members) {
            const Packed some = doubtful.take();
            const Law law = some.load(laws);
            const Proposal proposal =
                law.hat().propose(is_first ? some.load(shares) : some.load(streams).uniforms(at));
            if (!is_first) some.store(counts, proposal.count);
            if (!all(proposal.is_squeezed))
                rejected.add(some, !(proposal.is_squeezed | law.accepts(proposal)));
        }
        doubtful = rejected;
    }
    return counts;
}

}  // namespace sweep
