"""What the engine asks of those who compute tiles, and of those who keep them."""

import math
import time
from collections.abc import Callable, Mapping, Sequence
from threading import Event
from typing import Protocol, TypeAlias

from sweep.arrays import Array
from sweep.backends import Device
from sweep.job import Job
from sweep.measure import measure
from sweep.store.tiling import Tile, Tiling

Advance: TypeAlias = Callable[[int], None]  # told the orbits in each batch of tiles that is finished


class Sink(Protocol):
    job: Job
    tiling: Tiling

    def write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None: ...


class Workers(Protocol):
    @property
    def description(self) -> str:
        """The back end and the hardware, for people to read."""

    def prepare(self, job: Job) -> None:
        """Compile, so that a job which cannot run fails before anything is written."""

    def compute(self, sink: Sink, tiles: Sequence[Tile], advance: Advance) -> None:
        """Compute tiles into a sink. Returns or raises only when that is done or has been stopped."""


def compute_batch(sink: Sink, tiles: Sequence[Tile], device: Device, cancel: Event | None = None) -> None:
    began = time.time()
    results = measure(sink.job, [sink.tiling.region(tile) for tile in tiles], device, cancel)
    for tile, values in zip(tiles, results, strict=True):
        sink.write(tile, values, began)


def batch_size(sink: Sink, capacity: int, tiles_left: int, lanes: int) -> int:
    """As many tiles as a device wants at once, short of leaving another without work."""
    largest = sink.tiling.orbits(sink.job, (0,) * len(sink.tiling.shape))
    return max(1, min(capacity // largest, math.ceil(tiles_left / lanes)))
