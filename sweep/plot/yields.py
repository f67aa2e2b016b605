"""The mean yield with its peaks, and the ranges of the hydra effect."""

from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from sweep.analysis.attractors import pooled
from sweep.analysis.results import choose_axis, varying_axes
from sweep.analysis.yields import harder_direction, hydra_effect, yield_peaks
from sweep.plot import canvas, labels, palette, raster
from sweep.plot.charts import add_marked_dots, chart_part, is_pending
from sweep.plot.legend import Entry
from sweep.plot.variables import variable
from sweep.store import job_of


def yields(ds: xr.Dataset, ax: Axes | None = None, *, along: str | None = None) -> Axes:
    """Draw the mean yield and mark its local maxima `along` an axis, by default the first.

    Over one axis the mean stock is drawn too, and the ranges of the hydra effect are shaded.
    """
    across, up = raster.plane_of(ds)
    along = choose_axis(ds, along or across.name or None, "along")
    peaks = yield_peaks(ds, along)
    peaks = peaks[~peaks["at_edge"]]
    # The best of several noisy means of one attractor would be biased upwards.
    best = ds if job_of(ds).noise else ds.assign(mean_yield=pooled(ds, "mean_yield"))
    ax = variable(best, "mean_yield", ax, starts="max")
    peak, hydra = ("black", "0.9") if palette.is_grey() else ("#d7191c", "#fde9cc")
    style: dict[str, Any] = {"ls": "", "marker": "o", "color": peak, "label": f"local maximum along {along}"}
    if len(varying_axes(ds)) == 2:
        canvas.add_legend(ax, ax.plot(peaks[across.name], peaks[up.name], ms=2, mew=0, **style))
        return ax
    keys: list[Entry] = [Line2D([], [], color=ax.lines[-1].get_color(), label=ax.lines[-1].get_label())]
    keys += ax.plot(peaks[along], peaks["mean_yield"], ms=8, mfc="none", mew=1.5, **style)
    if (stock := f"{job_of(ds).model.reported[0]}_mean") in ds:
        shown = chart_part(ds, raster.ruler_of(ds, along))
        keys.append(
            add_marked_dots(
                ax, shown[stock].where(~is_pending(shown)), along, 0, labels.of_variable(ds, stock)
            )
        )
        labels.put(ax, "y", canvas.upright(ax, "mean yield and mean stock"), "mean_yield")
        ranges = hydra_effect(ds, along)[["low", "high"]].to_numpy() if harder_direction(ds, along) else []
        keys += [ax.axvspan(*ends, color=hydra, lw=0, zorder=0, label="hydra effect") for ends in ranges][:1]
    canvas.add_legend(ax, keys)
    return ax
