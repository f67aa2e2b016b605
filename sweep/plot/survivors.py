"""Which species persist."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba

from sweep.analysis.results import require, with_starts
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.model.roles import Role
from sweep.plot import canvas, fates, labels, palette, patterns, raster
from sweep.plot.patchwork import Patches, distinct, draw_patchwork
from sweep.plot.patterns import Look
from sweep.plot.raster import Key, Ruler
from sweep.regime import LIVING, Regime
from sweep.store import job_of

_START_DECIDES = "the start decides"
_MOST_ENDS = 4  # that one cell shows
# An end is the bits of its survivors or, where there is no attractor to judge, minus one minus its regime.
_PENDING, _UNDECIDED = (-1 - regime.value for regime in (Regime.PENDING, Regime.UNDECIDED))
# Paul Tol's muted scheme, which colour-blind readers can tell apart. The first is for all species together.
_COLOURS = ("#44aa99", "#ddcc77", "#882255", "#88ccee", "#332288", "#cc6677", "#117733", "#aa4499", "#999933")
_GREYS = ("#c4c4c4", "#8f8f8f", "#4a4a4a", "#e0e0e0", "#202020", "#aaaaaa", "#6c6c6c")


def survivors(
    ds: xr.Dataset,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    legend: bool = True,
    annotate: bool = True,
) -> Axes:
    """Paint the species that persist, over up to two axes; `x` and `y` name the one across and the one up.

    Where the start decides, the region is outlined, and has one colour with dots of the others.
    """
    if len(job_of(ds).model.reported) == 1 and "survivors" not in ds:
        raise JobError("survivors: the model has one variable; its regime map shows where that dies out")
    require(ds, ["regime", "survivors"])
    raster.plane_of(ds, x, y)
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    keys = draw_survivors(ax, ds, x, y, annotate)
    return canvas.finish(ax, ds, keys if legend else (), "survivors")


def draw_survivors(ax: Axes, ds: xr.Dataset, x: str | None, y: str | None, annotate: bool) -> Sequence[Key]:
    across, up = raster.plane_of(ds, x, y, canvas.pixels_of(ax))
    return draw_patchwork(ax, partial(_read, ds), across, up, annotate)


def species_of(ds: xr.Dataset) -> dict[int, str]:
    """The label of each variable that is a stock, by its bit in `survivors`."""
    job = job_of(ds)
    roles = zip(job.model.reported, job.model.roles, strict=False)
    return {
        1 << bit: labels.of_name(job, name) for bit, (name, role) in enumerate(roles) if role is Role.STOCK
    }


def absences(ds: xr.Dataset) -> tuple[xr.DataArray, xr.DataArray]:
    """The bits of the species that some living attractor of a cell lacks, and of those that all lack."""
    is_living = ds["regime"].isin(LIVING)
    lacking = (~_bits(ds) & sum(species_of(ds))).where(is_living, 0)
    somewhere = always = xr.DataArray(0)
    for mask in species_of(ds):
        count = ((lacking & mask) > 0).sum("start")
        somewhere = somewhere + mask * (count > 0)
        always = always + mask * ((count > 0) & (count == is_living.sum("start")))
    is_known = (ds["regime"] != Regime.PENDING.value).all("start")
    return somewhere * is_known, always * is_known


def _bits(ds: xr.Dataset) -> xr.DataArray:
    """As whole numbers, which `ds.where` does not keep."""
    return ds["survivors"].fillna(0).astype(np.int32)


def _read(ds: xr.Dataset, x: Ruler, y: Ruler) -> Patches:
    ds = with_starts(raster.visible_part(ds, x, y))
    species, regime = species_of(ds), ds["regime"].astype(np.int32)
    ends = xr.where(regime.isin(LIVING), _bits(ds) & sum(species), -1 - regime)  # type: ignore[no-untyped-call]
    ends = ends.where(regime != Regime.EXTINCT.value, 0)
    places = min(ds.sizes["start"], _MOST_ENDS)
    listed = xr.apply_ufunc(
        partial(_first_few, places=places),
        ends,
        input_core_dims=[["start"]],
        output_core_dims=[["place"]],
        dask="parallelized",
        output_dtypes=[np.int32],
        dask_gufunc_kwargs={"allow_rechunk": True, "output_sizes": {"place": places}},
    ).compute()
    codes, combinations, shares = distinct(
        [raster.as_grid(listed.isel(place=n), x, y) for n in range(places)], x, y
    )

    looks, keys = [], []
    for combination, share in zip(combinations, shares, strict=True):
        found = list(dict.fromkeys(combination))
        parts = [_look(end, species) for end in found]
        is_mixed = sum(end != _UNDECIDED for end in found) > 1
        name = "\nor ".join(part.name for part in parts)
        dots = [part.ground for part in parts[1:]]
        looks.append(replace(parts[0], dots=dots, name=name, outlines=[_START_DECIDES] * is_mixed))
        for end, part in zip(found, parts, strict=True):
            order = (0, -end.bit_count(), end) if end >= 0 else (1, end)
            key = Key(order, part.name, [part.ground], part if part.stencils else None, share)
            keys.append(fates.pending_key() if end == _PENDING else key)
        keys += [Key((2,), _START_DECIDES, look=looks[-1], share=share)] * is_mixed
    return Patches(codes, looks, sorted(keys, key=lambda key: (key.order, -key.share)))


def _first_few(ends: Array, places: int) -> Array:
    """The different ends of each cell, largest first; the last is repeated. A pending one stands for all."""
    ends = np.where((ends == _PENDING).any(axis=-1, keepdims=True), _PENDING, ends)
    found, least = [ends.max(axis=-1, keepdims=True)], ends.min(axis=-1, keepdims=True)
    for _ in range(places - 1):
        found.append(np.where(ends < found[-1], ends, least).max(axis=-1, keepdims=True))
    return np.concatenate(found, axis=-1)


def _look(end: int, species: dict[int, str]) -> Look:
    if end <= 0:
        regime = Regime(-1 - end) if end else Regime.EXTINCT
        return patterns.look_of(regime, name=regime.name.lower() if end else "none")
    names = [name for mask, name in species.items() if end & mask]
    if len(names) == len(species):
        return Look(_colour(0), name=" and ".join(names) if len(names) <= 2 else "all")
    # The same survivors have the same colour in every figure of a model.
    number = sum(1 << place for place, mask in enumerate(species) if end & mask)
    turn, place = divmod(number - 1, len(_GREYS if palette.is_grey() else _COLOURS) - 1)
    marks = [patterns.MARKS[(turn - 1) % len(patterns.MARKS)]] * (turn > 0)
    return Look(_colour(1 + place), stencils=marks, name=f"{', '.join(names)} only")


def _colour(place: int) -> Floats:
    return np.array(to_rgba((_GREYS if palette.is_grey() else _COLOURS)[place]))
