import pytest

import sweep
from sweep.cli import doctor
from sweep.errors import RunError
from tests.runs import plane


@pytest.fixture(autouse=True)
def _small_trial(monkeypatch):
    monkeypatch.setattr(doctor, "TRIAL", plane(16, 16))


def test_the_cpu_is_tried(command):
    done = command("doctor")
    assert (done.status, "cpu: 512 orbits" in done.out, sweep.__version__ in done.out) == (0, True, True)


def test_a_gpu_is_compared_with_the_cpu(command, cuda_stand_in, monkeypatch):
    cuda_stand_in(devices=1)
    done = command("doctor")
    assert (done.status, "results are identical" in done.out) == (0, True)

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
