"""What the charts over one axis share: dots, overlays and pending stretches."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from sweep.arrays import runs_of
from sweep.plot import canvas, fates, labels, palette, raster
from sweep.plot.raster import Key, Ruler
from sweep.regime import Regime
from sweep.store import job_of

_MOST_ORBITS = 2**21
# The line colour and the marker of an overlay are those at its place here. Stocks take the free ones.
_USUAL_PLACES = {"mean_yield": 1, "harvest_frequency": 2}
_MARKERS = "os^Dv"
_MARKED_CELLS = 11
_SAME_UNITS = ("_mean", "_min", "_max", "_final", "mean_yield")


def chart_part(ds: xr.Dataset, ruler: Ruler) -> xr.Dataset:
    """The visible cells, with evenly spread starts if there are more orbits than a picture can show."""
    ds = raster.visible_part(ds, ruler)
    step = math.ceil(len(ruler.shown) * ds.sizes.get("start", 1) / _MOST_ORBITS)
    return ds.isel(start=slice(None, None, step)) if step > 1 else ds


def add_dots(ax: Axes, values: xr.DataArray, along: str, colour: Any, label: str = "") -> Line2D:
    """One dot for each orbit. A line would join attractors that have nothing to do with each other."""
    places, heights = (part.values.ravel() for part in xr.broadcast(values[along], values))
    dots = np.unique((places + 1j * np.nan_to_num(heights, posinf=0, neginf=0))[np.isfinite(heights)])
    size = float(np.clip(300 / values.sizes[along], 1.1, 5))
    style: dict[str, Any] = {"marker": "o", "ms": size, "mew": 0, "ls": "", "rasterized": len(dots) > 20_000}
    (line,) = ax.plot(
        dots.real, dots.imag, color=colour, label=label or label_of(values), scalex=False, **style
    )
    return line


def add_marked_dots(ax: Axes, values: xr.DataArray, along: str, number: int, label: str) -> Line2D:
    """Dots with a few hollow markers on them, which tell them from attractors and from each other in grey.

    Returns their key.
    """
    colour, marker = palette.line(number), _MARKERS[number % len(_MARKERS)]
    places, heights = np.asarray(add_dots(ax, values, along, colour, label).get_xydata()).T
    cells = np.sort(values[along].values)
    shares = (np.arange(_MARKED_CELLS) + (0.5 + 0.3 * number) % 1) / _MARKED_CELLS  # each at its own cells
    marked = np.isin(places, cells[(shares * len(cells)).astype(int)])
    style: dict[str, Any] = {"marker": marker, "facecolors": "white", "edgecolors": colour, "linewidths": 0.8}
    ax.scatter(places[marked], heights[marked], s=12, zorder=2.5, **style)
    return Line2D([], [], color=colour, lw=1.1, marker=marker, ms=3.5, mfc="white", mew=0.8, label=label)


def shade_pending(ax: Axes, ds: xr.Dataset, ruler: Ruler) -> list[Key]:
    """Hatch the stretches of a chart's axis that are not computed yet."""
    pending = is_pending(ds).values[ruler.cells]
    edges = (np.geomspace if ruler.log else np.linspace)(*ruler.limits, len(pending) + 1)
    for low, high in edges[runs_of(pending)]:
        ax.axvspan(
            low, high, facecolor="none", edgecolor=palette.current().hatching, hatch="xxx", lw=0, zorder=0.5
        )
    return [fates.pending_key()] * bool(pending.any())


def is_pending(ds: xr.Dataset) -> xr.DataArray:
    """Whether a cell has an orbit that is not computed yet."""
    if "pending_share" in ds:
        return ds["pending_share"] > 0
    if "regime" in ds:
        pending = ds["regime"].fillna(0) == Regime.PENDING.value
    else:
        pending = ds[next((name for name in job_of(ds).outputs if name in ds), next(iter(ds)))].isnull()
    return pending.any([name for name in pending.dims if name not in job_of(ds).axes])


def label_of(values: xr.DataArray) -> str:
    return labels.escaped(str(values.attrs.get("long_name", values.name)))


def add_overlays(ax: Axes, ds: xr.Dataset, along: str, names: Sequence[str]) -> list[Artist]:
    """Stocks and yields share the diagram's scale; the rest get one on the right. Returns their keys."""
    keys: list[Artist] = []
    apart = [name for name in names if not name.endswith(_SAME_UNITS)]
    right = ax.twinx() if apart else ax
    taken = [_USUAL_PLACES[name] for name in names if name in _USUAL_PLACES]
    free = (number for number in range(len(names) + len(taken)) if number not in taken)
    for name in names:
        number = _USUAL_PLACES[name] if name in _USUAL_PLACES else next(free)
        values = ds[name].where(ds["regime"] != Regime.PENDING.value)
        keys.append(
            add_marked_dots(
                right if name in apart else ax, values, along, number, labels.of_variable(ds, name)
            )
        )
        if [name] == apart:
            right.yaxis.label.set_color(palette.line(number))
    if apart:
        right.margins(y=0.15)  # or else a frequency of 1 would hide the largest yield
        right.grid(False)
        labels.put(right, "y", canvas.upright(ax, ", ".join(labels.of_variable(ds, name) for name in apart)))
    return keys
