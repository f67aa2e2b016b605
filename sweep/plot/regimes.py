"""The regime map."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.attractors import leaders
from sweep.analysis.results import require, with_starts
from sweep.arrays import Array
from sweep.plot import canvas, fates, palette, patterns, raster
from sweep.plot.fates import Fate
from sweep.plot.patchwork import Patches, distinct, draw_patchwork
from sweep.plot.patterns import Look
from sweep.plot.raster import Key, Ruler
from sweep.plot.survivors import absences, species_of
from sweep.regime import Regime

COEXISTENCE, HYSTERESIS = "coexisting attractors", "up and down differ"
_MOST_NAMED = 3  # attractors, in the name of a region


def regimes(
    ds: xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    legend: bool = True,
    annotate: bool = True,
    direction: str | int | None = None,
) -> Axes:
    """Paint the regimes and periods over up to two axes; `x` and `y` name the one across and the one up.

    Where the starts end differently, the region is outlined, and has one colour with dots of the others.
    A second attractor of the same period is a darker dot. Small marks show where species are absent.
    `annotate` writes the periods in the regions that have room for them.

    Of a followed result, `direction` picks "up" or "down". By default the outline is where the two differ.
    """
    require(ds, ["regime"])
    ds = with_starts(ds) if direction is None else fates.in_direction(with_starts(ds), direction)
    raster.plane_of(ds, x, y)
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    keys = draw_regimes(ax, ds, x, y, annotate)
    return canvas.finish(ax, ds, keys if legend else ())


def draw_regimes(
    ax: Axes, ds: xr.Dataset, x: str | None = None, y: str | None = None, annotate: bool = True
) -> Sequence[Key]:
    across, up = raster.plane_of(ds, x, y, canvas.pixels_of(ax))
    return draw_patchwork(ax, partial(read_regimes, ds), across, up, annotate)


def read_regimes(ds: xr.Dataset, x: Ruler, y: Ruler) -> Patches:
    """Only the cells that get a pixel are read, and only their starts are grouped."""
    ds = with_starts(raster.visible_part(ds, x, y))
    summary = _summary(ds).compute()
    codes, combinations, shares = distinct([raster.as_grid(part, x, y) for part in summary.values()], x, y)
    kinds = [dict(zip(summary, combination, strict=True)) for combination in combinations]
    mixtures = [_unpack(kind["fates"]) for kind in kinds]
    looks = [
        _look(ends, kind.get("long_period", 0), kind.get("differs"))
        for ends, kind in zip(mixtures, kinds, strict=True)
    ]
    keys = fates.keys_of(fates.shares_of(([(s, 0) for s, _ in ends] for ends in mixtures), shares))
    for name in (COEXISTENCE, HYSTERESIS):
        if chosen := [code for code, look in enumerate(looks) if name in look.outlines]:
            keys.append(Key((1,), name, look=looks[max(chosen, key=shares.item)], share=shares[chosen].sum()))
    if "absent_somewhere" in summary:
        lacks = [(kind["absent_somewhere"], kind["absent_always"]) for kind in kinds]
        keys += _mark_absences(looks, lacks, shares, species_of(ds))
    return Patches(codes, looks, keys)


def _summary(ds: xr.Dataset) -> xr.Dataset:
    """What a map shows of each cell, as whole numbers. Lazy if `ds` is."""
    swatches = fates.swatches_of(ds)
    grouped = [leaders(ds)] if fates.can_group(ds) else []
    parts = {"fates": _per_cell(_pack, np.uint64, swatches, *grouped)}
    if "period" in ds:
        parts["long_period"] = _per_cell(_long_period, np.int32, ds["period"])
    if fates.has_both_directions(ds):
        differs = partial(_differs, directions=ds["direction"].values)
        parts["differs"] = _per_cell(differs, np.bool_, swatches, *(grouped or [swatches]))
    if "survivors" in ds:
        parts["absent_somewhere"], parts["absent_always"] = absences(ds)
    return xr.Dataset(parts)


def _per_cell(function: Callable[..., Array], dtype: Any, *arrays: xr.DataArray) -> xr.DataArray:
    found: xr.DataArray = xr.apply_ufunc(
        function,
        *arrays,
        input_core_dims=[["start"]] * len(arrays),
        dask="parallelized",
        output_dtypes=[dtype],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    return found


def _pack(swatches: Array, leader: Array | None = None) -> Array:
    """A bit for each swatch among a cell's starts, and a higher one if two attractors share it."""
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


def _long_period(periods: Array) -> Array:
    """The period that a cell's swatch does not tell, or 0 if there is none or more than one."""
    periods = np.ascontiguousarray(np.moveaxis(periods, -1, 0))
    longest = periods.max(axis=0)
    is_alone = ((periods == longest) | (periods <= palette.LONGEST_NAMED)).all(axis=0)
    return np.asarray(longest * (is_alone & (longest > palette.LONGEST_NAMED)))


def _differs(swatches: Array, attractors: Array, directions: Array) -> Array:
    return np.asarray(fates.is_one_way(swatches, attractors, directions).any(axis=-1))


def _look(ends: Sequence[Fate], long_period: int, differs: int | None) -> Look:
    """`differs` is None unless the result is followed both ways."""
    names = [fates.name_of(swatch, long_period) for swatch, _ in ends]
    if differs is None:
        outlines = [COEXISTENCE] * (sum(swatch != Regime.UNDECIDED for swatch, _ in ends) > 1)
    else:
        outlines = [HYSTERESIS] * differs
    name = " + ".join(names) if len(names) <= _MOST_NAMED else ""
    # Under a texture the undecided are white, which is also the colour of extinction.
    dots = [
        palette.shade(palette.colour(s), rank + (s in palette.current().textures)) for s, rank in ends[1:]
    ]
    return replace(patterns.look_of(*ends[0], name), dots=dots, outlines=outlines)


def _mark_absences(
    looks: list[Look], lacks: Sequence[tuple[int, int]], shares: Array, species: dict[int, str]
) -> list[Key]:
    """Give the looks a mark for what they lack: a mark of its own to each of the commonest losses."""
    covered = pd.Series(shares).groupby([pd.Series(lacks)]).sum().sort_values(ascending=False, kind="stable")
    losses = [lack for lack in covered.index if lack[0]]
    own = sorted(
        losses[: len(patterns.MARKS) - (len(losses) > len(patterns.MARKS))],
        key=lambda lack: (lack[0] != lack[1], lack),
    )
    keys = []
    for lack in losses:
        place = own.index(lack) if lack in own else len(own)
        label = _absence(lack, species) if lack in own else "others absent"
        mark = patterns.MARKS[place]
        keys.append(Key((2, place), label, look=Look(np.ones(4), stencils=[mark]), share=covered[lack]))
        for code in (code for code, other in enumerate(lacks) if other == lack):
            look = looks[code]
            looks[code] = replace(look, stencils=[*look.stencils, mark], outlines=[*look.outlines, label])
    return sorted(keys, key=lambda key: key.order)


def _absence(lack: tuple[int, int], species: dict[int, str]) -> str:
    somewhere, always = lack
    parts = {"absent": always, "absent on some attractors": somewhere & ~always}
    return "; ".join(
        f"{', '.join(name for mask, name in species.items() if bits & mask)} {words}"
        for words, bits in parts.items()
        if bits
    )
