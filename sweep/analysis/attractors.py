"""The distinct attractors of each cell, and means over the starts that share one."""

from collections.abc import Mapping
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sweep.analysis.branches import number_branches
from sweep.analysis.grouping import NO_ATTRACTOR, is_among, leading_starts, statistics
from sweep.analysis.results import axes_of, check_unused, choose_axis, in_whole_cells, require
from sweep.analysis.stored import Orbits, Replay, map_orbits
from sweep.arrays import Array
from sweep.job import Job, fields
from sweep.regime import APERIODIC, Regime
from sweep.store import job_of

__all__ = ["NO_ATTRACTOR", "attractors", "group", "leaders", "needed", "place_dimension", "pooled"]

_LEFT_OUT = (Regime.DIVERGENT, Regime.UNDECIDED, Regime.PENDING)


def attractors(ds: xr.Dataset, *, most: int = 16, along: str | None = None) -> xr.Dataset:
    """The distinct attractors that the starts of each cell reach. Lazy if `ds` is.

    - `n_attractors`: their number. Extinction counts as one; divergent, undecided and pending starts count as
      none, and their shares are `divergent_share`, `undecided_share` and `pending_share`.
    - On the dimension `attractor`, largest basin first and `most` at most: `basin_share`, and `regime`,
      `period` and every other variable of `ds` from one start that reaches it. Unused places hold 0 or NaN.
    - `reaches`, on `start`: the place of the attractor that the start reaches, or -1.
    - `branch`, if `along` names an axis: a number that each attractor keeps along it, or -1 if unused.

    Cycles are the same if their points agree to 1e-7 of their size, and aperiodic orbits if their points
    mingle. An attractor that no start reaches is missed, and a chaotic transient that outlasts the run is
    counted. Where an axis is named `attractor`, the dimension is `attractor_`.
    """
    most = fields.integer(fields.plain(most), "most", 1, 2**24)
    along = along if along is None else choose_axis(ds, along, "along")
    ds = in_whole_cells(ds, along)
    ds = ds.drop_vars({"pending_share"} & (ds.coords.keys() - ds.dims))  # comes with merged shocks
    place, places = place_dimension(ds), min(most, ds.sizes["start"])
    count, reaches, share, leader = xr.apply_ufunc(
        partial(_rank, places=places),
        leaders(ds),
        input_core_dims=[["start"]],
        output_core_dims=[[], ["start"], [place], [place]],
        dask="parallelized",
        output_dtypes=[np.int32, np.int32, float, np.int32],
        dask_gufunc_kwargs={"output_sizes": {place: places}},
    )
    found = {
        "n_attractors": count.assign_attrs(long_name="number of attractors"),
        "basin_share": share.assign_attrs(long_name="share of the starts"),
        **{name: _of_leaders(values, leader, place) for name, values in ds.items() if "start" in values.dims},
        "reaches": reaches.assign_attrs(long_name="attractor reached"),
    }
    if along:
        found["branch"] = _branches(ds, leader, along, place).assign_attrs(long_name=f"branch along {along}")
    for regime in _LEFT_OUT:
        name = regime.name.lower()
        left_out = (ds["regime"] == regime.value).mean("start").drop_attrs(deep=False)
        found[f"{name}_share"] = left_out.assign_attrs(long_name=f"share of {name} starts")
    if meanings := ds["regime"].attrs.get("flag_meanings"):
        found["regime"].attrs["flag_meanings"] = meanings.replace("pending", "none")
    check_unused(ds, found, "sweep.attractors")
    return xr.Dataset(found, coords={place: np.arange(places)}, attrs=ds.attrs)


def place_dimension(ds: xr.Dataset) -> str:
    """The name of the dimension along which a cell's attractors are listed."""
    name = "attractor"
    while name in job_of(ds).axes:
        name += "_"
    return name


def needed(job: Job) -> list[str]:
    """What to record so as to tell attractors apart. The minimum of a single variable is a state."""
    model = job.model
    has_finals = len(model.variables) > 1 and model.variables == model.reported
    return statistics(job) + [f"{name}_final" for name in model.reported if has_finals]


def leaders(ds: xr.Dataset) -> xr.DataArray:
    """For each start, the place of the start that stands for its attractor, or `NO_ATTRACTOR`."""
    job, ds = job_of(ds), in_whole_cells(ds)
    names = statistics(job) if ds.sizes["start"] > 1 else ["regime"]
    (found,) = map_orbits(ds, lambda orbits: [leading_starts(job, orbits)], names, [np.int32])
    return found


def group(job: Job, stored: Mapping[str, Array], parameters: Mapping[str, ArrayLike]) -> Array:
    """`leaders`, on arrays of shape (*cells, start) that cover the job's whole grid."""
    orbits = Orbits.of(job.model, stored, parameters, Replay(job, np.arange(stored["regime"].size)))
    return leading_starts(job, orbits).reshape(stored["regime"].shape)


def pooled(ds: xr.Dataset, name: str) -> xr.DataArray:
    """A mean over time, such as `mean_yield`, averaged over the starts that share an aperiodic attractor.

    Each start's own mean has a sampling error, so the best of several would be too high. Lazy if `ds` is.
    """
    require(ds, [name])
    job, ds = job_of(ds), in_whole_cells(ds)
    if ds.sizes["start"] == 1:
        return ds[name]

    def of_block(orbits: Orbits) -> list[Array]:
        regime, values = orbits.stored["regime"], orbits.stored[name].copy()
        is_aperiodic = is_among(regime, APERIODIC)
        which = np.flatnonzero(is_aperiodic)
        places = leading_starts(job, orbits.only(is_aperiodic))[which]
        groups = np.unique(which - which % orbits.starts + places, return_inverse=True)[1]
        steps = orbits.stored["observed"][which] if "observed" in orbits.stored else np.ones(len(which))
        totals = np.bincount(groups, values[which].astype(float) * steps)
        values[which] = (totals / np.bincount(groups, steps))[groups]
        return [values]

    helpful = [key for key in (*statistics(job), "observed") if key in ds]
    (found,) = map_orbits(ds, of_block, [name, *helpful], [ds[name].dtype])
    return found.rename(name).assign_attrs(ds[name].attrs)


def _rank(leader: Array, places: int) -> tuple[Array, Array, Array, Array]:
    """The number of attractors, the place that each start reaches, and each place's share and leader."""
    starts, found = leader.shape[-1], leader != NO_ATTRACTOR
    cell_offsets = np.arange(0, leader.size, starts).reshape(*leader.shape[:-1], 1)
    followers = np.bincount((cell_offsets + leader)[found], minlength=leader.size).reshape(leader.shape)
    order = np.argsort(-followers, axis=-1, kind="stable")
    reaches = np.where(found, np.take_along_axis(np.argsort(order, axis=-1), leader, -1), NO_ATTRACTOR)
    share = np.take_along_axis(followers, order[..., :places], -1) / starts
    ranked = np.where(share > 0, order[..., :places], NO_ATTRACTOR)
    count = np.asarray(np.count_nonzero(followers, axis=-1), np.int32)
    return count, reaches.astype(np.int32), share, ranked.astype(np.int32)


def _of_leaders(values: xr.DataArray, leader: xr.DataArray, place: str) -> xr.DataArray:
    unused = np.array(np.nan if values.dtype.kind == "f" else 0, values.dtype)

    def pick(block: Array, starts: Array) -> Array:
        starts = np.broadcast_to(starts, (*block.shape[:-1], starts.shape[-1]))
        return np.where(starts == NO_ATTRACTOR, unused, np.take_along_axis(block, starts, -1))

    picked: xr.DataArray = xr.apply_ufunc(
        pick,
        values.broadcast_like(leader.isel({place: 0})),
        leader,
        input_core_dims=[["start"], [place]],
        output_core_dims=[[place]],
        dask="parallelized",
        output_dtypes=[values.dtype],
    )
    return picked.transpose(*leader.dims, ...).drop_attrs(deep=False).assign_attrs(values.attrs)


def _branches(ds: xr.Dataset, leader: xr.DataArray, along: str, place: str) -> xr.DataArray:
    job, ascending = job_of(ds), np.argsort(ds[along].values, kind="stable")
    axis, places = axes_of(ds).index(along), leader.sizes[place]

    def of_block(orbits: Orbits, starts: Array) -> list[Array]:
        firsts = np.arange(0, len(orbits), orbits.starts).reshape(*starts.shape[:-1], 1)
        listed = np.moveaxis(np.where(starts == NO_ATTRACTOR, NO_ATTRACTOR, firsts + starts), axis, -2)
        lines = listed[..., ascending, :].reshape(-1, len(ascending), places)
        listed[..., ascending, :] = number_branches(job, orbits, lines).reshape(listed.shape)
        return [np.moveaxis(listed, -2, axis)]

    (found,) = map_orbits(ds, of_block, statistics(job), [np.int32], leader, along=place)
    return found.transpose(*leader.dims)
