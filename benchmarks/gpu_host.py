"""What the host spends on feeding a GPU: `python -m benchmarks.gpu_host [--size N] [--plane A]`.

It needs no GPU, and times none. The real CUDA back end sweeps a plane into a store:

1. on the tests' stand-in for CuPy, while every download is recorded;
2. on a device that costs nothing, whose launches do nothing and whose downloads are the recorded ones.

The second run's CPU time is then the host's alone, short of what CuPy and the driver spend within each call.
"""

import argparse
import math
import sys
import tempfile
import threading
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace
from unittest import mock

import numpy as np

import sweep
from benchmarks.planes import PLANES
from sweep.backends import cuda
from sweep.engine.running import into_store, workers_for
from tests.stand_in.cupy import Event, Stream, make_cupy

# These size the launches and the batches.
A100, MEMORY = {"major": 8, "minor": 0, "multiProcessorCount": 108}, 40 * 2**30
REPLAYS = 5


class Tape:
    """Pinned buffers, by all that their thread has told the device since it took its stream.

    So a batch finds its own downloads, whichever thread draws it. A replay is handed each buffer already
    full, as a device's copies take none of the host's time.
    """

    def __init__(self) -> None:
        self.buffers: dict[int, bytearray] = {}
        self._thread = threading.local()

    def rewind(self) -> None:
        self._thread.history = 0

    def note(self, *facts: object) -> int:
        self._thread.history = hash((self._thread.history, *facts))
        return self._thread.history


class FreeArray:
    """Has a shape and a type, and no memory."""

    flags = SimpleNamespace(c_contiguous=True)

    def __init__(self, shape, dtype) -> None:
        self.shape, self.dtype = shape if isinstance(shape, tuple) else (shape,), np.dtype(dtype)
        self.size = math.prod(self.shape)
        self.nbytes = self.size * self.dtype.itemsize

    def __getitem__(self, key: slice) -> "FreeArray":
        return FreeArray((len(range(self.shape[0])[key]), *self.shape[1:]), self.dtype)

    def __setitem__(self, key, other) -> None:
        pass

    def reshape(self, shape) -> "FreeArray":
        return FreeArray(np.broadcast_to(0, self.size).reshape(shape).shape, self.dtype)

    def fill(self, value) -> None:
        pass

    def get(self, *, out, blocking) -> None:
        pass


def taped_cupy(tape: Tape, counts: Counter, *, is_replay: bool):
    cupy = make_cupy(1, MEMORY)
    cupy.cuda.runtime.getDeviceProperties(0).update(A100)
    upload, module = cupy.asarray, cupy.RawModule

    class TapedStream(Stream):
        depth = 0

        def __enter__(self):
            if self.depth == 0:
                tape.rewind()
            self.depth += 1
            super().__enter__()

        def __exit__(self, *error):
            self.depth -= 1
            super().__exit__(*error)

    class CountedEvent(Event):
        def synchronize(self):
            counts["synchronisations"] += 1
            super().synchronize()

    def asarray(array):
        counts["bytes uploaded"] += array.nbytes
        tape.note(array.ravel()[:: array.size // 256 + 1].tobytes())
        staged = array.copy()  # CuPy copies it to pinned memory first
        return FreeArray(array.shape, array.dtype) if is_replay else upload(staged)

    def alloc_pinned_memory(size):
        counts["bytes downloaded"] += size
        key = tape.note(size)
        if not is_replay:
            tape.buffers[key] = bytearray(size)
        return tape.buffers[key]

    def raw_module(**options):
        built = module(**options)

        def get_function(name):
            run = None if is_replay else built.get_function(name)

            def launch(grid, block, arguments):
                counts["launches"] += 1
                tape.note(name, *[value for value in arguments if isinstance(value, np.integer)])
                if run:
                    run(grid, block, arguments)

            return launch

        return SimpleNamespace(get_function=get_function)

    cupy.asarray, cupy.RawModule = asarray, raw_module
    cupy.empty = FreeArray if is_replay else cupy.empty
    vars(cupy.cuda).update(Stream=TapedStream, Event=CountedEvent, alloc_pinned_memory=alloc_pinned_memory)
    return cupy


def swept(job: sweep.Job, store: Path, tape: Tape, *, is_replay: bool) -> Counter:
    """What one run took: counts, and seconds of CPU."""
    counts, driving = Counter(), []

    class TimedPool(ThreadPoolExecutor):
        def submit(self, task, *arguments):
            def timed():
                began = time.thread_time()
                try:
                    return task(*arguments)
                finally:
                    driving.append(time.thread_time() - began)

            return super().submit(timed)

    sys.modules["cupy"] = taped_cupy(tape, counts, is_replay=is_replay)
    cuda._probe.cache_clear()
    with mock.patch("sweep.engine.threads.ThreadPoolExecutor", TimedPool):
        began = time.process_time()
        into_store(job, store, workers_for("cuda", None), overwrite=True)
        spent = time.process_time() - began
    del sys.modules["cupy"]
    return counts + Counter(driving=sum(driving), other=spent - sum(driving))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--plane", choices=PLANES, default="A")
    parser.add_argument("--size", type=int, help="cells along each axis")
    arguments = parser.parse_args()
    plane = PLANES[arguments.plane]
    job, tape = sweep.Job(replace(plane, size=arguments.size or plane.size).job), Tape()
    with tempfile.TemporaryDirectory() as folder:
        recorded, replayed = Path(folder, "recorded.zarr"), Path(folder, "replayed.zarr")
        swept(job, recorded, tape, is_replay=False)
        runs = [swept(job, replayed, tape, is_replay=True) for _ in range(REPLAYS)]
        assert sweep.open(replayed).equals(sweep.open(recorded))

    best, millions = {name: min(run[name] for run in runs) for name in runs[0]}, job.orbits / 1e6
    print(f"Plane {arguments.plane}, {job.orbits:,} orbits; the best of {REPLAYS}, for a million orbits:")
    print(f"  CPU of the driving threads  {1e3 * best['driving'] / millions:8.1f} ms (target on A: 10)")
    print(f"  CPU of all other threads    {1e3 * best['other'] / millions:8.1f} ms")
    for name in ("launches", "synchronisations"):
        print(f"  {name:27} {best[name] / millions:8.1f}    ({best[name]} in all)")
    for name in ("bytes uploaded", "bytes downloaded"):
        print(f"  {name:27} {best[name] / millions / 1e6:8.2f} MB")


if __name__ == "__main__":
    main()
