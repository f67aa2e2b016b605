"""Measure regions of a job's grid."""

import math
from collections.abc import Sequence
from threading import Event

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Program, assemble
from sweep.job import Job
from sweep.measure import replicates
from sweep.measure.bands import count_bands
from sweep.measure.elementwise import kernel_operations
from sweep.measure.grid import Region, cells_of, positions, starts_of
from sweep.measure.noise import measure_cells
from sweep.measure.rounds import bytes_per_orbit, measure_orbits

__all__ = ["Region", "capacity", "cuda_source", "measure", "prepare"]


def cuda_source(job: Job) -> str:
    return next(iter(_programs(job).values())).source("cuda")


def prepare(job: Job, device: Device) -> None:
    """Compile now what `measure` would compile on its first call."""
    with device.activated():
        for kernel, program in _programs(job).items():
            device.kernel(program, kernel)


def _programs(job: Job) -> dict[str, Program]:
    """By the name of one of their kernels. The first has the model in it."""
    return replicates.programs(job) if job.noise else {"search": assemble("regimes", job.model)}


def capacity(job: Job, device: Device) -> int:
    """The number of orbits that the device is best given at once."""
    size = replicates.bytes_per_replicate(job) if job.noise else bytes_per_orbit(job.model)
    return min(device.appetite, device.capacity(size))


def measure(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
) -> list[dict[str, Array]]:
    """The job's outputs in each region. Raises `Cancelled` soon after `cancel` is set."""
    shapes = [tuple(map(len, positions(job, region))) for region in regions]
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    if job.noise:
        cells = np.concatenate([cells_of(job, positions(job, region))[0].ravel() for region in regions])
        results = measure_cells(job, job.noise, cells, device, cancel)
    else:
        results = _measure_orbits(job, regions, device, cancel)
    return [
        {name: values[end - math.prod(shape) : end].reshape(shape) for name, values in results.items()}
        for shape, end in zip(shapes, ends, strict=True)
    ]


def _measure_orbits(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None
) -> dict[str, Array]:
    at_once, batches = device.capacity(bytes_per_orbit(job.model)), []
    with device.activated():
        axes, starts = _orbits(job, regions, device)
        for first in range(0, starts.shape[1], at_once):
            batch = slice(first, first + at_once)
            parameters = job.fixed | {name: values[batch] for name, values in axes.items()}
            measured = measure_orbits(job.model, job.budget, parameters, starts[:, batch], device, cancel)
            if "bands" in job.outputs:
                measured["bands"] = count_bands(job.model, parameters, measured, device, cancel)
            batches.append(measured)
    return {name: _joined([measured[name] for measured in batches]) for name in job.outputs}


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
