"""What `sweep.resilience` and `sweep.attractors` cost. The exit status is 1 if a target is missed."""

import argparse
import sys
import tempfile
import time
import tracemalloc
from dataclasses import replace
from pathlib import Path

import sweep
from benchmarks.planes import PLANES

MOST_SWEEPS = 200
MOST_MEMORY_GROWTH = 1.25  # for four times the cells
MOST_TIME_GROWTH = 12  # for ten times the starts
STANDARD_MAP = {
    "map": {"p": "mod(p + K*sin(x), 2*pi)", "x": "mod(x + p + K*sin(x), 2*pi)"},
    "extinction": False,
}


def seconds(function, *arguments, repeats=1):
    times = []
    for _ in range(repeats):
        began = time.perf_counter()
        function(*arguments)
        times.append(time.perf_counter() - began)
    return min(times)


def plane(size):
    return replace(PLANES["B"], size=size).job


def peak_memory(size):
    """In MB, for a quarter of a store and for the whole. Two stores would have tiles of two sizes."""
    peaks = []
    with tempfile.TemporaryDirectory() as folder:
        stored = sweep.run(plane(size), Path(folder) / "plane.zarr", progress=False)
        for part in (stored.isel(T=slice(size // 2), q=slice(size // 2)), stored):
            tracemalloc.start()
            sweep.resilience(part, scan=32).min().compute()  # a coarse scan saves time
            peaks.append(tracemalloc.get_traced_memory()[1] / 1e6)
            tracemalloc.stop()
    return peaks


def tori(starts):
    initial = {"p": {"start": 0.05, "stop": 6.2, "num": starts}, "x": 3.0}
    return sweep.run({"model": STANDARD_MAP, "parameters": {"K": 0.5}, "initial": initial}, progress=False)


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--size", type=int, default=512, help="cells along each axis")
    size = parser.parse_args().size
    sweep.resilience(sweep.run(plane(16), progress=False))  # compiles, outside the timings
    sweep.attractors(tori(30))

    swept = seconds(lambda: sweep.run(plane(size), progress=False), repeats=3)
    shocked = seconds(sweep.resilience, sweep.run(plane(size), progress=False))
    small, large = peak_memory(2 * size)
    few, many = (seconds(sweep.attractors, tori(starts), repeats=3) for starts in (300, 3000))
    rows = [
        (f"resilience of plane B, {size}²: {shocked:.1f} s over {swept:.2f} s", shocked / swept, MOST_SWEEPS),
        (f"its memory: {large:.0f} MB at {2 * size}² over {small:.0f} MB", large / small, MOST_MEMORY_GROWTH),
        (f"attractors: {many:.2f} s for 3000 starts over {few:.2f} s for 300", many / few, MOST_TIME_GROWTH),
    ]
    for name, ratio, target in rows:
        print(f"{name:<64}{ratio:>7.2f}×   target {target}×")
    return int(any(ratio > target for _, ratio, target in rows))


if __name__ == "__main__":
    sys.exit(main())
