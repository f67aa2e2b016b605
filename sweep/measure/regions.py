"""Measure regions of a job's grid."""

import math
from collections.abc import Sequence
from threading import Event

import numpy as np

from sweep.arrays import Array
from sweep.backends import Device
from sweep.codegen import Program
from sweep.job import Job
from sweep.measure import orbits, replicates
from sweep.measure.grid import Region, cells_of, positions
from sweep.measure.noise import measure_cells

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
    return replicates.programs(job) if job.noise else orbits.programs(job)


def capacity(job: Job, device: Device) -> int:
    """The number of orbits that the device is best given at once."""
    size = replicates.bytes_per_replicate(job) if job.noise else orbits.bytes_per_orbit(job)
    return min(device.full_batch, device.capacity(size))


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
        results = orbits.measure_regions(job, regions, device, cancel)
    return [
        {
            name: values[end - math.prod(shape) : end].reshape(shape + values.shape[1:])
            for name, values in results.items()
        }
        for shape, end in zip(shapes, ends, strict=True)
    ]
