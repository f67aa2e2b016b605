"""What the charts over one axis share: dots, overlays and pending stretches."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from sweep.plot import canvas, palette, raster
from sweep.plot.raster import Key, Ruler
from sweep.regime import Regime
from sweep.store import job_of

_MOST_ORBITS = 2**21
STOCK_COLOUR = "#e68600"
_COLOURS = {"mean_yield": "#00997a", "harvest_frequency": "#2a6fdb"}
_OTHER_COLOURS = (STOCK_COLOUR, "#8250c4", "#e0457b")
_SAME_UNITS = ("_mean", "_min", "_max", "_final", "mean_yield")


def chart_part(ds: xr.Dataset, ruler: Ruler) -> xr.Dataset:
    """The visible cells, with evenly spread starts if there are more orbits than a picture can show."""
    ds = raster.visible_part(ds, ruler)
    step = math.ceil(len(ruler.shown) * ds.sizes.get("start", 1) / _MOST_ORBITS)
    return ds.isel(start=slice(None, None, step)) if step > 1 else ds


def add_dots(ax: Axes, values: xr.DataArray, along: str, colour: str) -> Line2D:
    """One dot for each orbit. A line would join attractors that have nothing to do with each other."""
    places, heights = (part.values.ravel() for part in xr.broadcast(values[along], values))
    dots = np.unique((places + 1j * np.nan_to_num(heights, posinf=0, neginf=0))[np.isfinite(heights)])
    size = float(np.clip(300 / values.sizes[along], 1.3, 5))
    style = {"marker": "o", "ms": size, "mew": 0, "ls": "", "rasterized": len(dots) > 20_000}
    (line,) = ax.plot(dots.real, dots.imag, color=colour, label=label_of(values), scalex=False, **style)  # type: ignore[arg-type]
    return line


def shade_pending(ax: Axes, ds: xr.Dataset, ruler: Ruler) -> list[Key]:
    """Hatch the stretches of a chart's axis that are not computed yet."""
    pending = is_pending(ds).values[ruler.cells]
    edges = (np.geomspace if ruler.log else np.linspace)(*ruler.limits, len(pending) + 1)
    for low, high in edges[np.flatnonzero(np.diff(pending, prepend=False, append=False))].reshape(-1, 2):
        ax.axvspan(low, high, facecolor="none", edgecolor=palette.PENDING_LINES, hatch="xxx", lw=0, zorder=0)
    return [raster.PENDING_KEY] * bool(pending.any())


def is_pending(ds: xr.Dataset) -> xr.DataArray:
    """Whether a cell has an orbit that is not computed yet."""
    if "pending_share" in ds:
        return ds["pending_share"] > 0
    if "regime" in ds:
        pending = ds["regime"] == Regime.PENDING.value
    else:
        pending = ds[next((name for name in job_of(ds).outputs if name in ds), next(iter(ds)))].isnull()
    return pending.any("start") if "start" in pending.dims else pending


def label_of(values: xr.DataArray) -> str:
    return str(values.attrs.get("long_name", values.name))


def needs_second_scale(names: Sequence[str]) -> bool:
    return not all(name.endswith(_SAME_UNITS) for name in names)


def add_overlays(ax: Axes, ds: xr.Dataset, along: str, names: Sequence[str]) -> list[Artist]:
    """Stocks and yields share the diagram's scale; the rest get one on the right."""
    lines: list[Artist] = []
    right = ax.twinx() if needs_second_scale(names) else None
    others = [name for name in names if name not in _COLOURS]
    for name in names:
        colour = _COLOURS.get(name) or _OTHER_COLOURS[others.index(name) % len(_OTHER_COLOURS)]
        owner = ax if right is None or name.endswith(_SAME_UNITS) else right
        lines.append(add_dots(owner, ds[name].where(ds["regime"] != Regime.PENDING.value), along, colour))
        if owner is right:
            right.margins(y=0.15)  # or else a frequency of 1 would hide the largest yield
            label = ", ".join(str(line.get_label()) for line in right.lines)
            right.set_ylabel(label, color=colour if len(right.lines) == 1 else palette.INK, **canvas.PLAIN)
        elif name == "mean_yield" and ax.images and ax.get_yscale() == "linear":
            low, high = ax.get_ylim()
            ax.set_ylim(min(low, -0.03 * high), max(high, 1.03 * float(ds[name].fillna(0).max())))
    return lines
