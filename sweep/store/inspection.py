"""Look into a store: what it found, how fast it is filling, and whether it is sound."""

from collections.abc import Callable, Iterable, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from sweep.regime import Regime
from sweep.store import chunks
from sweep.store.metadata import MARKS, METADATA, Metadata, parsed
from sweep.store.store import Store
from sweep.store.tiling import Tile

_Found = TypeVar("_Found")
READERS = 8  # enough to hide the latency of a network file system


def _each(look: Callable[[Tile], _Found], tiles: Iterable[Tile]) -> list[_Found]:
    with ThreadPoolExecutor(READERS) as pool:
        return list(pool.map(look, tiles))


def regime_shares(store: Store) -> dict[Regime, float]:
    """The share of all orbits in each regime that occurs. An unreadable tile counts as pending."""

    def count(tile: Tile) -> list[int]:
        if (regimes := store.read("regime", tile)) is None:
            return [store.tiling.orbits(store.job, tile) * (regime == Regime.PENDING) for regime in Regime]
        return [int(np.count_nonzero(regimes == regime.value)) for regime in Regime]

    counts = np.sum(_each(count, store.tiling.tiles()), axis=0)
    return {regime: float(counts[regime] / store.job.orbits) for regime in Regime if counts[regime]}


@dataclass(frozen=True)
class Pace:
    orbits_per_second: float  # of all processes together, not counting the time when none was running
    last_finished: float  # Unix time


def pace(store: Store, done: Sequence[Tile]) -> Pace | None:
    marks = zip(done, _each(lambda tile: store.read(MARKS, tile), done), strict=True)
    spans = {tile: times.tolist() for tile, times in marks if times is not None}
    busy = latest = 0.0
    for began, ended in sorted(spans.values()):
        busy += max(0.0, ended - max(began, latest))
        latest = max(latest, ended)
    return Pace(store.tiling.orbits(store.job, *spans) / busy, latest) if busy else None


@dataclass(frozen=True)
class Fault:
    key: str
    kind: str  # "missing" or "damaged"
    tile: Tile | None = None  # None for coordinates and metadata


def find_faults(store: Store) -> list[Fault]:
    """Read every file. Tiles that are simply not computed yet are no fault."""

    def check(tile: Tile) -> list[Fault]:
        # The mark is read first, as a run may be going on: if it is there, so should the rest be.
        states = {name: _state(store.files.read(store.key(name, tile))) for name in reversed(store.arrays)}
        excused = "missing" if states[MARKS] == "missing" else None
        return [
            Fault(store.key(name, tile), kind, tile)
            for name, kind in states.items()
            if kind and kind != excused
        ]

    faults = [
        Fault(key, kind)
        for key, content in store.frame().items()
        if (kind := _state(store.files.read(key), parsed(content) if key.endswith(METADATA) else None))
    ]
    return faults + [fault for found in _each(check, sorted(store.tiling.tiles())) for fault in found]


def _state(content: bytes | None, metadata: Metadata | None = None) -> str | None:
    if content is None:
        return "missing"
    sound = chunks.is_sound(content) if metadata is None else _core(parsed(content)) == _core(metadata)
    return None if sound else "damaged"


def _core(metadata: Metadata) -> Metadata:
    """Without the empty entries that Zarr adds when it consolidates a store again."""
    return metadata | {"consolidated_metadata": None, "storage_transformers": None}


def discard(store: Store, faults: Iterable[Fault]) -> None:
    """Make faulty tiles pending and delete faulty files, so that the next run writes them anew."""
    with store.writing():
        for fault in faults:
            if fault.tile is not None:
                for name in reversed(store.arrays):
                    store.files.remove(store.key(name, fault.tile))
            store.files.remove(fault.key)
