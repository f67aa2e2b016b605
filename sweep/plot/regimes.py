"""The regime map."""

import re
from collections.abc import Iterable, Sequence

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.attractors import leaders, needed
from sweep.analysis.results import require, with_starts
from sweep.arrays import Array
from sweep.plot import canvas, palette, raster
from sweep.plot.raster import PIXELS, Key, Picture
from sweep.regime import Regime
from sweep.store import job_of

_STRIPE = 9  # pixels along a row, once the picture is shown at the size asked for
MOST_MIXTURES = 6

Fate = tuple[int, int]  # a swatch, and 1 for a second attractor of that swatch


def regimes(
    ds: xr.Dataset, ax: Axes | None = None, *, x: str | None = None, y: str | None = None, legend: bool = True
) -> Axes:
    """Paint the regimes and periods over up to two axes; `x` and `y` name the one across and the one up.

    Where the starts of a cell end differently, the cell is striped in all their colours. A second attractor
    of the same period is a darker stripe. Select one start, as in `ds.isel(start=0)`, for plain colours.
    """
    require(ds, ["regime"])
    raster.plane_of(ds, x, y, (1, 1))
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    keys = draw_regimes(ax, ds, x, y)
    canvas.set_title(ax, canvas.caption_of(ds))
    if legend:
        canvas.add_legend(ax, keys)
    return ax


def draw_regimes(ax: Axes, ds: xr.Dataset, x: str | None = None, y: str | None = None) -> Sequence[Key]:
    picture = regime_picture(ds, x, y, canvas.pixels_of(ax))
    canvas.show(ax, picture)
    return picture.keys


def regime_picture(
    ds: xr.Dataset, x: str | None = None, y: str | None = None, pixels: Sequence[int] = (PIXELS, PIXELS)
) -> Picture:
    """The regime map as an image of about that width and height. Only cells that get a pixel are grouped."""
    across, up = raster.plane_of(ds, x, y, pixels)
    cells = _fates(with_starts(raster.visible_part(ds, across, up))).compute()
    numbers, sets = pd.factorize(cells.values.ravel())
    mixtures = [_unpack(int(bits)) for bits in sets]
    mixture = raster.on_pixels(cells.copy(data=numbers.astype(np.int32).reshape(cells.shape)), across, up)
    rgba = _striped(mixture, mixtures, pixels)
    pending = np.array([fates == [(Regime.PENDING, 0)] for fates in mixtures])
    keys = keys_of(fate for fates in mixtures for fate in fates if fate[1] == 0)
    keys += _mixture_keys(mixtures, np.bincount(numbers))
    if pending.any():
        keys += raster.hatch_pending(rgba, pending[mixture])
    return Picture(rgba, across, up, sorted(keys, key=lambda key: key.order))


def swatches_of(ds: xr.Dataset) -> xr.DataArray:
    arrays = [ds[name] for name in ("regime", "period") if name in ds]
    found: xr.DataArray = xr.apply_ufunc(
        palette.swatches, *arrays, dask="parallelized", output_dtypes=[np.uint8]
    )
    return found


def can_group(ds: xr.Dataset) -> bool:
    """Whether the result holds what it takes to tell two attractors of one period apart."""
    return ds.sizes["start"] > 1 and all(name in ds for name in needed(job_of(ds)))


def keys_of(fates: Iterable[Fate]) -> list[Key]:
    """A key for each colour but that of pending cells. The long periods share one."""
    keys = set()
    for swatch, rank in set(fates) - {(Regime.PENDING, 0)}:
        family = palette.LONG if swatch in palette.LONG else [swatch]
        label = palette.name(swatch) + (f", no. {rank + 1}" if rank else "")
        colours = [palette.colour(member, rank) for member in family]
        keys.add(Key((0, palette.ORDER.index(family[0]), rank), label, colours))
    return sorted(keys, key=lambda key: key.order)


def _fates(ds: xr.Dataset) -> xr.DataArray:
    """For each cell, a bit for each swatch among its starts, and a higher one if two attractors share it."""
    swatches = swatches_of(ds)
    arrays = [swatches, leaders(ds)] if can_group(ds) else [swatches]
    found: xr.DataArray = xr.apply_ufunc(
        _pack,
        *arrays,
        input_core_dims=[["start"]] * len(arrays),
        dask="parallelized",
        output_dtypes=[np.uint64],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    return found


def _pack(swatches: Array, leader: Array | None = None) -> Array:
    # NumPy reduces a short axis far faster when it comes first.
    *cells, starts = swatches.shape
    bits = np.uint32(1) << np.ascontiguousarray(swatches.reshape(-1, starts).T)
    packed = np.bitwise_or.reduce(bits).astype(np.uint64)
    if leader is not None:
        leader = leader.reshape(-1, starts)
        several = pd.unique(np.flatnonzero(leader > 0) // starts)
        bits = bits[:, several] * (leader[several] == np.arange(starts)).T
        twice = np.bitwise_or.reduce(bits[1:] & np.bitwise_or.accumulate(bits[:-1]))
        packed[several] |= twice.astype(np.uint64) << np.uint64(palette.COUNT)
    return np.asarray(packed).reshape(cells)


def _unpack(bits: int) -> list[Fate]:
    if bits >> Regime.PENDING & 1:
        return [(Regime.PENDING, 0)]
    return [(s, rank) for s in palette.ORDER for rank in (0, 1) if bits >> (s + rank * palette.COUNT) & 1]


def _striped(mixture: Array, mixtures: Sequence[Sequence[Fate]], pixels: Sequence[int]) -> Array:
    colours = palette.as_bytes(np.array([palette.colour(*fate) for fates in mixtures for fate in fates]))
    counts = np.array([len(fates) for fates in mixtures])
    place = (np.cumsum(counts) - counts)[mixture]
    rows, columns = np.nonzero((counts > 1)[mixture])
    height, width = mixture.shape
    stripe = (columns * pixels[0] * height + rows * pixels[1] * width) // (_STRIPE * width * height)
    place[rows, columns] += stripe % counts[mixture[rows, columns]]
    return np.asarray(np.take(colours, place, axis=0))


def _mixture_keys(mixtures: Sequence[Sequence[Fate]], areas: Array) -> list[Key]:
    """Keys for the mixtures that cover the most cells."""
    keys: list[Key] = []
    for place in np.argsort(-areas, kind="stable"):
        fates = mixtures[place]
        names = [palette.name(swatch) for swatch, _ in fates]
        label = " + ".join([names[0], *(re.sub(r"period (?=\d)", "", name) for name in names[1:])])
        order = (1, *(palette.ORDER.index(min(swatch, palette.LONG.start)) for swatch, _ in fates))
        key = Key(order, label, [palette.colour(*fate) for fate in fates], "stripes")
        if (
            1 < len(fates) <= 3
            and (Regime.UNDECIDED, 0) not in fates
            and key not in keys
            and len(keys) < MOST_MIXTURES
        ):
            keys.append(key)
    return keys
