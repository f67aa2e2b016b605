"""Jobs and checks that the tests of the store, the engine and the command line share."""

import json
import multiprocessing
import os
import signal
import sys
import time
from contextlib import redirect_stderr, redirect_stdout
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory

import pytest
import xarray as xr

import sweep
from sweep.cli import main
from sweep.engine.running import into_store
from sweep.engine.threads import Threads

PROCESSES = multiprocessing.get_context("forkserver")
needs_slurm = pytest.mark.skipif("SWEEP_TEST_SLURM" not in os.environ, reason="needs the Slurm of .ci/slurm")


def plane(rows=211, columns=157, **sections):
    """Cycles, chaos and both branches of a rule, on a grid whose size divides nothing."""
    defaults = {
        "model": {"growth": "ricker", "rule": "proportional_threshold"},
        "parameters": {
            "r": 3,
            "T": {"start": 0.005, "stop": 2.2, "num": rows},
            "q": {"start": 0.002, "stop": 1, "num": columns},
        },
        "initial": {"x": [0.37, "T"]},
        "orbit": {"transient": 256, "observe": 128, "max_period": 32, "max_steps": 512},
    }
    return sweep.Job(defaults | sections)


PLANE = plane()  # 6 tiles
LARGE = plane(641, 409)  # 35 tiles


def clean(job):
    return _clean(json.dumps(dict(job)))


@cache
def _clean(text):
    return sweep.run(json.loads(text), backend="cpu")


def assert_clean(location, job):
    """Plain xarray reads the same bits from the store as one undisturbed run holds in memory."""
    stored, expected = xr.open_zarr(location).load(), clean(job)
    xr.testing.assert_identical(stored, expected)
    for name, variable in expected.variables.items():
        assert stored[name].values.tobytes() == variable.values.tobytes(), name


def assert_agrees(deepened, job):
    """As a fresh run, but that a cycle found at the very end of the short budget is left at another point."""
    fresh = job if isinstance(job, xr.Dataset) else clean(job)
    for name, variable in fresh.data_vars.items():
        found = deepened[name].compute()
        is_cycle = fresh.regime == sweep.Regime.PERIODIC
        xr.testing.assert_equal(found.where(~is_cycle), variable.where(~is_cycle))
        if not name.endswith("_final"):
            xr.testing.assert_allclose(found, variable, rtol=1e-5, atol=1e-6)


def fill(location, job=PLANE, part=(0, 1)):
    return into_store(job, location, Threads("cpu"), part=part)


def complete(folder):
    """The finished store of PLANE, for a test that only begins with one."""
    for name, content in _finished().items():
        Path(folder, name).parent.mkdir(parents=True, exist_ok=True)
        Path(folder, name).write_bytes(content)


@cache
def _finished():
    with TemporaryDirectory() as folder:
        fill(folder)
        return contents(Path(folder))


def contents(folder):
    return {str(path.relative_to(folder)): path.read_bytes() for path in folder.rglob("*") if path.is_file()}


def flip_a_byte(path):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 0x10
    path.write_bytes(content)


def job_file(folder, job=PLANE, name="job.toml"):
    (folder / name).write_text(job.to_toml(), encoding="utf-8")
    return folder / name


def wait_until(condition, seconds=120):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(0.001)


def launch(log, *words, gate=None):
    """Start `sweep` in a process of its own, forked from one that has done the slow imports."""
    PROCESSES.set_forkserver_preload(["tests.runs", "sweep.store.reading", "dask.array", "matplotlib.figure"])
    process = PROCESSES.Process(target=_command, args=(log, list(map(str, words)), gate), daemon=True)
    process.start()
    return process


def _command(log, words, gate):
    signal.signal(signal.SIGINT, signal.default_int_handler)  # a shell ignores it in background jobs
    with Path(log).open("a", buffering=1) as file, redirect_stdout(file), redirect_stderr(file):
        if gate:
            gate.wait(120)
        sys.exit(main(words))
