"""Report the hardware, and try each back end on a small sweep.

Given a GPU, it compares its speed with the CPU's, and the bits of every program. The report is meant to be
pasted into a bug report. The exit status is 1 if a trial fails.

examples:
  sweep doctor
"""

from __future__ import annotations

import argparse
import platform
import time

from sweep.errors import JobError, RunError
from sweep.version import __version__

# Cycles, chaos and both branches of a rule, with `exp` in the inner loop.
TRIAL = {
    "model": {"growth": "ricker", "rule": "proportional_threshold"},
    "parameters": {
        "r": 3,
        "T": {"start": 0.005, "stop": 2.2, "num": 1024},
        "q": {"start": 0.002, "stop": 1, "num": 1024},
    },
    "initial": {"x": 0.37},
}


def configure(parser: argparse.ArgumentParser) -> None:
    """It takes no arguments."""


def execute(arguments: argparse.Namespace) -> int:
    from importlib.metadata import version

    from sweep import backends

    _line("sweep", f"{__version__} on Python {platform.python_version()}, {platform.platform()}")
    _line("packages", ", ".join(f"{name} {version(name)}" for name in ("numpy", "xarray", "zarr", "dask")))
    for label, text in backends.report().items():
        _line(label, text)

    rates = {backend: _rate(backend) for backend in dict.fromkeys(["cpu", backends.devices()[0].backend])}
    if not all(rates.values()):
        return 1
    if "cuda" not in rates:
        return 0
    agrees = _compare_bits()
    verdict = "its results are identical" if agrees else "do NOT trust its results: use --backend cpu"
    _line("compared", f"cuda ran at {rates['cuda'] / rates['cpu']:.3g} times the CPU's speed; {verdict}")
    return 0 if agrees else 1


def _rate(backend: str) -> float:
    """Orbits a second, or 0 if the trial fails."""
    import sweep
    from sweep.engine.threads import Threads

    try:
        job = sweep.Job(TRIAL)
        # Compile, import and wake the device outside of the timing.
        Threads(backend).prepare(job)
        sweep.run(job.replace(T=1, q=0.5), backend=backend, progress=False)
        began = time.perf_counter()
        sweep.run(job, backend=backend, progress=False)
    except Exception as error:
        _line("trial", f"{backend} failed: {_described(error)}")
        return 0
    rate = job.orbits / (time.perf_counter() - began)
    _line("trial", f"{backend}: {job.orbits:,} orbits at {rate:,.0f} orbits/s")
    return rate


def _compare_bits() -> bool:
    from sweep.cli.trials import TRIALS, differences

    verdicts = []
    for name, trial in TRIALS.items():
        try:
            unequal = differences(trial("cpu"), trial("cuda"))
            verdicts.append(f"DIFFER in {', '.join(unequal)}" if unequal else "equal")
        except Exception as error:
            verdicts.append(f"failed: {_described(error)}")
        _line("bits", f"{name}: {verdicts[-1]}")
    return set(verdicts) == {"equal"}


def _described(error: Exception) -> str:
    """On hardware that we have never met, anything may be raised, and the report must still be whole."""
    return str(error) if isinstance(error, JobError | RunError) else f"{type(error).__name__}: {error}"


def _line(label: str, text: str) -> None:
    from sweep.cli import reports

    reports.line(label, text, width=13)
