"""Report the hardware, and try each back end on a small sweep.

Given a GPU, it compares its speed and its results with the CPU's. The exit status is 1 if a trial fails.

examples:
  sweep doctor
"""

from __future__ import annotations

import argparse
import platform
import time
from functools import partial
from typing import TYPE_CHECKING

from sweep.errors import JobError, RunError
from sweep.version import __version__

if TYPE_CHECKING:
    import xarray as xr

# Cycles, chaos and both branches of a rule, with `exp` in the inner loop.
TRIAL = {
    "model": {"growth": "ricker", "rule": "proportional_threshold"},
    "parameters": {
        "r": 3,
        "T": {"start": 0.005, "stop": 2.2, "num": 512},
        "q": {"start": 0.002, "stop": 1, "num": 512},
    },
    "initial": {"x": 0.37},
}


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no arguments."""


def execute(arguments: argparse.Namespace) -> int:
    from importlib.metadata import version

    from sweep import backends
    from sweep.cli import reports

    line = partial(reports.line, width=13)
    line("sweep", f"{__version__} on Python {platform.python_version()}, {platform.platform()}")
    line("packages", ", ".join(f"{name} {version(name)}" for name in ("numpy", "xarray", "zarr", "dask")))
    for label, text in backends.report().items():
        line(label, text)

    wanted = dict.fromkeys(["cpu", backends.devices()[0].backend])
    results, seconds = {}, {}
    for backend in wanted:
        try:
            results[backend], seconds[backend] = _trial(backend)
        except (JobError, RunError) as error:
            line("trial", f"{backend} failed: {error}")
        else:
            orbits = results[backend]["regime"].size
            line("trial", f"{backend}: {orbits:,} orbits at {orbits / seconds[backend]:,.0f} orbits/s")
    if len(results) < len(wanted):
        return 1
    if "cuda" not in results:
        return 0
    unequal = [str(name) for name in results["cpu"] if not results["cpu"][name].equals(results["cuda"][name])]
    verdict = f"its results DIFFER in {', '.join(unequal)}" if unequal else "its results are identical"
    line("compared", f"cuda ran at {seconds['cpu'] / seconds['cuda']:.2g} times the CPU's speed; {verdict}")
    return 1 if unequal else 0


def _trial(backend: str) -> tuple[xr.Dataset, float]:
    import sweep

    job = sweep.Job(TRIAL)
    sweep.run(job.replace(T=1, q=0.5), backend=backend, progress=False)  # compile outside of the timing
    began = time.perf_counter()
    return sweep.run(job, backend=backend, progress=False), time.perf_counter() - began
