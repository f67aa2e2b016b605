"""Compute on a dask.distributed cluster. Each worker compiles for its own hardware and writes its tiles."""

from __future__ import annotations

import itertools
import json
import threading
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from typing import TYPE_CHECKING, Any

from sweep import backends, measure
from sweep.arrays import Array
from sweep.backends import Device
from sweep.engine.workers import Advance, Sink, batch_size, compute_batch
from sweep.errors import JobError, RunError
from sweep.job import Job, fields
from sweep.store.schema import job_from_json
from sweep.store.store import Store
from sweep.store.tiling import Tile, Tiling

if TYPE_CHECKING:
    from distributed import Client, Future

# Tasks that wait at the scheduler beyond the busy ones; also what an adaptive cluster grows by.
BACKLOG = 256


class Cluster:
    def __init__(self, client: Client, backend: str) -> None:
        if not hasattr(client, "scheduler_info") or not hasattr(client, "submit"):
            raise JobError(f"client: expected a dask.distributed Client, got {fields.shown(client)}")
        self._client, self._backend = client, backend
        self._found, self._capacity = backend, 0

    @property
    def description(self) -> str:
        threads = self._client.nthreads()
        return f"{self._found} (Dask cluster: {len(threads)} worker(s), {sum(threads.values())} thread(s))"

    def prepare(self, job: Job) -> None:
        """Waits for the first worker, which tells how many orbits a task should hold."""
        trial = self._client.submit(_prepare, json.dumps(job.resolved()), self._backend, pure=False)
        with _failures_explained():
            self._found, self._capacity = trial.result()

    def compute(self, sink: Sink, tiles: Sequence[Tile], advance: Advance) -> None:
        from distributed import as_completed

        in_flight: dict[Future[Any], Sequence[Tile]] = {}
        finished, task, sent = as_completed(loop=self._client.loop), _task_for(sink), 0
        try:
            with _failures_explained():
                while sent < len(tiles) or in_flight:
                    lanes = max(1, sum(self._client.nthreads().values()))
                    while sent < len(tiles) and len(in_flight) < lanes + BACKLOG:
                        batch = tiles[
                            sent : sent + batch_size(sink, self._capacity, len(tiles) - sent, lanes)
                        ]
                        future = self._client.submit(*task, batch, self._backend, pure=False, priority=-sent)
                        in_flight[future], sent = batch, sent + len(batch)
                        finished.add(future)
                    for future in finished.next_batch():
                        for written in future.result():
                            sink.write(*written)
                        advance(sink.tiling.orbits(sink.job, *in_flight.pop(future)))
        finally:
            with suppress(Exception):  # the scheduler may be what failed
                self._client.cancel(list(in_flight))


def _task_for(sink: Sink) -> tuple[Any, ...]:
    """The workers' function and its first arguments. It returns the writes that are left to the client."""
    if isinstance(sink, Store):
        return _into_store, sink.files.location, sink.fingerprint
    return _into_parcel, json.dumps(sink.job.resolved()), sink.tiling


@contextmanager
def _failures_explained() -> Iterator[None]:
    from distributed import KilledWorker
    from distributed.client import ClosedClientError
    from distributed.comm.core import CommClosedError

    try:
        yield
    except KilledWorker:
        raise RunError("workers died again and again on one tile; see their logs and memory limit") from None
    except (CancelledError, ClosedClientError, CommClosedError):
        raise RunError("the Dask scheduler went away, or cancelled the run; run again to resume") from None


# The rest runs on the workers.

_turns = itertools.count()
_thread = threading.local()


def _device(backend: str) -> Device:
    """A worker's threads share out its devices."""
    if not hasattr(_thread, "turn"):
        _thread.turn = next(_turns)
    devices = backends.devices(backend)
    return devices[int(_thread.turn) % len(devices)]


def _prepare(job_text: str, backend: str) -> tuple[str, int]:
    job, device = job_from_json(job_text), _device(backend)
    measure.prepare(job, device)
    return device.backend, measure.capacity(job, device)


@lru_cache(maxsize=4)
def _store(location: str, fingerprint: str) -> Store:
    with suppress(JobError):
        if (store := Store.at(location)).fingerprint == fingerprint:
            return store
    raise RunError(f"{location}: a worker does not see this store; use a shared file system or a URL")


def _into_store(location: str, fingerprint: str, tiles: Sequence[Tile], backend: str) -> tuple[()]:
    store = _store(location, fingerprint)
    # Dask runs a finished task again if its worker dies before the client has heard of it.
    if left := [tile for tile in tiles if not store.is_done(tile)]:
        compute_batch(store, left, _device(backend))
    return ()


@dataclass
class _Parcel:
    """Tiles on their way to the client's memory."""

    job: Job
    tiling: Tiling
    writes: list[tuple[Tile, Mapping[str, Array], float]] = field(default_factory=list)

    def write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None:
        self.writes.append((tile, values, began))


def _into_parcel(job_text: str, tiling: Tiling, tiles: Sequence[Tile], backend: str) -> Sequence[object]:
    parcel = _Parcel(job_from_json(job_text), tiling)
    compute_batch(parcel, tiles, _device(backend))
    return parcel.writes
