"""How the starts of a result end, in the terms of the palette: what maps, basins and diagrams share."""

from collections.abc import Iterable, Mapping
from typing import Any

import numpy as np
import xarray as xr

from sweep.analysis.attractors import NO_ATTRACTOR, leaders, needed
from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import palette
from sweep.plot.patterns import look_of
from sweep.plot.raster import Key
from sweep.regime import Regime
from sweep.store import job_of

Fate = tuple[int, int]  # a swatch, and how many attractors of that swatch come before this one

RANKS = 7  # shades for attractors of one kind, after which they repeat
DIRECTIONS = {"up": 1, "down": -1}
UNKNOWN = (Regime.PENDING.value, Regime.UNDECIDED.value)


def swatches_of(ds: xr.Dataset) -> xr.DataArray:
    arrays = [ds[name] for name in ("regime", "period") if name in ds]
    found: xr.DataArray = xr.apply_ufunc(
        palette.swatches, *arrays, dask="parallelized", output_dtypes=[np.uint8]
    )
    return found


def can_group(ds: xr.Dataset) -> bool:
    """Whether the result holds what it takes to tell two attractors of one period apart."""
    return ds.sizes["start"] > 1 and all(name in ds for name in needed(job_of(ds)))


def ranked(ds: xr.Dataset, kinds: xr.DataArray) -> tuple[Array, Array]:
    """Each start's kind, and the number of attractors of that kind that lie lower, with `start` last."""
    if not can_group(ds):
        return (kind := kinds.transpose(..., "start").values), np.zeros(kind.shape, int)
    lowest = ds[f"{job_of(ds).model.reported[0]}_min"]
    parts: dict[str, Any] = {"kind": kinds, "leader": leaders(ds), "lowest": lowest}
    found = xr.Dataset(parts).transpose(..., "start").compute()
    kind, leader, low = (found[name].values.reshape(-1, ds.sizes["start"]) for name in parts)
    cell, start = np.nonzero(leader == np.arange(ds.sizes["start"]))
    family = cell * palette.COUNT + kind[cell, start]
    order = np.lexsort((low[cell, start], family))
    rank = np.zeros(kind.shape, int)
    rank[cell[order], start[order]] = np.arange(len(order)) - np.searchsorted(family[order], family[order])
    rank = np.where(leader == NO_ATTRACTOR, 0, np.take_along_axis(rank, leader, -1))
    return found["kind"].values, rank.reshape(found["kind"].shape) % RANKS


def name_of(swatch: int, period: int = 0) -> str:
    """A regime's name or a period's number. Of the long periods that share a swatch, `period` is meant."""
    if swatch in palette.LONG:
        return str(period or f">{palette.LONGEST_NAMED}")
    return str(palette.period_of(swatch) or Regime(swatch).name.lower())


def keys_of(shares: Mapping[Fate, float]) -> list[Key]:
    """A key for each colour, given the share of the picture that it covers. The long periods have one."""
    named = palette.current().longest_named
    longer = range(palette.PERIODS.start + named, palette.COUNT)
    merged: dict[Fate, float] = {}
    for (swatch, rank), share in shares.items():
        fate = (palette.LONG.start if swatch in longer else swatch, rank)
        merged[fate] = merged.get(fate, 0) + share
    keys = []
    for (swatch, rank), share in merged.items():
        label = f">{named}" if swatch in longer else name_of(swatch)
        colours = [
            palette.colour(member, rank) for member in (palette.LONG if swatch in longer else [swatch])
        ]
        order, strip = (0, rank, palette.ORDER.index(swatch)), "period" * (swatch >= palette.PERIODS.start)
        if rank:
            further = f", no. {rank + 1}"
            label, strip = (label, strip + further) if strip else (label + further, "")
        look = look_of(swatch, rank) if swatch in palette.current().textures else None
        keys.append(Key(order, label, colours, look, 1 if swatch == Regime.PENDING else share, strip))
    return sorted(keys, key=lambda key: key.order)


def shares_of(groups: Iterable[Iterable[Fate]], shares: Iterable[float]) -> dict[Fate, float]:
    """From the shares of groups of fates to that of each fate."""
    found: dict[Fate, float] = {}
    for group, share in zip(groups, shares, strict=True):
        for fate in group:
            found[fate] = found.get(fate, 0) + share
    return found


def pending_key() -> Key:
    return keys_of({(Regime.PENDING.value, 0): 1})[0]


def has_both_directions(ds: xr.Dataset) -> bool:
    return bool(job_of(ds).follow) and "direction" in ds.coords and len(np.unique(ds["direction"])) == 2


def in_direction(ds: xr.Dataset, direction: str | int) -> xr.Dataset:
    """The starts of a followed result that go "up" or "down" its axis."""
    if not job_of(ds).follow:
        raise JobError("direction: the job follows no axis; set orbit.follow")
    names = {sign: name for name, sign in DIRECTIONS.items()}
    name = fields.choice(
        names.get(direction, direction) if isinstance(direction, int) else direction, "direction", DIRECTIONS
    )
    return ds.isel(start=np.flatnonzero(ds["direction"].values == DIRECTIONS[name]))


def is_one_way(swatches: Array, attractors: Array, directions: Array) -> Array:
    """Whether each start ends where none of the other direction does. `start` is the last dimension.

    `attractors` tells those of one swatch apart. While an end is unknown, nothing is claimed.
    """
    is_unknown = np.isin(swatches, UNKNOWN)
    is_met = is_unknown.copy()
    for other, direction in enumerate(directions):
        same = (swatches == swatches[..., [other]]) & (attractors == attractors[..., [other]])
        is_met |= (directions != direction) & (same | is_unknown[..., [other]])
    return ~is_met
