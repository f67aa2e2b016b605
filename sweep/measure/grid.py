"""The parameters and starts of the orbits in a region of a job's grid."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.job import Job
from sweep.measure.elementwise import kernel_operations

Region: TypeAlias = tuple[slice, ...]  # over `job.sizes`


def positions(job: Job, region: Region) -> list[Array]:
    """The indices that the region takes along each dimension."""
    return [np.arange(*part.indices(size)) for part, size in zip(region, job.sizes.values(), strict=True)]


def cells_of(job: Job, along_axes: Sequence[Array]) -> tuple[Array, dict[str, Floats]]:
    """Each cell's flat index in the whole grid, and the axes' values in a form that broadcasts to it."""
    cells, values = np.zeros((), np.int64), {}
    for (name, axis), places in zip(job.axes.items(), np.ix_(*along_axes), strict=True):
        cells = cells * len(axis) + places
        values[name] = axis[places]
    return cells, values


def compact_orbits(job: Job, region: Region, device: Device) -> tuple[tuple[int, ...], list[Floats]]:
    """The region's shape, and arrays that broadcast to it: each axis's values, and each variable's starts."""
    *along_axes, along_starts = places = positions(job, region)
    cells, axes = cells_of(job, along_axes)
    with device.activated():
        starts = job.starts.compact(along_starts, cells, job.fixed | axes, kernel_operations(device))
    return tuple(map(len, places)), [*(values[..., None] for values in axes.values()), *_floored(job, starts)]


def axes_at(job: Job, cells: Array) -> dict[str, Floats]:
    """The axes' values in cells that are given by their flat index in the grid."""
    places = np.unravel_index(cells, [len(axis) for axis in job.axes.values()]) if job.axes else ()
    return {name: axis[place] for (name, axis), place in zip(job.axes.items(), places, strict=True)}


def starts_of(job: Job, orbits: Array, device: Device) -> Floats:
    """The job's own starts, of shape (variable, orbit), for orbits that are given likewise."""
    cells = orbits // job.sizes["start"]
    starts = orbits % len(job.starts)  # a followed job has each of them twice
    # NumPy 2.4 unravels a long column wrongly, so it becomes one afterwards.
    places = [place[:, None] for place in np.unravel_index(starts, job.starts.shape)]
    with device.activated():
        values = job.starts.at(places, cells, job.fixed | axes_at(job, cells), kernel_operations(device))
    return np.array([np.broadcast_to(value, (len(cells), 1))[:, 0] for value in _floored(job, values)])


def _floored(job: Job, starts: Sequence[Floats]) -> list[Floats]:
    """A formula for the start of a growth-and-rule model may dip below 0, where its floor applies."""
    return [np.maximum(values, 0.0) if job.model.growth else values for values in starts]
