"""The mean yield with its peaks, and the ranges of the hydra effect."""

from typing import Any

import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sweep.analysis.results import choose_axis, varying_axes
from sweep.analysis.yields import harder_direction, hydra_effect, yield_peaks
from sweep.plot import canvas, raster
from sweep.plot.charts import STOCK_COLOUR, add_dots, chart_part, is_pending
from sweep.plot.variables import variable
from sweep.store import job_of

_PEAK, _HYDRA = "#d7191c", "#fde9cc"


def yields(ds: xr.Dataset, ax: Axes | None = None, *, along: str | None = None) -> Axes:
    """Draw the mean yield and mark its local maxima `along` an axis, by default the first.

    Over one axis the mean stock is drawn too, and the ranges of the hydra effect are shaded.
    """
    across, up = raster.plane_of(ds, None, None, (1, 1))
    along = choose_axis(ds, along or across.name or None, "along")
    peaks = yield_peaks(ds, along)
    peaks = peaks[~peaks["at_edge"]]
    ax = variable(ds, "mean_yield", ax, starts="max")
    pending = [raster.PENDING_KEY] * bool(is_pending(ds).any())
    style: dict[str, Any] = {"ls": "", "marker": "o", "color": _PEAK, "label": f"local maximum along {along}"}
    if len(varying_axes(ds)) == 2:
        ridge = ax.plot(peaks[across.name], peaks[up.name], ms=2, mew=0, **style)
        canvas.add_legend(ax, [*ridge, *pending], **canvas.INSIDE)
        return ax
    ax.plot(peaks[along], peaks["mean_yield"], ms=8, mfc="none", mew=1.5, **style)
    keys: list[Artist | raster.Key] = [*ax.lines[-2:]]
    if (stock := f"{job_of(ds).model.variables[0]}_mean") in ds:
        shown = chart_part(ds, raster.Ruler.of(along, ds[along].values))
        keys.append(add_dots(ax, shown[stock].where(~is_pending(shown)), along, STOCK_COLOUR))
        ax.set_ylabel("mean yield and mean stock")
        ranges = hydra_effect(ds, along)[["low", "high"]].to_numpy() if harder_direction(ds, along) else []
        keys += [ax.axvspan(*ends, color=_HYDRA, lw=0, zorder=0, label="hydra effect") for ends in ranges][:1]
    canvas.add_legend(ax, [*keys, *pending], **canvas.BELOW)
    return ax
