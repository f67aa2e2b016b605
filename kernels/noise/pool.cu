// Sums over a block of one cell's replicates, in their order. Item i is block i % blocks of cell i / blocks.
// Each measure is taken from its origin, the cell's column 0, so that a small spread keeps its digits.
#include "noise/rows.h"

namespace sweep {

// Of one replicate. SPREAD is the mean square of its yields about the origin's mean, and PRODUCT is that
// times YIELD. From MEANS on comes the mean of each reported variable.
// sweep/measure/moments.py reads these names.
enum Measure { EXTINCT, FREQUENCY, YIELD, SPREAD, PRODUCT, MEANS };

struct Arguments {
    int cells;
    int columns;
    int first_column;  // of block 0; it is 1 if column 0 is there only to be measured from
    int blocks;
    int block_size;
    int reported;  // variables
    int measured;  // steps
    const double* rows;
    double* origins;  // for each cell, each Measure
    double* sums;     // for each item, the Moments of each Measure
};

struct Moments {
    double sum, squares;

    INLINE void add(double x) {
        sum += x;
        squares += x * x;
    }

    INLINE void store(double* sums, int measure) const {
        sums[2 * measure] = sum;
        sums[2 * measure + 1] = squares;
    }
};

// A replicate's column of the rows.
struct Replicate {
    const double* column;
    long long stride;
    double steps;

    INLINE double operator[](int row) const { return column[row * stride]; }
    INLINE double mean(int row) const { return (*this)[row] / steps; }
    INLINE double yield() const { return (*this)[FIRST_YIELD] + mean(EXCESS); }
    INLINE double yield_variance() const { return mean(SQUARED_EXCESS) - mean(EXCESS) * mean(EXCESS); }
    INLINE Replicate plus(int columns) const { return {column + columns, stride, steps}; }
};

INLINE void pool(const Arguments& a, int item, int) {
    const int cell = item / a.blocks, block = item % a.blocks, first = a.first_column + block * a.block_size;
    const int end = first + a.block_size < a.columns ? first + a.block_size : a.columns;
    const Replicate origin{a.rows + (long long)cell * a.columns, (long long)a.cells * a.columns,
                           double(a.measured)};
    double* sums = a.sums + 2ll * item * (MEANS + a.reported);
    double* origins = a.origins + (long long)cell * (MEANS + a.reported);

    Moments moments[MEANS] = {};
    for (int column = first; column < end; ++column) {
        const Replicate replicate = origin.plus(column);
        const double yield = replicate.yield() - origin.yield();
        const double spread = (replicate.yield_variance() - origin.yield_variance()) + yield * yield;
        moments[EXTINCT].add(replicate[IS_EXTINCT]);
        moments[FREQUENCY].add(replicate.mean(HARVESTS) - origin.mean(HARVESTS));
        moments[YIELD].add(yield);
        moments[SPREAD].add(spread);
        moments[PRODUCT].add(yield * spread);
    }
    for (int measure = 0; measure < MEANS; ++measure) moments[measure].store(sums, measure);

    for (int i = 0; i < a.reported; ++i) {
        Moments means{};
        for (int column = first; column < end; ++column)
            means.add(origin.plus(column).mean(TOTALS + i) - origin.mean(TOTALS + i));
        means.store(sums, MEANS + i);
        if (block == 0) origins[MEANS + i] = origin.mean(TOTALS + i);
    }
    if (block > 0) return;
    origins[EXTINCT] = origins[PRODUCT] = 0.0;
    origins[FREQUENCY] = origin.mean(HARVESTS);
    origins[YIELD] = origin.yield();
    origins[SPREAD] = origin.yield_variance();
}

}  // namespace sweep

KERNEL(pool)
