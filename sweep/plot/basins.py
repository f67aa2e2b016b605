"""Basins of attraction: where each start ends."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.results import require, start_values, varying_axes, with_starts
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.plot import canvas, fates, labels, palette, patterns, raster
from sweep.plot.patchwork import Patches, distinct, draw_patchwork
from sweep.plot.raster import Key, Ruler
from sweep.regime import Regime
from sweep.store import job_of


def basins(
    ds: xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    legend: bool = True,
    annotate: bool = True,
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
    keys = draw_basins(ax, ds, x, y, annotate)
    return canvas.finish(ax, ds, keys if legend else ())


def varying_starts(ds: xr.Dataset) -> list[str]:
    """The state variables that the job gives several starts, of which the result holds more than one."""
    starts = job_of(ds).starts
    places = np.unravel_index(np.atleast_1d(ds["start"].values), starts.shape)
    return [name for name, place in zip(starts.by_variable, places, strict=True) if np.ptp(place)]


def _choose_sides(ds: xr.Dataset, x: str | None, y: str | None) -> list[str]:
    if followed := job_of(ds).follow:
        raise JobError(
            f"basins: under orbit.follow, a cell starts where the one before it along {followed} ended"
        )
    varying = [*varying_axes(ds), *varying_starts(ds)]
    if not varying_starts(ds):
        raise JobError("basins: the result has one start; give several under [initial]")
    if len(varying) > 2:
        raise JobError(f"basins: {', '.join(varying)} all vary, but a picture has two sides; select the rest")
    return raster.choose_sides(varying, varying, x, y)


def draw_basins(
    ax: Axes, ds: xr.Dataset, x: str | None = None, y: str | None = None, annotate: bool = True
) -> Sequence[Key]:
    job, sides = job_of(ds), _choose_sides(ds, x, y)
    sizes = dict(zip(sides, canvas.pixels_of(ax), strict=True))
    rulers = {name: raster.ruler_of(ds, name, sizes[name]) for name in varying_axes(ds)}
    part = raster.visible_part(ds, *rulers.values()).transpose(..., "start")
    varying = varying_starts(ds)
    are_numbers = all(
        f"{name}_start" in ds.coords and ds[f"{name}_start"].notnull().all() for name in varying
    )
    cells = part.isel(dict.fromkeys(rulers, 0)) if are_numbers else part
    starts = dict(zip(job.model.variables, start_values(cells), strict=True))
    lines = {name: starts[name].reshape(-1, ds.sizes["start"]) for name in varying}
    if any((values != values[0]).any() for values in lines.values()):
        (ruler,) = rulers.values()
        return _draw_dots(ax, part, ruler, starts, sides)

    places = {}
    for name, values in lines.items():
        distinct_values, places[name] = np.unique(values[0], return_inverse=True)
        rulers[name] = Ruler.of(name, distinct_values, sizes[name], f"initial {labels.of_name(job, name)}")
    across, up = (rulers[name] if name else Ruler.blank() for name in sides)
    return draw_patchwork(ax, partial(_read, ds, places), across, up, annotate)


def _read(ds: xr.Dataset, places: Mapping[str, Array], x: Ruler, y: Ruler) -> Patches:
    """`places` has, for each state variable that is a side, each start's place among its values."""
    axes = [ruler for ruler in (x, y) if ruler.name and ruler.name not in places]
    variables = [ruler for ruler in (x, y) if ruler.name in places]
    ds = raster.visible_part(ds, *axes)
    visible = np.flatnonzero(np.all([np.isin(places[r.name], r.shown) for r in variables], axis=0))
    shades = _shades(ds if len(visible) == ds.sizes["start"] else ds.isel(start=visible))
    grid = np.full((*shades.shape[:-1], *(len(ruler.shown) for ruler in variables)), raster.OUTSIDE)
    index: tuple[Any, ...] = (..., *(np.searchsorted(r.shown, places[r.name][visible]) for r in variables))
    grid[index] = shades
    cells = xr.DataArray(grid, dims=[ruler.name for ruler in (*axes, *variables)])
    codes, found, shares = distinct([raster.as_grid(cells, x, y)], x, y)
    ends = [divmod(shade, palette.COUNT)[::-1] for (shade,) in found]
    looks = [
        patterns.look_of(swatch, rank, fates.name_of(swatch)) if rank >= 0 else patterns.Look(np.zeros(4))
        for swatch, rank in ends
    ]
    keys = fates.keys_of({end: share for end, share in zip(ends, shares, strict=True) if end[1] >= 0})
    return Patches(codes, looks, keys)


def _draw_dots(
    ax: Axes, ds: xr.Dataset, ruler: Ruler, starts: dict[str, Floats], sides: Sequence[str]
) -> list[Key]:
    shades = _shades(ds)
    known = shades != Regime.PENDING
    places = starts | {ruler.name: np.broadcast_to(ds[ruler.name].values[:, None], shades.shape)}
    size = np.clip(2e5 / shades.size, 1, 12)
    found, codes = np.unique(shades[known], return_inverse=True)
    ends = [divmod(shade, palette.COUNT)[::-1] for shade in found.tolist()]
    colours = np.array([palette.colour(*end) for end in ends]).reshape(-1, 4)[codes]
    across, up = (places[name][known] for name in sides)
    ax.scatter(across, up, s=size, c=colours, linewidths=0, rasterized=True)
    for side, name in zip(labels.SIDES, sides, strict=True):
        if name == ruler.name:
            canvas.fit_axis(ax, side, ruler)
        else:
            labels.put(ax, side, f"initial {labels.of_name(job_of(ds), name)}", name)
    keys = [replace(key, look=None) for key in fates.keys_of(dict.fromkeys(ends, 1))]
    return keys + [fates.pending_key()] * (not known.all())


def _shades(ds: xr.Dataset) -> Array:
    """Each start's swatch, plus `palette.COUNT` for each attractor of that swatch that lies lower."""
    swatches, ranks = fates.ranked(ds, fates.swatches_of(ds))
    return np.asarray(swatches + palette.COUNT * ranks)
