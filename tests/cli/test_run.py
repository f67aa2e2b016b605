import os
import random
import shutil
import signal

import fsspec
import pytest

import sweep
from sweep import backends
from sweep.store import job_of
from tests.runs import LARGE, PLANE, PROCESSES, assert_clean, clean, job_file, launch, plane, wait_until

PNG = b"\x89PNG"


def test_a_run_ends_with_a_store_a_picture_and_a_summary(command, tmp_path):
    done = command("run", "job.toml", "--backend", "cpu")
    assert done.status == 0
    assert_clean("job.zarr", PLANE)
    assert (tmp_path / "job.png").read_bytes().startswith(PNG)
    periodic = float((clean(PLANE).regime == 2).mean())
    for fact in ("back end  cpu", "orbits/s", f"periodic {periodic:.1%}", "job.png"):
        assert fact in done.out
    assert "100%" in done.err
    assert "\r" not in done.err
    assert "nothing" in command("run", "job.toml", "--no-picture").out


def test_settings_change_the_job(command):
    settings = ["T.num=3", "r=.5", "K=[1, 2]", "title=1984", "initial.x=T/2", "q.log=true"]
    assert command("run", "job.toml", "--no-picture", *(f"--set={text}" for text in settings)).status == 0
    changes = {
        "T.num": 3,
        "r": 0.5,
        "K": [1, 2],
        "title": "1984",
        "initial.x": "T/2",
        "q.log": True,
    }
    assert job_of(sweep.open("job.zarr")).resolved() == PLANE.replace(changes).resolved()


def test_another_jobs_store_needs_overwrite(command):
    command("run", "job.toml", "--no-picture")
    refused = command("run", "job.toml", "--set", "r=2")
    assert (refused.status, "parameters.r is 3 there and 2 here" in refused.err) == (2, True)
    assert command("run", "job.toml", "--set", "r=2", "--overwrite", "--no-picture").status == 0
    assert_clean("job.zarr", PLANE.replace(r=2))


@pytest.mark.parametrize("how", [["--overwrite", "--no-picture"], ["--no-picture"], ["--part", "0/2"]])
def test_an_old_picture_beside_a_new_store_is_pointed_out(command, tmp_path, how):
    if "--overwrite" in how:
        assert "job.png" not in command("run", "job.toml", "--set", "T.num=3", "--no-picture").out
    (tmp_path / "job.png").write_text("old")
    assert "old job.png is from before this run" in command("run", "job.toml", *how).out
    assert (tmp_path / "job.png").read_text() == "old"


@pytest.mark.exhaustive
def test_the_picture_goes_beside_a_remote_store(command, tmp_path):
    assert command("run", "job.toml", "-o", f"memory://{tmp_path}/v1.2.zarr/").status == 0
    assert fsspec.filesystem("memory").cat_file(f"{tmp_path}/v1.2.png").startswith(PNG)


@pytest.mark.exhaustive
def test_a_dry_run_writes_nothing(command, tmp_path):
    done = command("run", "job.toml", "--dry-run", "--set", "T.num=5000")
    assert (done.status, "1,570,000" in done.out, "files" in done.out) == (0, True, True)
    assert [path.name for path in tmp_path.iterdir()] == ["job.toml"]


def test_cuda_never_falls_back(command, tmp_path):
    if backends.devices()[0].backend == "cuda":
        pytest.skip("there is a GPU")
    assert command("run", "job.toml", "--backend", "cuda").status == 2
    assert not (tmp_path / "job.zarr").exists()


@pytest.mark.exhaustive
def test_only_the_part_that_completes_the_store_draws(command, tmp_path):
    picture = tmp_path / "job.png"
    for part in ("2/3", "0/3"):
        assert command("run", "job.toml", "--part", part).status == 0
        assert not picture.exists()
    assert "picture" in command("run", "job.toml", "--part", "1/3").out
    assert "picture" not in command("run", "job.toml", "--part", "0/3").out
    picture.unlink()  # as if the last part had been killed while drawing
    assert ["picture" in command("run", "job.toml", "--part", f"{i}/3").out for i in (1, 0)] == [False, True]


@pytest.mark.exhaustive
def test_eight_parts_that_start_at_once_give_the_clean_result(tmp_path):
    clean(LARGE)  # or else each part would compile the kernel
    words, gate = ["run", job_file(tmp_path, LARGE), "-o", tmp_path / "out.zarr"], PROCESSES.Barrier(8)
    parts = [launch(tmp_path / "log", *words, "--part", f"{part}/8", gate=gate) for part in range(8)]
    for process in parts:
        process.join(300)
    log = (tmp_path / "log").read_text()
    assert [process.exitcode for process in parts] == [0] * 8, log
    assert log.count("out.png") == 1
    assert_clean(tmp_path / "out.zarr", LARGE)


@pytest.mark.exhaustive
def test_twenty_kills_at_random_moments_give_the_clean_result(tmp_path):
    store, chance, kills = tmp_path / "out.zarr", random.Random(0), 0
    words = [tmp_path / "log", "run", job_file(tmp_path, LARGE), "-o", store, "--no-picture"]

    def files():
        return sum(len(names) for _, _, names in os.walk(store))

    while kills < 20:
        # Moments are counted in files, so that they fall inside the run on a machine of any speed.
        moment, process = files() + chance.randint(1, 3 + 2 * kills), launch(*words)
        wait_until(lambda: files() >= moment or not process.is_alive())  # noqa: B023
        process.kill()
        process.join()
        if process.exitcode == -signal.SIGKILL:
            kills += 1
        else:
            assert_clean(store, LARGE)
            shutil.rmtree(store)
    last = launch(*words)
    last.join(300)
    assert last.exitcode == 0
    assert_clean(store, LARGE)
    assert not list(store.rglob("*.partial"))


@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.exhaustive
def test_a_signal_stops_an_endless_tile_and_says_how_to_resume(tmp_path, stop):
    endless = plane(300, 300, orbit={"transient": 10**9}).replace(
        r=3.5, q={"start": 0, "stop": 0.01, "num": 300}
    )
    process = launch(tmp_path / "log", "run", job_file(tmp_path, endless), "-o", tmp_path / "out.zarr")
    wait_until((tmp_path / "out.zarr/progress/done/zarr.json").exists)
    process.join(0.3)
    os.kill(process.pid, stop)
    process.join(60)
    process.kill()
    assert process.exitcode == 1
    assert (tmp_path / "log").read_text().endswith("run the same command again to resume\n")
    assert (sweep.open(tmp_path / "out.zarr").regime[0, 0] == 0).all()
