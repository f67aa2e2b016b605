"""Run a job, into memory or into a store."""

from __future__ import annotations

import time
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from sweep.engine.cluster import Cluster
from sweep.engine.progress import reporting
from sweep.engine.threads import Threads
from sweep.engine.workers import Earlier, Sink, Workers
from sweep.errors import JobError
from sweep.job import Job, JobLike, as_job
from sweep.store import algorithm
from sweep.store.algorithm import Algorithm
from sweep.store.files import Location, files_at
from sweep.store.identity import fingerprint
from sweep.store.metadata import read_root
from sweep.store.recovery import rebuild_lost_root
from sweep.store.store import Store
from sweep.store.tiling import Tile

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client


def run(
    job: JobLike,
    out: Location | None = None,
    *,
    backend: str = "auto",
    client: Client | None = None,
    overwrite: bool = False,
    progress: bool | None = None,
) -> xr.Dataset:
    """Sweep a job: a `Job`, a mapping of the same shape, or the path of a job file.

    out: the path or fsspec URL of a Zarr store; the result is then read lazily from it. If the store
        exists, only its missing tiles are computed. With None, the result is held in memory.
    backend: "cpu", "cuda", or "auto" for CUDA wherever there is a device. The results are the same.
    client: a dask.distributed Client to compute on, instead of this machine's threads.
    overwrite: start `out` afresh. Without it, a store of another job is a `JobError`.
    progress: whether to report progress. By default, only in a terminal or a notebook.
    """
    return sweep_job(as_job(job), out, workers_for(backend, client), overwrite, progress)


@dataclass(frozen=True)
class Shallow:
    """The result of the same job under a shorter budget."""

    attributes: Mapping[str, Any]
    outputs: Earlier
    algorithms: frozenset[Algorithm]


def sweep_job(
    job: Job,
    out: Location | None,
    workers: Workers,
    overwrite: bool,
    progress: bool | None,
    shallow: Shallow | None = None,
) -> xr.Dataset:
    if out is None:
        return in_memory(job, workers, progress, shallow)
    from sweep.store import reading

    try:
        into_store(job, out, workers, overwrite=overwrite, progress=progress, shallow=shallow)
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"Finished tiles are kept in {out}; run again, without overwrite, to resume.")
        raise
    return reading.open(out)


def workers_for(backend: str, client: Client | None) -> Workers:
    return Threads(backend) if client is None else Cluster(client, backend)


def in_memory(
    job: Job, workers: Workers, progress: bool | None = False, shallow: Shallow | None = None
) -> xr.Dataset:
    """With `Threads(backend, cancel)` as the workers, another thread can stop this."""
    from sweep.store.memory import Memory

    if shallow:
        _warn_if_mixed("the result", [*shallow.algorithms, algorithm.current()])
    try:
        memory = Memory(job)
        workers.prepare(job)
        _compute(memory, memory.tiling.tiles(), workers, job.orbits, progress, shallow)
    except MemoryError:
        raise JobError(
            "out: the result left too little memory to compute in; give a path for a store"
        ) from None
    return memory.dataset()


@dataclass(frozen=True)
class Work:
    """What one run added to a store."""

    store: Store
    tiles: int
    orbits: int
    seconds: float
    tiles_left: int  # in the whole store


def into_store(
    job: Job,
    out: Location,
    workers: Workers,
    *,
    part: tuple[int, int] = (0, 1),
    overwrite: bool = False,
    progress: bool | None = False,
    shallow: Shallow | None = None,
) -> Work:
    """Compute what the store lacks of one part of the job."""
    files = files_at(out)
    rebuild_lost_root(files, job)
    root = read_root(files)  # refuse what is not a store before waiting for a compiler or a cluster
    if root and shallow and fingerprint(root["attributes"]) == fingerprint(shallow.attributes):
        raise JobError(f"{files.name}: holds the result that is to be deepened; choose another output")
    store = None if overwrite else Store.find(files, job)
    if store is None or store.pending(*part):
        workers.prepare(store.job if store else job)
    store = store or Store.create(files, job, overwrite=overwrite)
    store.furnish(job)

    began, tiles = time.perf_counter(), store.pending(*part)
    if tiles and shallow:
        store.sign(*shallow.algorithms)
    _warn_if_mixed(files.name, [*store.algorithms(), *([algorithm.current()] if tiles else [])])
    if tiles:
        store.release_claim()
        store.take_up_flags()
        total = store.tiling.orbits(job, *store.tiling.tiles(*part))
        _compute(store, tiles, workers, total, progress, shallow)
    seconds, left = time.perf_counter() - began, store.pending()
    if not left:
        store.tidy()
    return Work(store, len(tiles), store.tiling.orbits(job, *tiles), seconds, len(left))


def _warn_if_mixed(name: str, algorithms: Sequence[Algorithm]) -> None:
    if mixed := algorithm.mixture(algorithms):
        warnings.warn(f"{name} is {mixed}", stacklevel=5)  # the caller of `run` or `deepen`


def _compute(
    sink: Sink,
    tiles: Sequence[Tile],
    workers: Workers,
    total: int,
    progress: bool | None,
    shallow: Shallow | None,
) -> None:
    with reporting(total, total - sink.tiling.orbits(sink.job, *tiles), progress) as advance:
        workers.compute(sink, tiles, advance, shallow.outputs if shallow else None)
