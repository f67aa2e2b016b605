"""How a sweep scales in memory, time, cores and files: `python -m benchmarks.scale`. For Linux.

Each figure comes from a fresh process. The exit status is 1 if a target is missed.
"""

import argparse
import math
import os
import shutil
import subprocess
import sys
import time
from pathlib import Path
from tempfile import TemporaryDirectory

import sweep
from sweep.store.tiling import Tiling

# Prints the seconds of a whole `sweep.run` to a store, with the imports done and the kernel compiled.
TIMED_RUN = """
import os, sys, time
os.sched_setaffinity(0, sorted(os.sched_getaffinity(0))[: int(sys.argv[3])])
import sweep
job = sweep.Job(sys.argv[1])
sweep.run(job.replace({"H.num": 100, "T.num": 100}), "memory://warm.zarr", backend="cpu")
began = time.perf_counter()
sweep.run(job, sys.argv[2], backend="cpu", progress=False)
print(time.perf_counter() - began)
"""


def job_file(folder, orbits):
    axis = {"start": 0.005, "stop": 2.2, "num": round(math.sqrt(orbits))}
    job = sweep.Job(
        model={"growth": "beverton_holt", "rule": "threshold_constant_catch"},
        parameters={"r": 3, "H": axis, "T": axis},
        initial={"x": 0.37},
    )
    path = folder / f"{orbits}.toml"
    path.write_text(job.to_toml())
    return path


def python(*words):
    """What a process printed, and its peak memory in GB."""
    with subprocess.Popen([sys.executable, *map(str, words)], stdout=subprocess.PIPE, text=True) as process:
        output = process.stdout.read()
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {words}")
    return output, usage.ru_maxrss * 1024 / 1e9


def timed_run(folder, orbits, cores):
    shutil.rmtree(folder / "out.zarr", ignore_errors=True)
    output, memory = python("-c", TIMED_RUN, job_file(folder, orbits), folder / "out.zarr", cores)
    return float(output), memory


def seconds_to_first_tile(job, store):
    """From the command's start, so imports count; and one whole tile, so they bound when computing began."""
    began = time.perf_counter()
    words = [sys.executable, "-m", "sweep", "run", job, "-o", store, "--backend", "cpu", "--quiet"]
    with subprocess.Popen(words, stderr=subprocess.DEVNULL) as process:
        while not any(store.glob("progress/done/c.*")):
            if process.poll() is not None:
                sys.exit(f"failed: {words}")
            time.sleep(0.01)
        seconds = time.perf_counter() - began
        process.terminate()
    return seconds


def figures(folder, repeats):
    """Each figure's name, value, and least or greatest acceptable value."""
    turns = [[timed_run(folder, 10**7, cores)[0] for cores in (1, 2)] for _ in range(repeats)]
    one_core, two_cores = map(min, zip(*turns, strict=True))
    yield "two cores over one, at 1e7 orbits", one_core / two_cores, ">=", 1.85

    seconds, memory = timed_run(folder, 10**8, 2)
    yield "time per orbit at 1e8 over that at 1e7", seconds / 10 / two_cores, "<=", 1.2
    yield "GB to run 1e8 orbits", memory, "<=", 1.5
    _, memory = python("-m", "sweep", "plot", folder / "out.zarr", "-o", folder / "out.png")
    yield "GB to draw their regime map", memory, "<=", 1.5

    huge = job_file(folder, 10**10)
    yield (
        "seconds to the first tile of 1e10 orbits",
        seconds_to_first_tile(huge, folder / "huge.zarr"),
        "<=",
        10,
    )
    job = sweep.Job(huge)
    yield "chunk files for 1e10 orbits", len(Tiling.of(job)) * (len(job.outputs) + 1), "<=", 99_000


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--folder", help="where to put the stores (default: the temporary folder)")
    parser.add_argument("--repeats", type=int, default=3, help="of the runs of 1e7 orbits; the best counts")
    arguments = parser.parse_args()
    missed = False
    with TemporaryDirectory(dir=arguments.folder) as folder:
        for name, value, relation, target in figures(Path(folder), arguments.repeats):
            met = value >= target if relation == ">=" else value <= target
            missed |= not met
            print(
                f"{name:<44} {value:>9,.2f}  {relation} {target:<7,} {'ok' if met else 'MISSED'}", flush=True
            )
    return int(missed)


if __name__ == "__main__":
    sys.exit(main())
