"""Group the starts of each cell into distinct attractors."""

from collections.abc import Callable, Mapping
from functools import partial

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sweep.analysis import sameness
from sweep.analysis.results import axes_of, parameters_of, require, with_starts
from sweep.analysis.stored import Orbits
from sweep.arrays import Array
from sweep.job import Job, fields
from sweep.regime import Regime
from sweep.store import job_of

NO_ATTRACTOR = -1
CROWD, DELEGATES = 1024, 64
_ORBITS_AT_ONCE = 2**20
_LEFT_OUT = (Regime.DIVERGENT, Regime.UNDECIDED, Regime.PENDING)


def attractors(ds: xr.Dataset, *, most: int = 16) -> xr.Dataset:
    """The distinct attractors that the starts of each cell reach. Lazy if `ds` is.

    - `n_attractors`: their number. Extinction counts as one; divergent, undecided and pending starts count as
      none, and their shares are `divergent_share`, `undecided_share` and `pending_share`.
    - On the dimension `attractor`, largest basin first and `most` at most: `basin_share`, and `regime`,
      `period` and every other variable of `ds` from one start that reaches it. Unused places hold 0 or NaN.
    - `reaches`, on `start`: the place of the attractor that the start reaches, or -1.

    Cycles are the same if their points agree to 1e-7 of their size. Aperiodic orbits are the same if their
    points mingle, each often having its nearest neighbour on the other. An attractor that no start reaches is
    missed, and a chaotic transient that outlasts the run is counted.
    """
    most = fields.integer(fields.plain(most), "most", 1, 2**24)
    ds = _in_whole_cells(ds)
    places = min(most, ds.sizes["start"])
    count, reaches, share, leader = xr.apply_ufunc(
        partial(_rank, places=places),
        leaders(ds),
        input_core_dims=[["start"]],
        output_core_dims=[[], ["start"], ["attractor"], ["attractor"]],
        dask="parallelized",
        output_dtypes=[np.int32, np.int32, float, np.int32],
        dask_gufunc_kwargs={"output_sizes": {"attractor": places}},
    )
    found = {
        "n_attractors": count.assign_attrs(long_name="number of attractors"),
        "basin_share": share.assign_attrs(long_name="share of the starts"),
        **{name: _of_leaders(values, leader) for name, values in ds.items() if "start" in values.dims},
        "reaches": reaches.assign_attrs(long_name="attractor reached"),
    }
    for regime in _LEFT_OUT:
        name = regime.name.lower()
        left_out = (ds["regime"] == regime.value).mean("start").drop_attrs(deep=False)
        found[f"{name}_share"] = left_out.assign_attrs(long_name=f"share of {name} starts")
    if meanings := ds["regime"].attrs.get("flag_meanings"):
        found["regime"].attrs["flag_meanings"] = meanings.replace("pending", "none")
    return xr.Dataset(found, coords={"attractor": np.arange(places)}, attrs=ds.attrs)


def needed(job: Job) -> list[str]:
    """The variables that tell attractors apart. The minimum of a single variable is a state of its orbit."""
    statistics = ("min", "max") if len(job.model.variables) == 1 else ("min", "max", "final")
    return ["regime", "period", *(f"{v}_{name}" for v in job.model.variables for name in statistics)]


def leaders(ds: xr.Dataset) -> xr.DataArray:
    """For each start, the place of the start that stands for its attractor, or `NO_ATTRACTOR`."""
    job, ds = job_of(ds), _in_whole_cells(ds)
    names = needed(job) if ds.sizes["start"] > 1 else ["regime"]
    require(ds, names)
    parameters = parameters_of(ds)
    if chunks := ds["regime"].variable.chunksizes:
        parameters |= {
            name: xr.DataArray(ds[name].values, dims=name).chunk({name: chunks[name]}) for name in axes_of(ds)
        }

    def of_block(*arrays: Array) -> Array:
        stored, values = zip(names, arrays, strict=False), zip(parameters, arrays[len(names) :], strict=True)
        return group(job, dict(stored), dict(values))

    found: xr.DataArray = xr.apply_ufunc(
        of_block,
        *(ds[name] for name in names),
        *parameters.values(),
        input_core_dims=[["start"]] * len(names) + [[]] * len(parameters),
        output_core_dims=[["start"]],
        dask="parallelized",
        output_dtypes=[np.int32],
        keep_attrs=False,
    )
    return found


def _in_whole_cells(ds: xr.Dataset) -> xr.Dataset:
    """The result with all the starts of a cell in one chunk."""
    require(ds, ["regime"])
    ds = with_starts(ds)
    chunks = ds["regime"].variable.chunksizes
    if len(chunks.get("start", ())) <= 1:
        return ds
    axes = axes_of(ds)
    side = max(int((_ORBITS_AT_ONCE / ds.sizes["start"]) ** (1 / max(len(axes), 1))), 1)
    return ds.chunk({name: min(side, chunks[name][0]) for name in axes} | {"start": -1})


def _zero(job: Job) -> float:
    """What rounding leaves of a state at the origin. In a population, every positive stock is a real one."""
    if job.model.extinction:
        return 0.0
    starts = abs(np.concatenate(list(job.starts.constants().values())))
    return sameness.ROUNDING * float(np.max(starts, where=starts > 0, initial=0) or 1)


def group(job: Job, stored: Mapping[str, Array], parameters: Mapping[str, ArrayLike]) -> Array:
    """`leaders`, on arrays of shape (*cells, start)."""
    return _group(Orbits.of(job.model, stored, parameters), _zero(job)).reshape(stored["regime"].shape)


def _group(orbits: Orbits, zero: float) -> Array:
    regime = orbits.stored["regime"]
    settled = (regime == Regime.PERIODIC.value) | (regime == Regime.EXTINCT.value)
    aperiodic = (regime == Regime.CHAOTIC.value) | (regime == Regime.QUASIPERIODIC.value)
    # The first start leads, until shown otherwise.
    leader: Array = np.add(settled | aperiodic, NO_ATTRACTOR, dtype=np.int32)
    if orbits.starts == 1:
        return leader
    disputed = np.flatnonzero(sameness.disputed_cells(orbits))
    step = max(_ORBITS_AT_ONCE // orbits.starts, 1)
    for first in range(0, len(disputed), step):
        which = (disputed[first : first + step, None] * orbits.starts + np.arange(orbits.starts)).ravel()
        _elect(orbits, which[settled[which]], partial(sameness.same_cycle, zero=zero), leader)
        _group_aperiodic(orbits, which[aperiodic[which]], leader)
    return leader


def _elect(
    orbits: Orbits, waiting: Array, same: Callable[[Orbits, Array, Array], Array], leader: Array
) -> None:
    """In each round, the first orbit that waits in a cell takes those that are on its attractor."""
    while waiting.size:
        is_head = np.diff(waiting // orbits.starts, prepend=-1) != 0
        heads = waiting[is_head][np.cumsum(is_head) - 1]
        joins = is_head.copy()
        joins[~is_head] = same(orbits, heads[~is_head], waiting[~is_head])
        leader[waiting[joins]] = heads[joins] % orbits.starts
        waiting = waiting[~joins]


def _group_aperiodic(orbits: Orbits, waiting: Array, leader: Array) -> None:
    # The widest orbit leads, as it has seen the most of its attractor.
    waiting = waiting[np.lexsort((-sameness.extents(orbits, waiting).sum(axis=0), waiting // orbits.starts))]
    cells = waiting // orbits.starts
    crowded = np.bincount(cells)[cells] > CROWD
    _elect(orbits, waiting[~crowded], sameness.same_aperiodic, leader)
    for crowd in np.split(waiting[crowded], np.flatnonzero(np.diff(cells[crowded])) + 1):
        while crowd.size:
            crowd = _group_crowd(orbits, crowd, leader)


def _group_crowd(orbits: Orbits, crowd: Array, leader: Array) -> Array:
    """Group a few orbits of one cell; the others join the attractor that passes nearest, or are returned."""
    from scipy.spatial import KDTree

    chosen = np.unique(np.linspace(0, len(crowd) - 1, DELEGATES).astype(int))
    delegates, others = crowd[chosen], np.delete(crowd, chosen)
    _elect(orbits, delegates, sameness.same_aperiodic, leader)
    heads = delegates[leader[delegates] == delegates % orbits.starts]
    unit = sameness.extents(orbits, crowd[:1])
    states = orbits.follow(heads, sameness.LENGTHS[-1]) / unit[..., None]
    finite = np.isfinite(states).all(axis=0)
    _, nearest = KDTree(states[:, finite].T).query((orbits.points(others) / unit).T)
    heads = heads[np.nonzero(finite)[0][nearest]]
    joins = ~sameness.apart(orbits, heads, others)
    leader[others[joins]] = heads[joins] % orbits.starts
    return np.asarray(others[~joins])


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


def _of_leaders(values: xr.DataArray, leader: xr.DataArray) -> xr.DataArray:
    unused = np.array(np.nan if values.dtype.kind == "f" else 0, values.dtype)

    def pick(block: Array, places: Array) -> Array:
        return np.where(places == NO_ATTRACTOR, unused, np.take_along_axis(block, places, -1))

    picked: xr.DataArray = xr.apply_ufunc(
        pick,
        values,
        leader,
        input_core_dims=[["start"], ["attractor"]],
        output_core_dims=[["attractor"]],
        dask="parallelized",
        output_dtypes=[values.dtype],
    )
    return picked.drop_attrs(deep=False).assign_attrs(values.attrs)
