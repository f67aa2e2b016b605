import os
import subprocess
import tomllib

import pytest

import sweep
from tests.runs import PLANE, assert_agrees, assert_clean, complete, fill, job_file, needs_slurm

TITLE = 'it\'s "$(touch title)" `touch title`\nEND OF JOB\n#SBATCH --exclusive\ntouch title α'
NAME = 'it\'s a "$(touch name)" 100% \\ job'


def fake_sbatch(tmp_path, monkeypatch, body):
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin/sbatch").write_text(f"#!/bin/sh\n{body}\n")
    (tmp_path / "bin/sbatch").chmod(0o755)
    monkeypatch.setenv("PATH", str(tmp_path / "bin"), prepend=os.pathsep)


def test_options_pass_through(command, tmp_path):
    line = (
        "submit job.toml --dry-run --parts 4 --cpus 8 --gpus a100:2 --mem 8G --time 1:00:00 --partition big"
    )
    script = command(*line.split(), "--", "--exclusive", "-A", "eco", '--comment=a "b" #c').out
    assert [line.removeprefix("#SBATCH ") for line in script.splitlines() if line.startswith("#SBATCH")][
        2:
    ] == [
        *("--array=0-3", "--nodes=1", "--ntasks=1", "--cpus-per-task=8", "--gres=gpu:a100:2", "--mem=8G"),
        *("--time=1:00:00", "--partition=big", "--exclusive", "-A eco", r'--comment="a \"b\" #c"'),
    ]
    assert "--backend cuda" in script
    assert [path.name for path in tmp_path.iterdir()] == ["job.toml"]


def test_no_task_is_without_a_tile(command):
    assert "--array=0-5\n" in command("submit", "job.toml", "--dry-run", "--parts", 500).out


def test_an_option_cannot_start_a_new_line(command):
    assert command("submit", "job.toml", "--dry-run", "--partition", "a\ntouch b").status == 2


@pytest.mark.exhaustive
def test_paths_and_titles_stay_text(command, tmp_path):
    source = job_file(tmp_path, PLANE.replace({"title": TITLE}), f"{NAME}.toml")
    script = command("submit", source, "--dry-run", "--parts", 2, "--set", "r=2.5").out
    source.unlink()
    (tmp_path / "script").write_text(script, encoding="utf-8")
    subprocess.run(["sh", "script"], env=os.environ | {"SLURM_ARRAY_TASK_ID": "1"}, check=True)
    assert {path.name for path in tmp_path.iterdir()} == {"job.toml", "script", f"{NAME}.zarr"}
    assert sweep.open(f"{NAME}.zarr").title == TITLE
    job = PLANE.replace({"title": TITLE}, r=2.5)
    assert fill(tmp_path / f"{NAME}.zarr", job).tiles == 3


@pytest.mark.exhaustive
def test_tasks_deepen_a_store_though_the_user_has_a_sweep_py(command, tmp_path):
    complete("job.zarr")
    (tmp_path / "sweep.py").write_text("print('mine')")
    assert command("submit", "job.zarr", "--deepen", 4096, "--dry-run").status == 2
    script = command("submit", "job.zarr", "--deepen", 4096, "-o", "deep.zarr", "--parts", 2, "--dry-run").out
    subprocess.run(["sh", "-c", script], env=os.environ | {"SLURM_ARRAY_TASK_ID": "1"}, check=True)
    deeper = PLANE.replace({"orbit.max_steps": 4096})
    assert fill("deep.zarr", deeper).tiles == 3
    assert_agrees(sweep.open("deep.zarr"), deeper)


def test_the_script_holds_the_same_job_with_its_axes_in_order(command):
    script = command(
        "submit", "job.toml", "--dry-run", "--set", "q=[0.1, 0.2]", "--set", "model.define={}"
    ).out
    copy = sweep.Job(tomllib.loads(script.split("END OF JOB")[1][1:]))
    assert (copy, list(copy.axes)) == (PLANE.replace({"q": [0.1, 0.2], "model.define": {}}), ["T", "q"])


def test_another_jobs_store_is_refused_before_queueing(command):
    fill("job.zarr", part=(0, 6))
    assert command("submit", "job.toml", "--dry-run", "--set", "r=2").status == 2


def test_a_script_of_the_users_is_kept(command, tmp_path, monkeypatch):
    fake_sbatch(tmp_path, monkeypatch, 'echo "took $1"')
    (tmp_path / "job.sbatch").write_text("mine")
    for _ in range(2):
        assert "took job-2.sbatch" in command("submit", "job.toml").out
    assert (tmp_path / "job.sbatch").read_text() == "mine"


@pytest.mark.parametrize("installed", [True, False])
def test_a_failure_to_submit_is_reported(command, tmp_path, monkeypatch, installed):
    monkeypatch.setenv("PATH", str(tmp_path))
    if installed:
        fake_sbatch(tmp_path, monkeypatch, "echo invalid partition >&2; exit 1")
    done = command("submit", "job.toml")
    assert (done.status, ("invalid partition" if installed else "not on the PATH") in done.err) == (1, True)


@needs_slurm
def test_an_array_completes_a_sweep_on_slurm(command, tmp_path):
    job, comment = PLANE.replace({"title": TITLE}), 'it\'s "a" \\ #1'
    source = job_file(tmp_path, job, f"{NAME}.toml")
    done = command("submit", source, "--parts", 3, "--time", 5, "--", "--wait", f"--comment={comment}")
    assert done.status == 0, [log.read_text() for log in tmp_path.glob("*.log")]
    assert (tmp_path / f"{NAME}.png").exists()
    assert len(list(tmp_path.glob("*.log"))) == 3
    assert_clean((tmp_path / f"{NAME}.zarr").rename("plain.zarr"), job)
    record = subprocess.check_output(["scontrol", "show", "job", done.out.split()[3]], text=True)
    assert f"Comment={comment}" in record
