"""The parameters and starts of the orbits in a region of a job's grid."""

from collections.abc import Sequence
from typing import TypeAlias

import numpy as np

from sweep.arrays import Array, Floats
from sweep.formula.evaluation import Operations
from sweep.job import Job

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


def compact_orbits(job: Job, region: Region, operations: Operations) -> tuple[tuple[int, ...], list[Floats]]:
    """The region's shape, and arrays that broadcast to it: each axis's values, and each variable's starts."""
    *along_axes, along_starts = places = positions(job, region)
    cells, axes = cells_of(job, along_axes)
    starts = job.starts.compact(along_starts, cells, job.fixed | axes, operations)
    return tuple(map(len, places)), [*(values[..., None] for values in axes.values()), *_floored(job, starts)]


def starts_of(
    job: Job, starts: Array, cells: Array, axes: dict[str, Floats], operations: Operations
) -> Floats:
    """States of shape (variable, *cells.shape, start)."""
    return np.array(_floored(job, job.starts.values(starts, cells, job.fixed | axes, operations)))


def chosen_starts(
    job: Job, starts: Array, cells: Array, axes: dict[str, Floats], operations: Operations
) -> Floats:
    """States of shape (variable, orbit), where each orbit has its own start, cell and values of the axes."""
    # NumPy 2.4 unravels a long column wrongly, so it becomes one afterwards.
    places = [place[:, None] for place in np.unravel_index(starts, job.starts.shape)]
    values = job.starts.at(places, cells, job.fixed | axes, operations)
    return np.array([np.broadcast_to(value, (len(cells), 1))[:, 0] for value in _floored(job, values)])


def _floored(job: Job, starts: Floats | Sequence[Floats]) -> list[Floats]:
    """A formula for the start of a growth-and-rule model may dip below 0, where its floor applies."""
    return [np.maximum(values, 0.0) if job.model.growth else values for values in starts]
