// Keeps a measurement from one round to the next. It must be made of `real`s alone.
#pragma once
#include "generated/outputs.h"

namespace sweep {

template <class Measurement>
struct Paused {
    static constexpr int ROWS = sizeof(Measurement) / sizeof(real);
    static_assert(ROWS <= PAUSED_ROWS, "raise paused_rows in sweep/codegen/outputs_source.py");
    real row[ROWS];
};

template <class Measurement>
INLINE void pause(const Arguments& a, const Lanes& orbits, const Measurement& measurement) {
    Paused<Measurement> rows;
    copy_bytes(&rows, &measurement, sizeof rows);
    for (long long i = 0; i < rows.ROWS; ++i) orbits.store(a.paused + i * a.stride, rows.row[i]);
}

template <class Measurement>
INLINE Measurement resume(const Arguments& a, const Lanes& orbits) {
    Paused<Measurement> rows;
    for (long long i = 0; i < rows.ROWS; ++i) rows.row[i] = orbits.load(a.paused + i * a.stride);
    Measurement measurement;
    copy_bytes(&measurement, &rows, sizeof rows);
    return measurement;
}

}  // namespace sweep
