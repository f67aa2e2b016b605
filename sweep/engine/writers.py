"""Compress and write tiles on all the cores, so that the threads which drive devices need not."""

from __future__ import annotations

import time
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event, Lock, local

from dask.system import cpu_count

from sweep.arrays import Array
from sweep.backends import Device
from sweep.engine.batches import Batch
from sweep.engine.workers import Advance, Sink
from sweep.errors import Cancelled
from sweep.store.tiling import Tile


class Writers:
    """A context. Leaving it waits for the writes, and raises the error of the first that failed.

    The queue is bounded: it holds one batch for each driver. A failure sets `cancel`, to stop the drivers.
    """

    def __init__(self, sink: Sink, advance: Advance, cancel: Event) -> None:
        self._sink, self._advance, self._cancel = sink, advance, cancel
        self._pool = ThreadPoolExecutor(cpu_count(), "sweep-writer")
        self._driver, self._advancing = local(), Lock()
        self._failures: list[BaseException] = []

    def __enter__(self) -> Writers:
        return self

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        self._pool.shutdown()
        if self._failures and isinstance(error, Cancelled | None):
            raise self._failures[0] from None

    def compute(self, batch: Batch, device: Device) -> None:
        """Measure on this thread, and hand the tiles over once its last ones are written."""
        if self._cancel.is_set():
            raise Cancelled
        began = time.time()
        results = batch.measure(self._sink.job, device, self._cancel)
        last_writes: list[Future[None]] = getattr(self._driver, "writes", [])
        wait(last_writes)
        self._driver.writes = [
            self._pool.submit(self._write, tile, values, began)
            for tile, values in zip(batch.tiles, results, strict=True)
        ]

    def _write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None:
        try:
            if not self._failures:
                self._sink.write(tile, values, began)
                with self._advancing:
                    self._advance(self._sink.tiling.orbits(self._sink.job, tile))
        except BaseException as error:
            self._failures.append(error)
            self._cancel.set()
