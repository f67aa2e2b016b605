"""Cut a job's grid into tiles: the units of work, of storage and of resuming."""

from __future__ import annotations

import math
from dataclasses import dataclass
from functools import cached_property
from typing import TypeAlias

import numpy as np

from sweep.arrays import Array
from sweep.job import Job
from sweep.job.budget import Budget

Tile: TypeAlias = tuple[int, ...]  # a position in the grid of tiles

USUAL_ORBITS = 2**18
FEWEST_ORBITS = 2**14  # below this, a tile's files cost more than its orbits
SPREAD = 32  # cost varies a hundredfold over a plane, so even a few cores need this many tiles
FEWEST_LINES = 64  # of a followed job: its SIMD lanes take a line each
MOST_FILES = 80_000
MOST_BYTES = 2**28  # of one tile's results

# The roots of x^(d+1) = x + 1: the golden ratio, and its kin for d dimensions.
_GOLDEN = (1.618033988749895, 1.324717957244746, 1.2207440846057596, 1.1673039782614187)


@dataclass(frozen=True)
class Tiling:
    """Equal boxes that cover a grid; the last along a dimension may be cut short."""

    shape: tuple[int, ...]
    tile_shape: tuple[int, ...]

    @classmethod
    def of(cls, job: Job, orbits: float | None = None) -> Tiling:
        """Tiles that keep a cell's starts together. They depend on the job alone, so any machine resumes."""
        shape = tuple(job.sizes.values())
        cells = (orbits or _orbits_per_tile(job)) * math.prod(shape) / job.orbits
        whole = [axis for axis, name in enumerate(job.axes) if name in job.kind.whole_axes]
        line = math.prod(shape[axis] for axis in whole)
        cells = max(cells, FEWEST_LINES * line) if whole else cells
        cells = max(line, min(cells, MOST_BYTES / bytes_per_cell(job)))
        edges, cuts = list(shape), [1] * len(shape)
        while math.prod(edges) > cells:
            axes = [axis for axis in range(len(job.axes)) if edges[axis] > 1 and axis not in whole]
            longest = max(axes or [len(shape) - 1], key=edges.__getitem__)
            cuts[longest] = max(cuts[longest] + 1, math.ceil(shape[longest] / (edges[longest] - 1)))
            edges[longest] = math.ceil(shape[longest] / cuts[longest])
        return cls(shape, tuple(edges))

    @cached_property
    def grid(self) -> tuple[int, ...]:
        """The number of tiles along each dimension."""
        return tuple(math.ceil(size / edge) for size, edge in zip(self.shape, self.tile_shape, strict=True))

    def __len__(self) -> int:
        return math.prod(self.grid)

    def region(self, tile: Tile) -> tuple[slice, ...]:
        return tuple(
            slice(place * edge, min((place + 1) * edge, size))
            for place, edge, size in zip(tile, self.tile_shape, self.shape, strict=True)
        )

    def extent(self, tile: Tile) -> tuple[int, ...]:
        return tuple(span.stop - span.start for span in self.region(tile))

    def orbits(self, job: Job, *tiles: Tile) -> int:
        return sum(math.prod(self.extent(tile)) for tile in tiles) * job.orbits // math.prod(self.shape)

    def tiles(self, part: int = 0, parts: int = 1) -> list[Tile]:
        """One of `parts` equal shares of the tiles. Part 0 is never empty."""
        first, last = (-(-len(self) * cut // parts) for cut in (part, part + 1))
        return [tuple(tile) for tile in self._ranked[first:last].tolist()]

    @cached_property
    def _ranked(self) -> Array:
        """The tiles in the order of a golden-ratio dither, in which any run samples the whole grid evenly.

        That gives all parts the same mix of cheap and dear regions, and makes the time left predictable.
        """
        places = np.indices(self.grid).reshape(len(self.grid), len(self))
        cut = [place for place, count in zip(places, self.grid, strict=True) if count > 1]
        dither = np.zeros(len(self), np.int64)
        for power, place in enumerate(cut, 1):
            dither += place * round(2**32 / _GOLDEN[len(cut) - 1] ** power)
        return places.T[np.argsort(dither % 2**32, kind="stable")]


def bytes_per_cell(job: Job) -> int:
    return sum(
        np.dtype(output.dtype).itemsize * math.prod(output.dimensions.values())
        for output in job.outputs.values()
    )


def _orbits_per_tile(job: Job) -> float:
    usual = Budget()
    least = (job.budget.transient + job.budget.observe) / (usual.transient + usual.observe)
    # Some orbits take all of `max_steps` and most take few, so it counts by its square root.
    length = max(1, least, math.sqrt(job.budget.max_steps / usual.max_steps))
    for_speed = min(max(job.orbits / SPREAD, FEWEST_ORBITS / length), USUAL_ORBITS / length)
    for_few_files = job.orbits * (len(job.outputs) + 1) / MOST_FILES
    return max(for_speed, for_few_files, 64)  # fewer would leave SIMD lanes empty
