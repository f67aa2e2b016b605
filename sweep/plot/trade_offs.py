"""What a harvest yields, against the blow that the stock can then take."""

import math

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.resilience import SHOCKS
from sweep.analysis.results import varying_axes
from sweep.analysis.trade_offs import best_of, yields_and_shocks
from sweep.errors import JobError
from sweep.plot import canvas, labels, palette, raster
from sweep.plot.charts import is_pending
from sweep.plot.legend import Entry

_MOST_CELLS = 2**18
_NUMBERED = 5  # of the best trade-offs, spread along them, have their settings in the key


def trade_offs(ds: xr.Dataset, ax: Axes | None = None, *, shock: str = "fatal_shock") -> Axes:
    """Draw each attractor's mean yield against its `shock`, and mark those that no other beats in both.

    A few of these are numbered, and the key gives their settings; `sweep.trade_offs` lists them all.
    A grid of more than 512² cells is thinned evenly, and the key says so.
    """
    raster.check_not_empty(ds)
    axes = varying_axes(ds)
    cells = math.prod(ds.sizes[name] for name in axes)
    step = math.ceil((cells / _MOST_CELLS) ** (1 / max(len(axes), 1)))
    ds = ds.isel(dict.fromkeys(axes, slice(None, None, step)))
    table = yields_and_shocks(ds, shock)
    if table.empty:
        raise JobError("trade-offs: no orbit of this result is on a living attractor")
    best = best_of(table, shock)

    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    dots = table[[shock, "mean_yield"]].drop_duplicates().to_numpy().T
    size = float(np.clip(150 / math.sqrt(dots.shape[1]), 1, 4))
    which = "all settings" if step == 1 else f"one setting in {step ** len(axes)}"
    which += " so far" * bool(is_pending(ds).any())
    keys: list[Entry] = [
        *ax.plot(*dots, "o", ms=size, mew=0, color="0.68", rasterized=dots.shape[1] > 20_000, label=which),
        *ax.plot(
            best[shock], best["mean_yield"], "o", ms=3, mew=0, color=palette.line(1), label="best trade-offs"
        ),
    ]
    for number, (_, row) in enumerate(_spread_along(best, shock).iterrows() if axes else (), 1):
        settings = labels.escaped(", ".join(f"{name} = {row[name]:.4g}" for name in axes))
        place = row[shock], row["mean_yield"]
        keys += ax.plot(*place, "o", ms=6, mfc="none", color=palette.INK, label=f"{number}: {settings}")
        ax.annotate(str(number), place, xytext=(4, 4), textcoords="offset points", fontsize="small")
    ax.margins(0.05, 0.09)
    labels.put(ax, "x", labels.of_variable(ds, shock) if shock in ds else SHOCKS[shock], shock)
    labels.put(ax, "y", labels.of_variable(ds, "mean_yield"), "mean_yield")
    return canvas.finish(ax, ds, keys)


def _spread_along(best: pd.DataFrame, shock: str) -> pd.DataFrame:
    """From the largest yield to the safest, at even distances in the picture."""
    points = best[[shock, "mean_yield"]].to_numpy(float)[::-1]
    steps = np.diff(points, axis=0, prepend=points[:1]) / np.maximum(np.ptp(points, axis=0), 1e-300)
    along = np.cumsum(np.hypot(*steps.T))
    nearest = abs(along - np.linspace(0, along[-1], _NUMBERED)[:, None]).argmin(axis=1)
    return best[::-1].iloc[np.unique(nearest)]
