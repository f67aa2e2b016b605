from unittest.mock import Mock

import pytest

import sweep
from sweep.cli import doctor, trials
from sweep.errors import RunError
from tests.runs import plane
from tests.stand_in.cupy import CompileException


@pytest.fixture(autouse=True)
def _small_trial(monkeypatch):
    monkeypatch.setattr(doctor, "TRIAL", plane(16, 16))


def test_the_cpu_is_tried(command):
    done = command("doctor")
    assert (done.status, "cpu: 512 orbits" in done.out, sweep.__version__ in done.out) == (0, True, True)


@pytest.fixture
def _one_comparison(monkeypatch):
    """tests/backends/test_ptx.py makes all the others."""
    monkeypatch.setattr(trials, "TRIALS", {"one variable": trials.TRIALS["one variable"]})


@pytest.mark.usefixtures("_one_comparison")
def test_a_gpu_is_compared_with_the_cpu(command, cuda_stand_in, monkeypatch):
    cuda_stand_in(devices=1)
    done = command("doctor")
    assert done.status == 0
    wanted = ["Stand-in GPU, 1 GiB, sm_70", "NVRTC 12.9, driver for CUDA 13.0", "cuda: 512 orbits at"]
    wanted += ["one variable: equal", "results are identical"]
    assert [part for part in wanted if part not in done.out] == []

    def faulty(job, backend, progress, run=sweep.run):
        result = run(job, backend=backend)
        return result.assign(period=result.period + (backend == "cuda"))

    monkeypatch.setattr(sweep, "run", faulty)
    done = command("doctor")
    assert (done.status, "DIFFER in period" in done.out) == (1, True)


def test_a_failed_trial_is_reported(command, monkeypatch):
    def broken(job, device):
        raise RunError("no compiler")

    monkeypatch.setattr("sweep.measure.prepare", broken)
    done = command("doctor")
    assert (done.status, "cpu failed: no compiler" in done.out) == (1, True)


@pytest.mark.parametrize("fault", [CompileException("no such type"), KeyError("no such type")])
def test_the_report_is_whole_whatever_a_gpu_raises(command, cuda_stand_in, fault):
    cuda_stand_in().build = Mock(side_effect=fault)
    done = command("doctor")
    assert done.status == 1
    assert [part for part in ("cpu: 512 orbits", "cuda failed", "no such type") if part not in done.out] == []
