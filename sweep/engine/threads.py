"""Compute on this machine: on every allowed core, or on every visible GPU."""

from collections import Counter, deque
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event
from typing import cast

import dask.threaded

from sweep import backends, measure
from sweep.backends import Device
from sweep.engine.batches import Batch, equal_shares
from sweep.engine.sharing import SharedCore
from sweep.engine.workers import Advance, Earlier, Sink
from sweep.engine.writers import Writers
from sweep.job import Job
from sweep.store.tiling import Tile


class Threads:
    """Dask's threaded scheduler runs one task, a driver, for each host thread of each device.

    A driver draws batches from a common queue until it is empty, so the graph does not grow with the grid.
    Setting `cancel` makes `compute` raise `Cancelled`; a failure sets it too, to stop the other drivers.
    """

    def __init__(self, backend: str, cancel: Event | None = None) -> None:
        self.devices = devices = backends.devices(backend)
        # Every device's first driver comes before any second one, for when there are few tiles.
        most = max(device.host_threads for device in devices)
        self.drivers = [device for turn in range(most) for device in devices if turn < device.host_threads]
        self._cancel = cancel or Event()

    @property
    def description(self) -> str:
        kinds = Counter(device.description for device in self.devices)
        return f"{self.devices[0].backend} ({', '.join(f'{n} × {kind}' for kind, n in kinds.items())})"

    def prepare(self, job: Job) -> None:
        for device in dict.fromkeys(self.devices):
            measure.prepare(job, device)

    def compute(
        self, sink: Sink, tiles: Sequence[Tile], advance: Advance, earlier: Earlier | None = None
    ) -> None:
        capacity = min(measure.capacity(sink.job, device) for device in dict.fromkeys(self.devices))
        queue = deque(equal_shares(sink, tiles, capacity, len(self.drivers)))

        def drive(device: Device) -> None:
            if device.backend == "cpu" and len(self.drivers) > 1:
                device = cast(Device, SharedCore(device, len(self.drivers), pool, lambda: not queue))
            while True:
                try:
                    share = queue.popleft()
                except IndexError:
                    return
                writers.compute(Batch.of(sink, share, earlier), device)

        needed = self.drivers[: len(queue)]
        graph = {f"sweep-driver-{number}": (partial(drive, device),) for number, device in enumerate(needed)}
        with (
            Writers(sink, advance, self._cancel) as writers,
            ThreadPoolExecutor(len(self.drivers), "sweep-driver") as pool,
        ):
            try:
                dask.threaded.get(graph, list(graph), pool=pool, chunksize=1)
            except BaseException:
                self._cancel.set()
                raise
