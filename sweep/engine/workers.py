"""What the engine asks of those who compute tiles, and of those who keep them."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol, TypeAlias

from sweep.arrays import Array
from sweep.job import Job
from sweep.store.tiling import Tile, Tiling

Advance: TypeAlias = Callable[[int], None]  # told how many more orbits are finished
Earlier: TypeAlias = Mapping[str, Any]  # the outputs under a shorter budget, as NumPy's or Dask's arrays


class Sink(Protocol):
    job: Job
    tiling: Tiling

    def write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None:
        """Any number of threads may write at once."""


class Workers(Protocol):
    @property
    def description(self) -> str:
        """The back end and the hardware, for people to read."""

    def prepare(self, job: Job) -> None:
        """Compile, so that a job which cannot run fails before anything is written."""

    def compute(
        self, sink: Sink, tiles: Sequence[Tile], advance: Advance, earlier: Earlier | None = None
    ) -> None:
        """Compute tiles into a sink. Returns or raises only when that is done or has been stopped.

        Orbits that are settled in `earlier` are copied from there.
        """
