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


def starts_of(
    job: Job, starts: Array, cells: Array, axes: dict[str, Floats], operations: Operations
) -> Floats:
    """States of shape (variable, *cells.shape, start)."""
    states = job.starts.values(starts, cells, job.fixed | axes, operations)
    return np.maximum(states, 0.0, out=states) if job.model.growth else states


def chosen_starts(
    job: Job, starts: Array, cells: Array, axes: dict[str, Floats], operations: Operations
) -> Floats:
    """States of shape (variable, orbit), where each orbit has its own start, cell and values of the axes."""
    places = np.unravel_index(starts[:, None], job.starts.shape)
    values = job.starts.at(places, cells, job.fixed | axes, operations)
    states = np.array([np.broadcast_to(value, (len(cells), 1))[:, 0] for value in values])
    return np.maximum(states, 0.0, out=states) if job.model.growth else states
