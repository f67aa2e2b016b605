"""From sums over replicates to statistics and their standard errors. Replicates are independent."""

import numpy as np

from sweep.arrays import Array, Floats

# The structs of kernels/noise/pool.cu.
_MOMENTS = np.dtype([("sum", float), ("squares", float)])
ORIGIN = np.dtype([(name, float) for name in ("frequency", "stock", "yield", "variance")])
SUMS = np.dtype(
    [
        *((name, _MOMENTS) for name in ("extinct", "frequency", "stock", "yield", "spread")),
        ("products", float),
    ]
)
_MEANS = {"harvest_frequency": "frequency", "x_mean": "stock", "mean_yield": "yield"}


def added_in_order(total: Floats, blocks: Floats) -> Floats:
    """`total` plus each block in turn. `sum` would pair them, in a way that depends on their number."""
    with np.errstate(all="ignore"):
        return np.add.accumulate(np.concatenate([total[:, None], blocks], axis=1), axis=1)[:, -1]


def statistics(origins: Array, totals: Floats, count: int) -> dict[str, Array]:
    """Every output of a noisy job. Only the risk has a value in a cell where a replicate diverged."""
    means = (totals / count).view(SUMS)[:, 0]
    with np.errstate(all="ignore"):
        values = {name: origins[field] + means[field]["sum"] for name, field in _MEANS.items()}
        variances = {name: _variance(means[field]) for name, field in _MEANS.items()}
        values["yield_cv"], variances["yield_cv"] = _variation(origins, means, values["mean_yield"])
        is_finite = np.isfinite(values["x_mean"]) & np.isfinite(values["mean_yield"])
        results: dict[str, Array] = {}
        for name, value in values.items():
            results |= _with_error(name, np.where(is_finite, value, np.nan), variances[name], count)
        extinct = means["extinct"]
        return results | _with_error("extinction_risk", extinct["sum"], _variance(extinct), count)


def _variance(means: Array) -> Floats:
    return np.asarray(means["squares"] - means["sum"] * means["sum"])


def _variation(origins: Array, means: Array, mean_yield: Floats) -> tuple[Floats, Floats]:
    """The CV of all yields together, and the variance of a replicate's influence on it (the delta method)."""
    shift, spread = means["yield"]["sum"], means["spread"]["sum"]
    variance = np.maximum(origins["variance"] + spread - shift * shift, 0)
    # The slopes of the CV's logarithm.
    by_spread = 0.5 / variance
    by_shift = -shift / variance - 1 / mean_yield
    relative = (
        by_spread * by_spread * _variance(means["spread"])
        + 2 * by_spread * by_shift * (means["products"] - spread * shift)
        + by_shift * by_shift * _variance(means["yield"])
    )
    cv = np.sqrt(variance) / mean_yield
    return cv, np.where(variance > 0, cv * cv * relative, 0.0)


def _with_error(name: str, value: Floats, variance: Floats, count: int) -> dict[str, Array]:
    error = np.sqrt(np.maximum(variance, 0) / (count - 1))
    error = np.where(np.isnan(value) | (count == 1), np.nan, error)
    # Processors differ in the signs of their NaNs.
    return {
        key: np.where(np.isnan(array), np.nan, array).astype(np.float32)
        for key, array in ((name, value), (f"{name}_se", error))
    }
