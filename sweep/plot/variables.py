"""Any stored variable, and the number of attractors: maps over two axes, dots over one."""

from collections.abc import Sequence
from dataclasses import dataclass

import matplotlib
import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LogNorm, Normalize, TwoSlopeNorm, to_rgba_array
from matplotlib.ticker import MaxNLocator

from sweep.analysis.attractors import attractors as find_attractors
from sweep.analysis.results import axes_of, over_starts, require
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import canvas, palette, raster
from sweep.plot.charts import add_dots, chart_part, is_pending, label_of, shade_pending
from sweep.plot.raster import Key, Picture, Ruler
from sweep.plot.regimes import regimes
from sweep.regime import Regime

COUNT = "n_attractors"
_NO_VALUE = Key((1,), "no value", [*to_rgba_array("#a9a9a9")])
_UNDECIDED = Key((1,), "undecided", [palette.colour(Regime.UNDECIDED)])
_WHOLE_NUMBERS = to_rgba_array(
    [
        *("#fbf3e0", "#c7dcef", "#f2a541", "#b8325a", "#3b1f6b", "#1f9e89"),
        *("#f5e663", "#2f6db5", "#7a4b1e", "#e58fd0", "#7fbf3f", "#1a1a1a"),
    ]
)


def variable(
    ds: xr.Dataset,
    name: str,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    starts: str | None = None,
    cmap: str | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
) -> Axes:
    """Draw a variable of `ds`, stored or added by you: as a map over two axes, or as dots over one.

    A map shows the "min", "mean" or "max" over the `starts`, and its label says which. `limits` and `log`
    set the scale of the values.
    """
    across, up = raster.plane_of(ds, x, y, (1, 1))
    if name == "regime" or (name == "period" and up.name):
        require(ds, [name])
        return regimes(ds, ax, x=x, y=y)
    if not across.name:
        raise JobError(f"{name}: no parameter varies in this result, so there is nothing to draw it over")
    _check(ds, name)
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE if up.name else canvas.CHART_SIZE)
    if up.name:
        draw_maps([ax], [Layer.of(ds, name, x, y, starts, canvas.pixels_of(ax))], cmap, limits, log)
    else:
        _draw_chart(ax, ds, name, across.name, limits, log)
    canvas.set_title(ax, canvas.caption_of(ds))
    return ax


def attractors(ds: xr.Dataset, ax: Axes | None = None, *, x: str | None = None, y: str | None = None) -> Axes:
    """Draw the number of attractors of a result, or of what `sweep.attractors` made of one."""
    return variable(ds, COUNT, ax, x=x, y=y)


@dataclass(frozen=True)
class Layer:
    """A variable's values on pixels, before they have colours."""

    source: xr.DataArray
    label: str
    values: Floats
    pending: Array
    x: Ruler
    y: Ruler

    @classmethod
    def of(
        cls,
        ds: xr.Dataset,
        name: str,
        x: str | None,
        y: str | None,
        starts: str | None,
        pixels: Sequence[int],
    ) -> "Layer":
        _check(ds, name)
        across, up = raster.plane_of(ds, x, y, pixels)
        ds = raster.visible_part(ds, across, up)
        source = _values_of(ds, name)
        starts = starts or _usual_reduction(source)
        cells = xr.Dataset({"values": over_starts(source, starts), "pending": is_pending(ds)})
        cells = xr.broadcast(cells.compute())[0]
        label = label_of(source)
        if source.sizes.get("start", 1) > 1:
            label += f" ({starts} over {source.sizes['start']} starts)"
        values, pending = (raster.on_pixels(cells[part], across, up) for part in ("values", "pending"))
        return cls(source, label, np.where(pending, np.nan, values), pending, across, up)


def draw_maps(
    axes: Sequence[Axes],
    layers: Sequence[Layer],
    cmap: str | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
) -> None:
    """Draw layers of one variable on one scale, with one colour bar or legend."""
    first, values = layers[0], np.concatenate([layer.values.ravel() for layer in layers])
    keys = [] if cmap or limits or log else _whole_number_keys(first.source, values)
    scale = None if keys else _scale(first.source, values, cmap, limits, log)
    blank = _UNDECIDED if first.source.name == COUNT else _NO_VALUE
    for ax, layer in zip(axes, layers, strict=True):
        rgba = _colours(layer.values, scale)
        rgba[missing := np.isnan(layer.values) & ~layer.pending] = palette.as_bytes(blank.colours[0])
        keys += [blank] * bool(missing.any()) + raster.hatch_pending(rgba, layer.pending)
        canvas.show(ax, Picture(rgba, layer.x, layer.y))
    keys = list(dict.fromkeys(keys))
    if scale is None:
        canvas.add_shared_legend(axes, keys, title=first.label)
        return
    _add_colour_bar(axes, scale, values, first.label)
    canvas.add_legend(axes[-1], keys, **canvas.INSIDE)


def _add_colour_bar(axes: Sequence[Axes], scale: ScalarMappable, values: Floats, label: str) -> None:
    low, high = scale.get_clim()
    below, above = (values < low).any(), (values > high).any()
    extend = "both" if below and above else "min" if below else "max" if above else "neither"
    bar = canvas.figure_of(axes[0]).colorbar(scale, ax=list(axes), extend=extend, pad=0.02, aspect=28)
    bar.set_label(label, **canvas.PLAIN)
    if isinstance(scale.norm, TwoSlopeNorm):  # each half has its own scale, and so needs its own ticks
        ticks = np.union1d(MaxNLocator(4).tick_values(low, 0), MaxNLocator(4).tick_values(0, high))
        bar.set_ticks(ticks[(low <= ticks) & (ticks <= high)].tolist())


def _check(ds: xr.Dataset, name: str) -> None:
    if name == COUNT:
        return
    require(ds, [name])
    for dimension in set(ds[name].dims) - {"start", *axes_of(ds)}:
        raise JobError(f"{name}: select one value of {dimension} first")


def _values_of(ds: xr.Dataset, name: str) -> xr.DataArray:
    if name != COUNT:
        return ds[name]
    found = ds if COUNT in ds else find_attractors(ds, most=1)
    return found[COUNT].where(found["undecided_share"] == 0)  # an undecided start may hide one more


def _usual_reduction(source: xr.DataArray) -> str:
    name = str(source.name)
    if name.endswith("_min"):
        return "min"
    return "max" if name == "lyapunov" or name.endswith("_max") or _is_whole(source) else "mean"


def _is_whole(source: xr.DataArray) -> bool:
    return source.dtype.kind in "biu" or source.name == COUNT


def _whole_number_keys(source: xr.DataArray, values: Floats) -> list[Key]:
    """A key for each value, if they are small whole numbers."""
    if not _is_whole(source):
        return []
    present = np.unique(values[~np.isnan(values)])
    if not np.isin(present, range(len(_WHOLE_NUMBERS))).all():
        return []
    meanings = dict(enumerate(source.attrs.get("flag_meanings", "").split()))
    return [Key((0, n), meanings.get(n, str(n)), [_WHOLE_NUMBERS[n]]) for n in present.astype(int).tolist()]


def _scale(
    source: xr.DataArray, values: Floats, cmap: str | None, limits: tuple[float, float] | None, log: bool
) -> ScalarMappable:
    values = values[np.isfinite(values) & (values > 0 if log else True)]
    low, high = (values.min(), values.max()) if values.size else (1.0, 1.0)
    is_exponent = source.name == "lyapunov" and not log
    if is_exponent and values.size:  # it has no lower bound near superstable cycles
        low = np.percentile(values, 2)
    if limits is not None:
        low, high = canvas.checked_limits(limits, log)
    elif is_exponent:
        low, high = (low if low < 0 else -abs(high) or -1), (high if high > 0 else abs(low) or 1)
    elif low == high:
        low, high = low - abs(low) / 2, high + (abs(high) / 2 or 1)
    norm = (
        TwoSlopeNorm(0, low, high)
        if is_exponent and low < 0 < high
        else (LogNorm if log else Normalize)(low, high)
    )
    cmap = cmap or ("RdBu_r" if isinstance(norm, TwoSlopeNorm) else "viridis")
    return ScalarMappable(norm, fields.choice(cmap, "cmap", list(matplotlib.colormaps)))


def _colours(values: Floats, scale: ScalarMappable | None) -> Array:
    if scale is None:
        return np.asarray(palette.as_bytes(_WHOLE_NUMBERS)[np.nan_to_num(values).astype(int)])
    return np.array(scale.to_rgba(np.clip(values, *scale.get_clim()), bytes=True))


def _draw_chart(
    ax: Axes, ds: xr.Dataset, name: str, along: str, limits: tuple[float, float] | None, log: bool
) -> None:
    ruler = Ruler.of(along, ds[along].values)
    ds = chart_part(ds, ruler)
    source = _values_of(ds, name)
    canvas.fit_axis(ax, "x", ruler)
    add_dots(ax, source.where(~is_pending(ds)), along, palette.INK)
    ax.set_yscale("log" if log else "linear")
    if _is_whole(source) and not log:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if limits is not None:
        ax.set_ylim(canvas.checked_limits(limits, log))
    ax.set_ylabel(label_of(source), **canvas.PLAIN)
    canvas.add_legend(ax, shade_pending(ax, ds, ruler), **canvas.INSIDE)
