"""The waits that a user notices, beside that for starting Python: `python -m benchmarks.latency`."""

import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from itertools import count
from pathlib import Path
from statistics import median
from unittest import mock

import sweep

DEMO = Path(__file__).parents[1] / "jobs" / "threshold_constant_catch.toml"


def typical(repeats: int, run: Callable[[], object]) -> float:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        run()
        seconds.append(time.perf_counter() - began)
    return median(seconds)


def python(*arguments: str) -> None:
    subprocess.run([sys.executable, *arguments], check=True, capture_output=True)


def point(growth: str) -> None:
    model = {"growth": growth, "rule": "proportional_threshold"}
    sweep.run(
        {"model": model, "parameters": {"r": 2.6, "q": 0.3, "T": 0.75}, "initial": {"x": 0.37}}, backend="cpu"
    )


def main() -> None:
    fresh = count(1)
    point("ricker")
    with tempfile.TemporaryDirectory() as folder:
        with mock.patch.dict(os.environ, SWEEP_CACHE=folder):
            compiling = typical(3, lambda: point(f"x*exp(r*(1 - x)) + {next(fresh)}e-3*x"))
        waits = {
            "sweep --help": (typical(9, lambda: python("-m", "sweep", "--help")), 0.3),
            "a new formula, first result": (compiling, 3),
            "a cached one-point sweep.run": (typical(99, lambda: point("ricker")), 0.02),
            "sweep run on the demo job": (
                typical(
                    3, lambda: python("-m", "sweep", "run", str(DEMO), "-o", f"{folder}/{next(fresh)}.zarr")
                ),
                6,
            ),
        }
    start = typical(9, lambda: python("-c", "import numpy"))
    print(f"starting Python with NumPy: {start:.3f} s")
    for name, (seconds, target) in waits.items():
        print(f"{name}: {seconds:.3f} s (target {target} s), {seconds / start:.2f}× that")


if __name__ == "__main__":
    main()
