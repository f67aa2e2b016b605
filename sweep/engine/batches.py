"""Batches: the tiles that a device is given at once."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise
from threading import Event

import dask.base
import numpy as np

from sweep.arrays import Array
from sweep.backends import Device
from sweep.engine.workers import Earlier, Sink
from sweep.job import Job
from sweep.measure import Region, measure, measure_chosen
from sweep.regime import Regime
from sweep.store.tiling import Tile

UNSETTLED = (Regime.CHAOTIC, Regime.UNDECIDED, Regime.PENDING)  # what a longer budget may change


def equal_shares(sink: Sink, tiles: Sequence[Tile], capacity: int, drivers: int) -> list[Sequence[Tile]]:
    """The fewest shares that fit a device and give each driver as many.

    They are equal because a small batch pays for the same long tail of rounds as a large one.
    """
    most = max(1, capacity // sink.tiling.orbits(sink.job, (0,) * len(sink.tiling.shape)))
    count = min(len(tiles), drivers * math.ceil(len(tiles) / (most * drivers)))
    cuts = [len(tiles) * share // count for share in range(count)]
    return [tiles[first:end] for first, end in pairwise([*cuts, len(tiles)])]


@dataclass(frozen=True)
class Batch:
    """Holds only what its own tiles need, as it may travel to another machine."""

    tiles: Sequence[Tile]
    regions: Sequence[Region]
    earlier: Sequence[Earlier] | None = None  # in each region

    @classmethod
    def of(cls, sink: Sink, tiles: Sequence[Tile], earlier: Earlier | None) -> Batch:
        regions = [sink.tiling.region(tile) for tile in tiles]
        if earlier is None:
            return cls(tiles, regions)
        return cls(tiles, regions, [{name: earlier[name][region] for name in earlier} for region in regions])

    def measure(self, job: Job, device: Device, cancel: Event | None = None) -> list[dict[str, Array]]:
        """The job's outputs in each tile."""
        if self.earlier is None:
            return measure(job, self.regions, device, cancel)
        results = [
            {name: np.array(piece[name], output.dtype) for name, output in job.outputs.items()}
            for piece in dask.base.compute(*self.earlier, scheduler="synchronous")
        ]
        chosen = [np.nonzero(np.isin(values["regime"], UNSETTLED)) for values in results]
        unsettled = [number for number, places in enumerate(chosen) if places[0].size]
        if not unsettled:
            return results
        if job.kind.whole_axes:  # each cell starts where the one before it ended, so a tile is done anew
            anew = measure(job, [self.regions[number] for number in unsettled], device, cancel)
            for number, values in zip(unsettled, anew, strict=True):
                results[number] = values
            return results
        orbits = [_flat(job, region, places) for region, places in zip(self.regions, chosen, strict=True)]
        measured = measure_chosen(job, np.concatenate(orbits), device, cancel)
        cuts = np.cumsum([len(some) for some in orbits[:-1]], dtype=int)
        for name in job.outputs:
            for values, places, new in zip(results, chosen, np.split(measured[name], cuts), strict=True):
                values[name][places] = new
        return results


def _flat(job: Job, region: Region, places: Sequence[Array]) -> Array:
    """The indices in the whole grid of places in a region."""
    shifted = [along + span.start for along, span in zip(places, region, strict=True)]
    return np.asarray(np.ravel_multi_index(shifted, [*job.sizes.values()]))
