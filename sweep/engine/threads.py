"""Compute on this machine: on every allowed core, or on every visible GPU."""

from collections import Counter, deque
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from threading import Event, Lock

import dask.threaded

from sweep import backends, measure
from sweep.backends import Device
from sweep.engine.workers import Advance, Sink, batch_size, compute_batch
from sweep.errors import Cancelled
from sweep.job import Job
from sweep.store.tiling import Tile


class Threads:
    """Dask's threaded scheduler runs one task for each lane of each device.

    A task draws tiles from a common queue until it is empty, so the graph does not grow with the grid.
    Setting `cancel` makes `compute` raise `Cancelled`; a failure sets it too, to stop the other lanes.
    """

    def __init__(self, backend: str, cancel: Event | None = None) -> None:
        self.devices = devices = backends.devices(backend)
        # Every device's first lane comes before any second one, for when there are few tiles.
        most = max(device.host_threads for device in devices)
        self.drivers = [device for lane in range(most) for device in devices if lane < device.host_threads]
        self._cancel = cancel or Event()

    @property
    def description(self) -> str:
        kinds = Counter(device.description for device in self.devices)
        return f"{self.devices[0].backend} ({', '.join(f'{n} × {kind}' for kind, n in kinds.items())})"

    def prepare(self, job: Job) -> None:
        for device in self.devices:
            measure.prepare(job, device)

    def compute(self, sink: Sink, tiles: Sequence[Tile], advance: Advance) -> None:
        queue, lock = deque(tiles), Lock()

        def batches(capacity: int) -> Iterator[list[Tile]]:
            while True:
                with lock:
                    if not queue:
                        return
                    size = batch_size(sink, capacity, len(queue), len(self.drivers))
                    batch = [queue.popleft() for _ in range(size)]
                yield batch

        def drain(device: Device) -> None:
            for batch in batches(measure.capacity(sink.job, device)):
                if self._cancel.is_set():
                    raise Cancelled
                compute_batch(sink, batch, device, self._cancel)
                with lock:
                    advance(sink.tiling.orbits(sink.job, *batch))

        lanes = self.drivers[: len(tiles)]
        graph = {f"sweep-lane-{number}": (partial(drain, device),) for number, device in enumerate(lanes)}
        with ThreadPoolExecutor(len(self.drivers), "sweep") as pool:
            try:
                dask.threaded.get(graph, list(graph), pool=pool, chunksize=1)
            except BaseException:
                self._cancel.set()
                raise
