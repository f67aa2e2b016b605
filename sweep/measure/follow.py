"""Measure followed lines, in which each cell starts where the one before it ended.

To measure one cell of a line after another would leave a device nearly idle. So the starts are found first:

1. kernels/follow.cu walks each line with the bare map, and leaves every cell's first and last state.
2. All those cells are measured at once from their first states, like the cells of any job.
3. The measurement takes more steps and more care. Where it ends elsewhere than the walk did, as after a slow
   extinction, its end counts, and the rest of that line is done again from there.

Where a cell starts depends on the cells before it alone, and not on how far ahead a pass looks.
"""

import math
from collections.abc import Iterator, Mapping, Sequence
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Program
from sweep.job import Job
from sweep.measure import orbits, walks
from sweep.measure.grid import Region, positions
from sweep.model import Model
from sweep.model.faces import stocks
from sweep.regime import LIVING, Regime

# A walk has ended elsewhere if it lies outside of the measured range by more than these shares of the range's
# width, of the state's size and of an ordinary size. Less is slow convergence, or a rare extreme of chaos.
WIDTH_SLACK, SIZE_SLACK, UNIT_SLACK = 0.5, 0.1, 0.01
FREE_CORRECTIONS = 3  # after so many, a line looks less far ahead, as most of that work would be thrown away


def programs(job: Job) -> dict[str, Program]:
    return orbits.programs(job) | {"walk": walks.program(job)}


def bytes_per_orbit(job: Job) -> int:
    return orbits.bytes_per_orbit(job) + 8 * (2 * len(job.model.variables) + len(job.axes))


def measure_regions(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
) -> dict[str, Array]:
    """The job's outputs, each along one dimension of orbits and then its own, region after region."""
    along, length, _ = _followed_axis(job)
    origins, wanted, count = [], [], 0
    for region in regions:
        places = positions(job, region)
        cells, places[along] = np.ix_(*places)[along], np.zeros(1, np.int64)
        lines = np.ravel_multi_index(np.ix_(*places), tuple(job.sizes.values()))
        origins.append(lines.ravel())
        wanted.append(((count + np.arange(lines.size).reshape(lines.shape)) * length + cells).ravel())
        count += lines.size
    results = _follow(job, np.concatenate(origins), list(job.outputs), device, cancel)
    order = np.concatenate(wanted)
    return {name: values.take(order, axis=0) for name, values in results.items()}


def measure_chosen(
    job: Job, chosen: ArrayLike, device: Device, cancel: Event | None = None
) -> dict[str, Array]:
    """As `orbits.measure_chosen`. It takes the time of all the lines that the orbits lie on."""
    _, length, stride = _followed_axis(job)
    flat = np.asarray(chosen, np.int64)
    cells = flat // stride % length
    origins, lines = np.unique(flat - cells * stride, return_inverse=True)
    at_once, results = max(device.capacity(bytes_per_orbit(job)) // length, 1), {}
    for first in range(0, len(origins), at_once):
        here = (lines >= first) & (lines < first + at_once)
        found = _follow(job, origins[first : first + at_once], [*job.outputs, "state"], device, cancel)
        for name, values in found.items():
            if name not in results:
                results[name] = np.empty((len(cells), *values.shape[1:]), values.dtype)
            results[name][here] = values[(lines[here] - first) * length + cells[here]]
    return results | {"state": results["state"].T}


def _followed_axis(job: Job) -> tuple[int, int, int]:
    """Its place among the dimensions, its length, and its stride in the flat grid."""
    assert job.follow
    along, sizes = list(job.sizes).index(job.follow), list(job.sizes.values())
    return along, sizes[along], math.prod(sizes[along + 1 :])


def _follow(
    job: Job, origins: Array, names: Sequence[str], device: Device, cancel: Event | None
) -> dict[str, Array]:
    """A line is given by the flat index of its orbit at index 0 of the axis. Results come line by line."""
    job, (along, length, stride), count = _with_evidence(job), _followed_axis(job), len(origins)
    ascending = np.argsort(list(job.axes.values())[along])
    up_then_down = np.concatenate([ascending, ascending[::-1]])
    beginnings = np.where(origins % job.sizes["start"] < len(job.starts), 0, length)
    units = walks.units(job, origins + up_then_down[beginnings] * stride, device)

    results: dict[str, Array] = {}
    done, carried = np.zeros(count, np.int64), np.full((len(job.model.variables), count), np.nan)
    # The first cell has a pass of its own, as many lines are extinct from there on.
    look_ahead, furthest = np.ones(count, np.int64), length << FREE_CORRECTIONS
    while (active := np.flatnonzero(done < length)).size:
        fitting = max(device.capacity(bytes_per_orbit(job)) // len(active), 1)
        counts = np.minimum(np.minimum(look_ahead, fitting), length - done)[active]
        lasts, lines = np.cumsum(counts) - 1, np.repeat(active, counts)
        firsts = lasts + 1 - counts
        cells = up_then_down[np.repeat((beginnings + done)[active] - firsts, counts) + np.arange(len(lines))]
        chosen = origins[lines] + cells * stride

        starts, ends = walks.walk(job, chosen, counts, carried[:, active], units[active], device, cancel)
        measured = orbits.measure_chosen(job, chosen, device, cancel, starts)
        slots = lines * length + cells
        for name in names:
            values = measured[name].T if name == "state" else measured[name]
            if name not in results:
                results[name] = np.empty((count * length, *values.shape[1:]), values.dtype)
            results[name][slots] = values

        is_wrong = _ends_elsewhere(job.model, measured, ends, units[lines])
        wrong = np.append(np.flatnonzero(is_wrong), len(lines))
        kept = np.minimum(wrong[np.searchsorted(wrong, firsts)], lasts)  # the last cell of each line to stand
        carried[:, active] = np.where(is_wrong[kept], _handed_on(job.model, measured, kept), ends[:, kept])
        changed = np.where(is_wrong[kept], look_ahead[active] // 2, look_ahead[active] * 2)
        look_ahead[active] = np.where(done[active] == 0, furthest, changed.clip(1, furthest))
        done[active] += kept - firsts + 1
    return results


def _with_evidence(job: Job) -> Job:
    """The job, recording also what tells where an orbit ended."""
    needed = [f"{name}_{end}" for name in stocks(job.model) for end in ("min", "max")]
    needed += ["survivors"] if "survivors" in job.kind.outputs else []
    return job if set(needed) <= job.outputs.keys() else job.replace({"record": [*job.outputs, *needed]})


def _ends_elsewhere(model: Model, measured: Mapping[str, Array], ends: Floats, units: Floats) -> Array:
    """Whether each orbit's measurement contradicts the last state of its walk."""
    regime, is_lost = measured["regime"], np.isnan(ends[0])
    is_wrong = np.where(is_lost, np.isfinite(measured["state"][0]), regime == Regime.DIVERGENT.value)
    outside, slack = np.zeros(len(units)), UNIT_SLACK * units
    with np.errstate(all="ignore"):  # an orbit without a range has NaNs, and so contradicts nothing
        for name in stocks(model):
            if model.moduli[row := model.variables.index(name)] is None:
                low, high, end = measured[f"{name}_min"], measured[f"{name}_max"], ends[row]
                outside += np.maximum(np.maximum(low - end, end - high), 0)
                slack += WIDTH_SLACK * (high - low) + SIZE_SLACK * np.maximum(high, -low)
                is_wrong |= model.extinction & (end == 0) & (low > 0)
    is_dead = np.full(len(units), model.extinction)
    for rows, is_absent in _absences(model, measured):
        is_present = ends[rows].any(axis=0)
        is_wrong |= is_present & is_absent
        is_dead &= ~is_present
    return np.asarray(is_wrong | (outside > slack) | (is_dead & (regime != Regime.EXTINCT.value)))


def _absences(model: Model, measured: Mapping[str, Array]) -> Iterator[tuple[list[int], Array]]:
    """For each stock that can die out: its rows in a state, histories too, and the orbits without it."""
    for row in map(model.variables.index, stocks(model) if model.extinction else ()):
        is_absent = measured["regime"] == Regime.EXTINCT.value
        if "survivors" in measured:
            is_absent |= np.isin(measured["regime"], LIVING) & ((measured["survivors"] >> row) & 1 == 0)
        yield [place for place, origin in enumerate(model.origins) if origin == row], is_absent


def _handed_on(model: Model, measured: Mapping[str, Array], which: Array) -> Floats:
    """The final states of some orbits, with 0 for what is absent, and NaN after divergence."""
    some = {name: measured[name][which] for name in ("regime", "survivors") if name in measured}
    states = np.where(some["regime"] == Regime.DIVERGENT.value, np.nan, measured["state"][:, which])
    for rows, is_absent in _absences(model, some):
        states[rows] = np.where(is_absent, 0.0, states[rows])
    return states
