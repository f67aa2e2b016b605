"""Measure regions of a job's grid."""

import math
from collections.abc import Sequence
from threading import Event

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import assemble
from sweep.job import Job
from sweep.measure.bands import count_bands
from sweep.measure.elementwise import kernel_operations
from sweep.measure.grid import Region, cells_of, positions, starts_of
from sweep.measure.rounds import bytes_per_orbit, measure_orbits

__all__ = ["Region", "capacity", "cuda_source", "measure", "prepare"]


def cuda_source(job: Job) -> str:
    return assemble("regimes", job.model).source("cuda")


def prepare(job: Job, device: Device) -> None:
    """Compile now what `measure` would compile on its first call."""
    with device.activated():
        device.kernel(assemble("regimes", job.model), "search")


def capacity(job: Job, device: Device) -> int:
    """The number of orbits that the device is best given at once."""
    return device.capacity(bytes_per_orbit(job.model))


def measure(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
) -> list[dict[str, Array]]:
    """The job's outputs in each region. Raises `Cancelled` soon after `cancel` is set."""
    shapes = [tuple(map(len, positions(job, region))) for region in regions]
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    at_once = capacity(job, device)
    with device.activated():
        axes, starts = _orbits(job, regions, device)
        results = {name: np.empty(ends[-1], output.dtype) for name, output in job.outputs.items()}
        for first in range(0, ends[-1], at_once):
            batch = slice(first, first + at_once)
            parameters = job.fixed | {name: values[batch] for name, values in axes.items()}
            measured = measure_orbits(job.model, job.budget, parameters, starts[:, batch], device, cancel)
            if "bands" in results:
                measured["bands"] = count_bands(job.model, parameters, measured, device, cancel)
            for name, values in results.items():
                values[batch] = measured[name]
    return [
        {name: values[end - math.prod(shape) : end].reshape(shape) for name, values in results.items()}
        for shape, end in zip(shapes, ends, strict=True)
    ]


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


def _joined(parts: list[Floats]) -> Floats:
    return parts[0] if len(parts) == 1 else np.concatenate(parts, axis=-1)
