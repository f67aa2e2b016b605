// The arguments of noise.cu. Item i is column i % columns of cell i / columns.
#pragma once
#include "noise/crowd.h"
#include "noise/stream.h"

namespace sweep {

struct Arguments {
    unsigned long long seed;
    double extinct_below;  // ends a replicate whose stocks add up to less

    // For a model of growth and a rule.
    int is_demographic;
    int is_stationary;
    int is_quota;
    double least_stock;  // a smaller one becomes 0
    int harvest_from;

    int elapsed;  // steps before this launch; even
    int window;   // steps in it
    int discard;

    int cells;
    int columns;
    const double* cell;        // its index in the whole grid
    const double* replicate;   // the number of each column's
    const double* parameters;  // a row of cells for each of the model's, and then for the strengths of noise

    int variable;       // whose start is drawn
    int start_seed;     // tells such draws apart
    int start_columns;  // 1 if a cell's replicates share the two arrays below, else `columns`
    const double* lowest_start;
    const double* start_range;

    double* rows;  // one of all items for each Row
    int is_traced;
    double* traces;  // if traced, for each step a row of items for each reported variable, and one of yields
};

// Where the items of one group stand in each kind of array.
struct Places {
    Lanes items, cells, columns;
    long long stride;

    INLINE static Places of(const Arguments& a, int group, int first_of_crowd, int end) {
        const int first = first_of_group(group, first_of_crowd, end);
        return {Lanes::consecutive(first, end),
                Lanes::listed(end - first, [&](int lane) { return (first + lane) / a.columns; }),
                Lanes::listed(end - first, [&](int lane) { return (first + lane) % a.columns; }),
                (long long)a.cells * a.columns};
    }

    INLINE Stream stream(const Arguments& a) const {
        return {to_bits(columns.load(a.replicate)), to_bits(cells.load(a.cell))};
    }

    INLINE real parameter(const Arguments& a, int i) const {
        return cells.load(a.parameters + i * (long long)a.cells);
    }
    INLINE real row(const Arguments& a, int row) const { return items.load(a.rows + row * stride); }
    INLINE void set_row(const Arguments& a, int row, real value) const {
        items.store(a.rows + row * stride, value);
    }
};

}  // namespace sweep
