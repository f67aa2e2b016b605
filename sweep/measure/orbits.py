"""Measure the orbits of a deterministic job: whole regions of its grid, or chosen ones."""

from collections.abc import Mapping, Sequence
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Program, assemble
from sweep.job import Job
from sweep.measure import rounds
from sweep.measure.bands import count_bands
from sweep.measure.elementwise import kernel_operations
from sweep.measure.grid import Region, cells_of, chosen_starts, positions, starts_of


def programs(job: Job) -> dict[str, Program]:
    """By the name of one of their kernels. The first is the orbit algorithm."""
    return {"search": assemble("regimes", job.model)}


def bytes_per_orbit(job: Job) -> int:
    return rounds.bytes_per_orbit(job.model)


def measure_regions(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
) -> dict[str, Array]:
    """The job's outputs, each along one dimension of orbits and then its own, region after region."""
    with device.activated():
        measured = _measure(job, *_orbits(job, regions, device), device, cancel)
    return {name: measured[name] for name in job.outputs}


def measure_chosen(
    job: Job, orbits: ArrayLike, device: Device, cancel: Event | None = None, states: ArrayLike | None = None
) -> dict[str, Array]:
    """As `measure_regions`, for orbits given by their flat index in the grid, and at least one.

    They begin at the job's starts, or at `states` of shape (variable, orbit). The result also has "state":
    the whole final state, histories and clocks too, in that same shape.
    """
    *along_axes, along_starts = np.unravel_index(np.asarray(orbits, np.int64), tuple(job.sizes.values()))
    axes = {name: axis[places] for (name, axis), places in zip(job.axes.items(), along_axes, strict=True)}
    with device.activated():
        if states is None:
            cells = np.asarray(orbits, np.int64) // job.sizes["start"]
            states = chosen_starts(job, along_starts, cells, axes, kernel_operations(device))
        measured = _measure(job, axes, np.array(states, float), device, cancel)
    return {name: measured[name] for name in [*job.outputs, "state"]}


def _measure(
    job: Job, axes: Mapping[str, Floats], starts: Floats, device: Device, cancel: Event | None
) -> dict[str, Array]:
    at_once, batches = device.capacity(bytes_per_orbit(job)), []
    for first in range(0, starts.shape[1], at_once):
        batch = slice(first, first + at_once)
        parameters = job.fixed | {name: values[batch] for name, values in axes.items()}
        measured = rounds.measure_orbits(job.model, job.budget, parameters, starts[:, batch], device, cancel)
        if "bands" in job.outputs:
            measured["bands"] = count_bands(job.model, parameters, measured, device, cancel)
        measured["state"] = np.array([measured[f"{name}_final"] for name in job.model.variables])
        batches.append(measured)
    return {name: _joined([measured[name] for measured in batches]) for name in batches[0]}


def _orbits(job: Job, regions: Sequence[Region], device: Device) -> tuple[dict[str, Floats], Floats]:
    """The axes' values and the start of each orbit, region after region."""
    axes: dict[str, list[Floats]] = {name: [] for name in job.axes}
    starts = []
    for region in regions:
        *along_axes, along_starts = positions(job, region)
        cells, values = cells_of(job, along_axes)
        states = starts_of(job, along_starts, cells, values, kernel_operations(device))
        starts.append(states.reshape(len(states), -1))
        for name, value in values.items():
            axes[name].append(np.broadcast_to(value[..., None], states.shape[1:]).ravel())
    return {name: _joined(parts) for name, parts in axes.items()}, _joined(starts)


def _joined(parts: list[Array]) -> Array:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
