"""The harvest settings that no other beats in both yield and safety."""

import numpy as np
import pandas as pd
import xarray as xr

from sweep.analysis.attractors import pooled
from sweep.analysis.resilience import SHOCKS, resilience
from sweep.analysis.results import axes_of, with_starts
from sweep.analysis.yields import check_harvested
from sweep.errors import JobError
from sweep.job import fields
from sweep.store import job_of


def trade_offs(ds: xr.Dataset, shock: str = "fatal_shock") -> pd.DataFrame:
    """The attractors that no other beats in both the mean yield and the `shock`, the safest first.

    A row holds the axes' values, a `start` that reaches the attractor, its `mean_yield` and the shock.
    The shock is taken from `ds` if it is there, as in `ds.assign(sweep.resilience(ds))`, or else computed.
    """
    return best_of(yields_and_shocks(ds, shock), shock)


def yields_and_shocks(ds: xr.Dataset, shock: str) -> pd.DataFrame:
    """A row for each orbit on a living attractor, with the columns of `trade_offs`."""
    check_harvested(ds)
    if fields.choice(shock, "shock", SHOCKS) == "fatal_shock" and not job_of(ds).model.extinction:
        raise JobError("shock: the model has extinction = false, so none is fatal; choose tipping_shock")
    ds = with_starts(ds)
    sizes = ds[shock] if shock in ds else resilience(ds)[shock]
    dimensions = [*axes_of(ds), "start"]
    both = xr.Dataset({"mean_yield": pooled(ds, "mean_yield").variable, shock: sizes.variable})
    both = both.transpose(*dimensions).compute()
    places = np.nonzero(np.isfinite(both["mean_yield"].values + both[shock].values))
    columns = {name: ds[name].values[place] for name, place in zip(dimensions, places, strict=True)}
    return pd.DataFrame(columns | {str(name): values.values[places] for name, values in both.items()})


def best_of(table: pd.DataFrame, shock: str) -> pd.DataFrame:
    """The Pareto front."""
    ranked = table.sort_values([shock, "mean_yield"], ascending=False, kind="stable")
    best_safer = ranked["mean_yield"].cummax().shift(fill_value=-np.inf)
    return ranked[ranked["mean_yield"] > best_safer].reset_index(drop=True)
