"""Measure cells of a noisy job: cut their replicates into batches, and add the batches up in order."""

import math
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from threading import Event
from typing import TypeVar

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device, devices
from sweep.job import Job
from sweep.job.noise import Noise
from sweep.measure import moments
from sweep.measure.grid import Region, cells_of, positions
from sweep.measure.replicates import BLOCK, Replicates, Simulation, bytes_per_orbit, programs

__all__ = ["bytes_per_orbit", "measure_regions", "programs", "sample_paths"]

_Result = TypeVar("_Result")
_STEPS_FOR_A_THREAD = 2**16  # fewer are done before it has started


def measure_regions(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
) -> dict[str, Array]:
    """The job's outputs, each along one dimension of cells, region after region."""
    noise = job.noise
    assert noise
    cells = np.concatenate([cells_of(job, positions(job, region))[0].ravel() for region in regions])

    def simulate(batch: Replicates) -> tuple[Replicates, Floats, Floats]:
        with device.activated():
            return batch, *Simulation(job, noise, batch, device, cancel).pooled()

    orbits = len(cells) * noise.replicates
    threads = _threads(device, orbits / job.orbits, orbits * noise.steps)
    at_once = min(device.capacity(bytes_per_orbit(job)), math.ceil(orbits / threads))
    results = {name: np.empty(len(cells), output.dtype) for name, output in job.outputs.items()}
    done = 0
    for batch, origins, blocks in _in_order(simulate, _batches(cells, noise.replicates, at_once), threads):
        if batch.replicates.start == 0:
            totals = np.zeros_like(blocks[:, 0])
        totals = moments.added_in_order(totals, blocks)
        if batch.replicates.stop == noise.replicates:
            statistics = moments.statistics(job.model.reported, origins, totals, noise.replicates)
            for name, values in results.items():
                values[done : done + len(totals)] = statistics[name]
            done += len(totals)
    return results


def sample_paths(
    job: Job, noise: Noise, cell: int, count: int, steps: int, harvest_from: int, backend: str
) -> tuple[Floats, Floats]:
    """The states, by step, variable and replicate, and the yields of a cell's first `count` replicates."""
    device = devices(backend)[0]
    with device.activated():
        return Simulation(job, noise, Replicates(np.array([cell]), range(count)), device).paths(
            steps, harvest_from
        )


def _threads(device: Device, share_of_job: float, steps: int) -> int:
    """A tile that is much of its job takes idle cores, and more than its share, as tiles end unevenly."""
    available = len(devices("cpu")) if device.backend == "cpu" else device.host_threads
    return max(1, min(available, math.ceil(4 * available * share_of_job), steps // _STEPS_FOR_A_THREAD))


def _batches(cells: Array, replicates: int, at_once: int) -> Iterator[Replicates]:
    """Several whole cells at a time, or whole blocks of one."""
    whole_cells = max(at_once // replicates, 1)
    part = replicates if replicates <= at_once else math.ceil(at_once / BLOCK) * BLOCK
    for cell in range(0, len(cells), whole_cells):
        for first in range(0, replicates, part):
            yield Replicates(cells[cell : cell + whole_cells], range(first, min(first + part, replicates)))


def _in_order(
    work: Callable[[Replicates], _Result], batches: Iterable[Replicates], threads: int
) -> Iterator[_Result]:
    """Unlike `Executor.map`, this holds only a few results at a time."""
    if threads == 1:
        yield from map(work, batches)
        return
    with ThreadPoolExecutor(threads, "sweep-replicates") as pool:
        started: deque[Future[_Result]] = deque()
        for batch in batches:
            started.append(pool.submit(work, batch))
            if len(started) > 2 * threads:
                yield started.popleft().result()
        while started:
            yield started.popleft().result()
