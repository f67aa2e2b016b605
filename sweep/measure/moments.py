"""From sums over replicates to statistics and their standard errors. Replicates are independent."""

from collections.abc import Sequence

import numpy as np

from sweep.arrays import Array, Floats
from sweep.codegen import Program, assemble


def program() -> Program:
    return assemble("noise/pool", is_scalar=True)


def measures(variables: Sequence[str]) -> list[str]:
    """What kernels/noise/pool.cu sums, in its order: each as a sum and a sum of squares."""
    return [*program().enumerators("Measure")[:-1], *(f"{name}_mean" for name in variables)]


def added_in_order(total: Floats, blocks: Floats) -> Floats:
    """`total` plus each block in turn. `sum` would pair them, in a way that depends on their number."""
    with np.errstate(all="ignore"):
        return np.add.accumulate(np.concatenate([total[:, None], blocks], axis=1), axis=1)[:, -1]


def statistics(variables: Sequence[str], origins: Floats, totals: Floats, count: int) -> dict[str, Array]:
    """Every output of a noisy job. Only the risk has a value in a cell where a replicate diverged."""
    names = measures(variables)
    with np.errstate(all="ignore"):
        sums, squares = totals.T / count
        shifts, means, variances = (
            dict(zip(names, rows, strict=True)) for rows in (sums, origins.T + sums, squares - sums * sums)
        )
        measure_of = {"harvest_frequency": "FREQUENCY", "mean_yield": "YIELD"}
        measure_of |= {name: name for name in names[-len(variables) :]}
        found = {name: (means[measure], variances[measure]) for name, measure in measure_of.items()}
        is_finite = np.isfinite([value for value, _ in found.values()]).all(axis=0)
        found["yield_cv"] = _variation(shifts, means, variances)
        results = _with_error("extinction_risk", means["EXTINCT"], variances["EXTINCT"], count)
        for name, (value, variance) in found.items():
            results |= _with_error(name, np.where(is_finite, value, np.nan), variance, count)
        return results


def _variation(
    shifts: dict[str, Floats], means: dict[str, Floats], variances: dict[str, Floats]
) -> tuple[Floats, Floats]:
    """The CV of all yields together, and the variance of a replicate's influence on it (the delta method)."""
    shift = shifts["YIELD"]
    variance = np.maximum(means["SPREAD"] - shift * shift, 0)
    # The slopes of the CV's logarithm.
    by_spread = 0.5 / variance
    by_shift = -shift / variance - 1 / means["YIELD"]
    relative = (
        by_spread * by_spread * variances["SPREAD"]
        + 2 * by_spread * by_shift * (shifts["PRODUCT"] - shifts["SPREAD"] * shift)
        + by_shift * by_shift * variances["YIELD"]
    )
    cv = np.sqrt(variance) / means["YIELD"]
    return cv, np.where(variance > 0, cv * cv * relative, 0.0)


def _with_error(name: str, value: Floats, variance: Floats, count: int) -> dict[str, Array]:
    error = np.sqrt(np.maximum(variance, 0) / (count - 1))
    error = np.where(np.isnan(value) | (count == 1), np.nan, error)
    # Processors differ in the signs of their NaNs.
    return {
        key: np.where(np.isnan(array), np.nan, array).astype(np.float32)
        for key, array in ((name, value), (f"{name}_se", error))
    }
