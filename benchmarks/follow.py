"""A followed plane beside a plain one with two starts: `python -m benchmarks.follow [SIZE]`.

Both are whole runs to a store, of as many orbits. The exit status is 1 if the target is missed.
"""

import sys
import tempfile
import time
from dataclasses import replace

import sweep
from benchmarks.planes import PLANES

TARGET = 4
SIZE = 1024


def seconds(job):
    """On the clock, and of the processor."""
    with tempfile.TemporaryDirectory() as folder:
        began = time.perf_counter(), time.process_time()
        sweep.run(job, f"{folder}/out.zarr", backend="cpu", progress=False)
        return time.perf_counter() - began[0], time.process_time() - began[1]


def main(size=SIZE):
    ratios = []
    for name in ("A", "B", "C", "Hénon"):
        plane = replace(PLANES[name], size=int(size))
        job = sweep.Job(plane.job)
        plain = job.replace({"initial.x": [plane.start[0], plane.start[0] + 0.1]})
        seconds(job.replace({"orbit.follow": next(iter(job.axes))} | {f"{axis}.num": 2 for axis in job.axes}))
        usual = min(seconds(plain) for _ in range(2))
        for axis in job.axes:
            followed = min(seconds(job.replace({"orbit.follow": axis})) for _ in range(2))
            ratios.append(followed[0] / usual[0])
            print(
                f"{name}, {size}², along {axis}: {followed[0]:.2f} s against {usual[0]:.2f} s, "
                f"{ratios[-1]:.1f}× (target {TARGET}); {followed[1] / usual[1]:.1f}× in CPU time"
            )
    sys.exit(int(max(ratios) > TARGET))


if __name__ == "__main__":
    main(*sys.argv[1:])
