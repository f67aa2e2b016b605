"""The batch scripts of jobs/, on a real Slurm."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.runs import PLANE, assert_clean, job_file, needs_slurm

JOBS = Path(__file__).parents[2] / "jobs"
pytestmark = needs_slurm


@pytest.fixture
def complete(tmp_path, monkeypatch):
    """Runs a command that should sweep job.toml into out.zarr."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)
    job_file(tmp_path)
    (tmp_path / "sweep.py").write_text("raise SystemExit('a script of the user')")

    def run(*words):
        done = subprocess.run(words, timeout=300, check=False)
        assert done.returncode == 0, [log.read_text() for log in tmp_path.glob("*.log")]
        assert_clean(tmp_path / "out.zarr", PLANE)

    return run


def test_a_job_array(complete, tmp_path):
    small = ["--array=0-1", "--cpus-per-task=2"]
    complete("sbatch", "--wait", *small, JOBS / "slurm_array.sbatch", "job.toml", "-o", "out.zarr")
    assert (tmp_path / "out.png").exists()


def test_a_dask_jobqueue_cluster(complete):
    small = ["--interface=lo", "--jobs=2", "--cores=1"]
    complete(sys.executable, JOBS / "slurm_dask.py", "job.toml", "out.zarr", *small)
