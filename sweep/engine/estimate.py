"""Estimate a run from a small sample of its grid."""

import math
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass
from threading import Event

import numpy as np

from sweep import measure
from sweep.arrays import Array
from sweep.engine.threads import Threads
from sweep.errors import Cancelled
from sweep.job import Job
from sweep.store import chunks, schema
from sweep.store.tiling import FEWEST_ORBITS, Tile, Tiling

PATCHES = 128
SECONDS = 2.0


@dataclass(frozen=True)
class Estimate:
    tiles: int
    files: int
    bytes: float
    seconds: float
    hardware: str
    sampled: int  # orbits


class _Scales:
    """Compresses patches of the grid as a store would, and keeps only their sizes."""

    def __init__(self, job: Job, tiling: Tiling) -> None:
        self.job, self.tiling = job, tiling
        self.bytes: dict[Tile, int] = {}

    def write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None:
        self.bytes[tile] = sum(len(chunks.encode(array, array.shape)) for array in values.values())


def estimate(job: Job, backend: str) -> Estimate:
    """Time patches drawn at random, on all of this machine's devices."""
    whole, job, enough = job, job.replace(job.kind.for_sampling), Event()
    threads, tiling = Threads(backend, enough), Tiling.of(whole)
    threads.prepare(job)
    patch_orbits = min(FEWEST_ORBITS // 2, tiling.orbits(whole, (0,) * len(tiling.shape)))
    scales = _Scales(job, Tiling.of(job, patch_orbits))
    filling = sum(max(1, measure.capacity(job, device) // patch_orbits) for device in threads.drivers)
    count = min(max(PATCHES, 4 * filling), len(scales.tiling))
    drawn = np.random.default_rng(0).choice(len(scales.tiling), count, replace=False)
    patches = [tuple(map(int, np.unravel_index(number, scales.tiling.grid))) for number in drawn]

    def stop_in_time(orbits: int) -> None:
        if time.perf_counter() - began > SECONDS and len(scales.bytes) >= 4 * len(threads.drivers):
            enough.set()

    began = time.perf_counter()
    with suppress(Cancelled):
        threads.compute(scales, patches, stop_in_time)
    seconds, sampled = time.perf_counter() - began, scales.tiling.orbits(job, *scales.bytes)
    arrays, scale = len(job.outputs) + 1, job.orbits / sampled
    files = (len(tiling) + 1) * arrays + 2 * len(schema.coordinates(job)) + 3
    size = math.fsum(scales.bytes.values()) * scale
    return Estimate(len(tiling), files, size, seconds * whole.orbits / sampled, threads.description, sampled)
