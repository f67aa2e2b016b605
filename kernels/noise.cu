// Replicates of a noisy population. Item i is column i % columns of cell i / columns.
#include "noise/rows.h"
#include "noise/season.h"

namespace sweep {

struct Arguments {
    unsigned long long seed;
    int start_seed;  // tells draws of the start apart
    int is_demographic;
    int is_stationary;
    int is_quota;
    double extinct_below;  // negative if 0 is a state like any other

    int elapsed;  // steps before this launch; even
    int window;   // steps in it
    int discard;
    int harvest_from;

    int cells;
    int columns;
    int start_columns;         // 1 if a cell's replicates share their lowest start, else `columns`
    const double* cell;        // its index in the whole grid
    const double* replicate;   // the number of each column's
    const double* parameters;  // a row of cells for each of the model's, then sigma_env, rho and sigma_obs
    const double* lowest_start;
    const double* start_range;  // of each cell

    double* rows;  // one of all items for each Row
    int is_traced;
    double* stocks;  // if traced, a row of items after each step
    double* yields;
};

// Where the items of one call stand in each kind of array.
struct Places {
    Lanes items, cells, columns;
    long long stride;

    INLINE static Places of(const Arguments& a, int first, int end) {
        return {Lanes::consecutive(first, end),
                Lanes::listed(end - first, [&](int lane) { return (first + lane) / a.columns; }),
                Lanes::listed(end - first, [&](int lane) { return (first + lane) % a.columns; }),
                (long long)a.cells * a.columns};
    }

    INLINE Stream stream(const Arguments& a) const {
        return {a.seed, to_bits(columns.load(a.replicate)), to_bits(cells.load(a.cell))};
    }
};

INLINE real unless_extinct(const Arguments& a, real stock) {
    return select(stock < a.extinct_below, 0.0, stock);
}

INLINE void begin(const Arguments& a, int first, int end) {
    const Places at = Places::of(a, first, end);
    const real lowest = (a.start_columns == 1 ? at.cells : at.items).load(a.lowest_start);
    const real share = at.stream(a).uniforms(a.start_seed, START).first;
    const real stock = unless_extinct(a, max(fma(at.cells.load(a.start_range), share, lowest), 0.0));
    for (int row = 0; row < ROWS; ++row) at.items.store(a.rows + row * at.stride, row == STOCK ? stock : 0.0);
}

INLINE void tally(real* rows, const Season& season, bool is_first) {
    if (is_first) rows[FIRST_YIELD] = season.yield;
    const real excess = season.yield - rows[FIRST_YIELD];
    rows[EXCESS] = rows[EXCESS] + excess;
    rows[SQUARED_EXCESS] = fma(excess, excess, rows[SQUARED_EXCESS]);
    rows[HARVESTS] = select(season.yield > 0.0, rows[HARVESTS] + 1.0, rows[HARVESTS]);
    rows[STOCK_TOTAL] = rows[STOCK_TOTAL] + season.stock;
}

// What is skipped because no lane needs it would leave every lane's bits as they are.
INLINE void simulate(const Arguments& a, int first, int end) {
    const Places at = Places::of(a, first, end);
    real parameters[PARAMETERS + 3], rows[ROWS];
    for (int i = 0; i < PARAMETERS + 3; ++i)
        parameters[i] = at.cells.load(a.parameters + i * (long long)a.cells);
    for (int row = 0; row < ROWS; ++row) rows[row] = at.items.load(a.rows + row * at.stride);
    const Population population(parameters);
    const auto environment =
        Environment::of(parameters[PARAMETERS], parameters[PARAMETERS + 1], a.is_stationary);
    const real sigma_obs = parameters[PARAMETERS + 2];
    const bool is_variable = any(environment.sigma > 0.0), is_misjudged = any(sigma_obs > 0.0);
    const Stream stream = at.stream(a);
    Normals shocks{ENVIRONMENT}, errors{OBSERVATION};

    for (int step = a.elapsed; step < a.elapsed + a.window; ++step) {
        const real x = rows[STOCK];
        const mask is_extinct = x < a.extinct_below;
        Season season{0.0, 0.0};
        if (!all(is_extinct)) {
            real factor = 1.0, error = 1.0;
            if (is_variable) {
                rows[ANOMALY] = environment.anomaly(step, rows[ANOMALY], shocks.at(stream, step));
                factor = exp(rows[ANOMALY]);
            }
            if (is_misjudged) error = exp(sigma_obs * fma(sigma_obs, -0.5, errors.at(stream, step)));
            real f = select(is_extinct, 0.0, expected_stock(population, x, factor));
            if (a.is_demographic) f = poisson(f, stream, step);
            season = step < a.harvest_from ? Season{f, 0.0} : harvest(population, x, f, error, a.is_quota);
            season = {select(is_extinct, 0.0, unless_extinct(a, season.stock)),
                      select(is_extinct, 0.0, season.yield)};
        }
        rows[STOCK] = season.stock;
        if (step >= a.discard) tally(rows, season, step == a.discard);
        if (a.is_traced) {
            at.items.store(a.stocks + (step - a.elapsed) * at.stride, season.stock);
            at.items.store(a.yields + (step - a.elapsed) * at.stride, season.yield);
        }
    }
    for (int row = 0; row < ROWS; ++row) at.items.store(a.rows + row * at.stride, rows[row]);
}

}  // namespace sweep

KERNEL(begin)
KERNEL(simulate)
