"""Measure regions of a job's grid."""

import math
from collections.abc import Sequence
from threading import Event
from typing import Protocol

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array
from sweep.backends import Device
from sweep.codegen import Program
from sweep.job import Job
from sweep.job.follow import FollowedLines
from sweep.job.kind import Kind, Regimes
from sweep.job.noise import MonteCarlo
from sweep.measure import follow, noise, orbits
from sweep.measure.grid import Region, positions

__all__ = ["Region", "capacity", "cuda_source", "measure", "measure_chosen", "prepare"]


class Method(Protocol):
    """A module that carries out one kind of measurement."""

    def programs(self, job: Job) -> dict[str, Program]:
        """By the name of one of their kernels. The first has the model in it."""

    def bytes_per_orbit(self, job: Job) -> int:
        """Of the device's memory."""

    def measure_regions(
        self, job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
    ) -> dict[str, Array]:
        """The job's outputs, each along one dimension for all regions, and then its own."""


_METHODS: dict[type[Kind], Method] = {Regimes: orbits, MonteCarlo: noise, FollowedLines: follow}


def cuda_source(job: Job) -> str:
    return next(iter(_method(job).programs(job).values())).source("cuda")


def prepare(job: Job, device: Device) -> None:
    """Compile now what `measure` would compile on its first call."""
    with device.activated():
        for kernel, program in _method(job).programs(job).items():
            device.kernel(program, kernel)


def _method(job: Job) -> Method:
    return _METHODS[type(job.kind)]


def capacity(job: Job, device: Device) -> int:
    """The number of orbits that the device is best given at once."""
    return min(device.full_batch, device.capacity(_method(job).bytes_per_orbit(job)))


def measure(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
) -> list[dict[str, Array]]:
    """The job's outputs in each region. Raises `Cancelled` soon after `cancel` is set."""
    shapes = [tuple(map(len, positions(job, region))) for region in regions]
    ends = np.cumsum([math.prod(shape) for shape in shapes])
    results = _method(job).measure_regions(job, regions, device, cancel)
    return [
        {
            name: values[end - math.prod(shape) : end].reshape(shape + values.shape[1:])
            for name, values in results.items()
        }
        for shape, end in zip(shapes, ends, strict=True)
    ]


def measure_chosen(
    job: Job, chosen: ArrayLike, device: Device, cancel: Event | None = None, states: ArrayLike | None = None
) -> dict[str, Array]:
    """As `orbits.measure_chosen`. Without `states`, a followed orbit starts as it did in its line."""
    if job.follow and states is None:
        return follow.measure_chosen(job, chosen, device, cancel)
    return orbits.measure_chosen(job, chosen, device, cancel, states)
