// Sums over a block of one cell's replicates, in their order. Item i is block i % blocks of cell i / blocks.
// Each statistic is measured from that of the cell's column 0, so that a small spread keeps its digits.
#include "noise/rows.h"

namespace sweep {

struct Arguments {
    int cells;
    int columns;
    int first_column;  // of block 0; it is 1 if column 0 is there only to be measured from
    int blocks;
    int block_size;
    int measured;  // steps
    double extinct_below;
    const double* rows;
    double* origins;  // a Replicate for each cell
    double* sums;     // a Sums for each item
};

// Means over the measured steps, and the variance of the yield.
struct Replicate {
    double frequency, stock, yield, variance;

    INLINE static Replicate at(const Arguments& a, const double* column) {
        const long long stride = (long long)a.cells * a.columns;
        const double steps = a.measured, excess = column[EXCESS * stride] / steps;
        return {column[HARVESTS * stride] / steps, column[STOCK_TOTAL * stride] / steps,
                column[FIRST_YIELD * stride] + excess,
                column[SQUARED_EXCESS * stride] / steps - excess * excess};
    }
};

struct Moments {
    double sum, squares;

    INLINE void add(double x) {
        sum += x;
        squares += x * x;
    }
};

// sweep/measure/moments.py has the same layout.
struct Sums {
    Moments extinct, frequency, stock, yield;
    Moments spread;   // of the mean square of a replicate's yields about the origin's mean
    double products;  // of `yield` and `spread`
};

INLINE void pool(const Arguments& a, int item, int) {
    const int cell = item / a.blocks, block = item % a.blocks, first = a.first_column + block * a.block_size;
    const double* columns = a.rows + (long long)cell * a.columns;
    const Replicate origin = Replicate::at(a, columns);
    Sums sums{};
    for (int column = first; column < first + a.block_size && column < a.columns; ++column) {
        const Replicate replicate = Replicate::at(a, columns + column);
        const double yield = replicate.yield - origin.yield;
        const double spread = (replicate.variance - origin.variance) + yield * yield;
        sums.extinct.add(columns[STOCK * (long long)a.cells * a.columns + column] < a.extinct_below);
        sums.frequency.add(replicate.frequency - origin.frequency);
        sums.stock.add(replicate.stock - origin.stock);
        sums.yield.add(yield);
        sums.spread.add(spread);
        sums.products += yield * spread;
    }
    reinterpret_cast<Sums*>(a.sums)[item] = sums;
    if (block == 0) reinterpret_cast<Replicate*>(a.origins)[cell] = origin;
}

}  // namespace sweep

KERNEL(pool)
