"""Basins of attraction: where each start ends."""

from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.attractors import NO_ATTRACTOR, leaders
from sweep.analysis.results import require, start_values, varying_axes, with_starts
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import canvas, palette, raster
from sweep.plot.raster import Key, Picture, Ruler
from sweep.plot.regimes import can_group, keys_of, swatches_of
from sweep.regime import Regime
from sweep.store import job_of

_RANKS = 7  # shades for attractors of one kind, after which they repeat


def basins(
    ds: xr.Dataset, ax: Axes | None = None, *, x: str | None = None, y: str | None = None, legend: bool = True
) -> Axes:
    """Paint each start in its attractor's colour: over an axis and a state variable, or two variables.

    `x` and `y` choose among them. Attractors of one kind differ in shade, numbered from the lowest minimum.
    Starts that are formulas or draws and so change along the axis are drawn as dots.
    """
    require(ds, ["regime"])
    raster.check_not_empty(ds)
    ds = with_starts(ds)
    _choose_sides(ds, x, y)
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    keys = draw_basins(ax, ds, x, y)
    canvas.set_title(ax, canvas.caption_of(ds))
    if legend:
        canvas.add_legend(ax, keys)
    return ax


def varying_starts(ds: xr.Dataset) -> dict[str, Array]:
    """For each state variable that differs among the starts, each start's place among its values."""
    starts = job_of(ds).starts
    places = np.unravel_index(np.atleast_1d(ds["start"].values), starts.shape)
    return {name: place for name, place in zip(starts.by_variable, places, strict=True) if np.ptp(place)}


def _choose_sides(ds: xr.Dataset, x: str | None, y: str | None) -> tuple[str, str]:
    varying = [*varying_axes(ds), *varying_starts(ds)]
    if not varying_starts(ds):
        raise JobError("basins: the result has one start; give several under [initial]")
    if len(varying) > 2:
        raise JobError(f"basins: {', '.join(varying)} all vary, but a picture has two sides; select the rest")
    given = [name and fields.choice(name, key, varying) for name, key in ((x, "x"), (y, "y"))]
    if x and x == y:
        raise JobError(f"y: {y} already runs across the picture")
    others = [name for name in varying if name not in given]
    across, up = (name or (others.pop(0) if others else "") for name in given)
    return across, up


def draw_basins(ax: Axes, ds: xr.Dataset, x: str | None = None, y: str | None = None) -> list[Key]:
    across, up = _choose_sides(ds, x, y)
    sizes = dict(zip((across, up), canvas.pixels_of(ax), strict=True))
    rulers = {name: Ruler.of(name, ds[name].values, sizes[name]) for name in varying_axes(ds)}
    ds = raster.visible_part(ds, *rulers.values()).transpose(..., "start")
    variables = job_of(ds).model.variables
    are_numbers = all(ds[f"{name}_start"].notnull().all() for name in variables)
    cells = ds.isel(dict.fromkeys(rulers, 0)) if are_numbers else ds
    starts = dict(zip(variables, start_values(cells), strict=True))
    if any((values != values.reshape(-1, ds.sizes["start"])[0]).any() for values in starts.values()):
        (ruler,) = rulers.values()
        return _draw_dots(ax, ds, ruler, starts, (across, up))

    # Each start's place among the visible values of each variable, or -1.
    places = {}
    for name in varying_starts(ds):
        values, place = np.unique(starts[name].reshape(-1, ds.sizes["start"])[0], return_inverse=True)
        rulers[name] = ruler = Ruler.of(name, values, sizes[name])
        places[name] = np.where(np.isin(place, ruler.shown), np.searchsorted(ruler.shown, place), -1)
    visible = np.flatnonzero(np.min(list(places.values()), axis=0) >= 0)
    shades = _shades(ds if len(visible) == ds.sizes["start"] else ds.isel(start=visible))
    grid = np.full((*shades.shape[:-1], *(len(rulers[name].shown) for name in places)), -1)
    index: tuple[Any, ...] = (..., *(place[visible] for place in places.values()))
    grid[index] = shades

    sides = [rulers[name] if name else Ruler.blank() for name in (across, up)]
    pixels = raster.on_pixels(xr.DataArray(grid, dims=list(rulers)), *sides)
    rgba = palette.as_bytes(_colour_table())[pixels]
    keys = _keys(shades) + raster.hatch_pending(rgba, pixels == Regime.PENDING)
    canvas.show(ax, Picture(rgba, sides[0], sides[1]))
    for set_label, name in ((ax.set_xlabel, across), (ax.set_ylabel, up)):
        if name in places:
            set_label(f"initial {name}", **canvas.PLAIN)
    return keys


def _draw_dots(
    ax: Axes, ds: xr.Dataset, ruler: Ruler, starts: dict[str, Floats], sides: tuple[str, str]
) -> list[Key]:
    shades = _shades(ds)
    known = shades != Regime.PENDING
    places = starts | {ruler.name: np.broadcast_to(ds[ruler.name].values[:, None], shades.shape)}
    size = np.clip(2e5 / shades.size, 1, 12)
    colours = _colour_table()[shades[known]]
    across, up = (places[name][known] for name in sides)
    ax.scatter(across, up, s=size, c=colours, linewidths=0, rasterized=True)
    for side, name in zip("xy", sides, strict=True):
        if name == ruler.name:
            canvas.fit_axis(ax, side, ruler)
        else:
            getattr(ax, f"set_{side}label")(f"initial {name}", **canvas.PLAIN)
    return _keys(shades)


def _shades(ds: xr.Dataset) -> Array:
    """Each start's swatch, plus `palette.COUNT` for each attractor of that swatch that lies lower."""
    swatches = swatches_of(ds)
    if not can_group(ds):
        return np.asarray(swatches.values, int)
    lowest = ds[f"{job_of(ds).model.variables[0]}_min"]
    parts: dict[str, Any] = {"swatch": swatches, "leader": leaders(ds), "lowest": lowest}
    found = xr.Dataset(parts).transpose(..., "start").compute()
    swatch, leader, low = (found[name].values.reshape(-1, ds.sizes["start"]) for name in parts)
    cell, start = np.nonzero(leader == np.arange(ds.sizes["start"]))
    kind = cell * palette.COUNT + swatch[cell, start]
    order = np.lexsort((low[cell, start], kind))
    rank = np.zeros(swatch.shape, int)
    rank[cell[order], start[order]] = np.arange(len(order)) - np.searchsorted(kind[order], kind[order])
    rank = np.where(leader == NO_ATTRACTOR, 0, np.take_along_axis(rank, leader, -1))
    return np.asarray(swatch + palette.COUNT * (rank % _RANKS)).reshape(found["swatch"].shape)


def _colour_table() -> Floats:
    """The colour of each shade; the last, which -1 picks, is clear."""
    colours = [palette.colour(swatch, rank) for rank in range(_RANKS) for swatch in range(palette.COUNT)]
    return np.array([*colours, np.zeros(4)])


def _keys(shades: Array) -> list[Key]:
    return keys_of((shade % palette.COUNT, shade // palette.COUNT) for shade in np.unique(shades).tolist())
