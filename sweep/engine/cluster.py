"""Compute on a dask.distributed cluster. Each worker compiles for its own hardware and writes its tiles."""

from __future__ import annotations

import itertools
import json
import threading
from collections import deque
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from functools import lru_cache
from importlib.machinery import ModuleSpec
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

from sweep import backends, measure
from sweep.arrays import Array
from sweep.backends import Device
from sweep.engine.batches import Batch, equal_shares
from sweep.engine.workers import Advance, Earlier, Sink
from sweep.engine.writers import Writers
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
        with _failures_explained():
            _check_package(self._client.submit(find_spec, "sweep", pure=False).result())
            trial = self._client.submit(_prepare, json.dumps(job.resolved()), self._backend, pure=False)
            self._found, self._capacity = trial.result()

    def _drivers(self) -> int:
        return max(1, sum(self._client.nthreads().values()))

    def compute(
        self, sink: Sink, tiles: Sequence[Tile], advance: Advance, earlier: Earlier | None = None
    ) -> None:
        from distributed import as_completed

        in_flight: dict[Future[Any], Sequence[Tile]] = {}
        finished, task = as_completed(loop=self._client.loop), _task_for(sink)
        try:
            with _failures_explained():
                queue = deque(equal_shares(sink, tiles, self._capacity, self._drivers()))
                while queue or in_flight:
                    most = self._drivers() + BACKLOG
                    while queue and len(in_flight) < most:
                        batch = Batch.of(sink, queue.popleft(), earlier)
                        future = self._client.submit(
                            *task, batch, self._backend, pure=False, priority=len(queue)
                        )
                        in_flight[future] = batch.tiles
                        finished.add(future)
                    for future in finished.next_batch():
                        for written in future.result():
                            sink.write(*written)
                        advance(sink.tiling.orbits(sink.job, *in_flight.pop(future)))
        finally:
            with suppress(Exception):  # the scheduler may be what failed
                self._client.cancel(list(in_flight))


def _check_package(found: ModuleSpec | None) -> None:
    """Before a worker imports it: a script of that name in its working folder would be run instead."""
    if found is None:
        raise RunError("the Dask workers lack regime-sweep; install it there too")
    if found.submodule_search_locations is None:
        raise RunError(
            f"the Dask workers would take {found.origin} for this package; "
            "rename that file, or start them and the scheduler with PYTHONSAFEPATH=1"
        )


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


def _compute(sink: Sink, batch: Batch, backend: str) -> None:
    with Writers(sink, lambda orbits: None, threading.Event()) as writers:
        writers.compute(batch, _device(backend))


@lru_cache(maxsize=4)
def _store(location: str, fingerprint: str) -> Store:
    with suppress(JobError):
        if (store := Store.at(location)).fingerprint == fingerprint:
            return store
    raise RunError(f"{location}: a worker does not see this store; use a shared file system or a URL")


def _into_store(location: str, fingerprint: str, batch: Batch, backend: str) -> tuple[()]:
    store = _store(location, fingerprint)
    # Dask runs a finished task again if its worker dies before the client has heard of it.
    if not all(map(store.is_done, batch.tiles)):
        _compute(store, batch, backend)
    return ()


@dataclass
class _Parcel:
    """Tiles on their way to the client's memory."""

    job: Job
    tiling: Tiling
    writes: list[tuple[Tile, Mapping[str, Array], float]] = field(default_factory=list)

    def write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None:
        self.writes.append((tile, values, began))


def _into_parcel(job_text: str, tiling: Tiling, batch: Batch, backend: str) -> Sequence[object]:
    parcel = _Parcel(job_from_json(job_text), tiling)
    _compute(parcel, batch, backend)
    return parcel.writes
