"""The regimes of a stored result under other thresholds."""

from dataclasses import replace

import numpy as np
import xarray as xr

from sweep.analysis.results import require
from sweep.errors import JobError
from sweep.job import Job, fields
from sweep.model.faces import stocks
from sweep.regime import Regime, Thresholds, name_regimes, periods
from sweep.store import job_of

_MEASURED = ("outcome", "lyapunov", "observed")


def classify(
    ds: xr.Dataset,
    *,
    max_period: int | None = None,
    min_lyapunov: float = Thresholds.min_lyapunov,
    chaotic_growth: float = Thresholds.chaotic_growth,
    neutral_growth: float = Thresholds.neutral_growth,
    extinct_below: float | None = None,
) -> xr.Dataset:
    """A copy of a result with `regime` and `period` named again. It is lazy if the result is.

    - `max_period`: longer cycles are undecided. The job's own by default.
    - `min_lyapunov`: chaos needs an exponent above this.
    - `chaotic_growth`: it also needs the exponent times the steps observed to reach this.
    - `neutral_growth`: quasiperiodicity needs that product to be no larger than this in size.
    - `extinct_below`: an attractor whose least stock is below this is extinct. Its statistics stay.
    """
    job = job_of(ds)
    longest = job.budget.max_period if max_period is None else max_period
    thresholds = Thresholds(
        max_period=fields.integer(fields.plain(longest), "max_period", 1, 2**31 - 1),
        chaotic_growth=_size(chaotic_growth, "chaotic_growth"),
        neutral_growth=_size(neutral_growth, "neutral_growth"),
        min_lyapunov=_size(min_lyapunov, "min_lyapunov"),
    )
    # An orbit cannot be both.
    thresholds = replace(thresholds, neutral_growth=min(thresholds.neutral_growth, thresholds.chaotic_growth))
    require(ds, ["regime", *_MEASURED])
    old = ds["regime"]
    regime = xr.apply_ufunc(
        name_regimes,
        *(ds[name] for name in _MEASURED),
        kwargs={"thresholds": thresholds},
        dask="parallelized",
        output_dtypes=[np.uint8],
    )
    if extinct_below is not None:
        regime = regime.where(
            ~_dips_below(ds, job, _size(extinct_below, "extinct_below")), Regime.EXTINCT.value
        )
    regime = regime.where(old != Regime.PENDING.value, old).astype(np.uint8)
    period = xr.apply_ufunc(periods, regime, ds["observed"], dask="parallelized", output_dtypes=[np.int32])

    named = {"regime": regime, "period": period}
    if "bands" in ds:
        named["bands"] = ds["bands"].where(regime == Regime.CHAOTIC.value, 0)
    return ds.assign(
        {name: new.drop_attrs().assign_attrs(ds.get(name, new).attrs) for name, new in named.items()}
    )


def _size(value: float, key: str) -> float:
    if (number := fields.number(fields.plain(value), key)) < 0:
        raise JobError(f"{key}: cannot be negative")
    return number


def _dips_below(ds: xr.Dataset, job: Job, threshold: float) -> xr.DataArray:
    names = stocks(job.model)
    if not job.model.extinction or len(names) > 1:
        raise JobError(
            "extinct_below: needs a population of one variable; else set orbit.extinct_below and run again"
        )
    require(ds, [least := f"{names[0]}_min"])
    return (ds[least] >= 0) & (ds[least] < threshold)
