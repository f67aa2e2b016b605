"""Real worker processes, on loopback."""

import itertools
import json
import os
import signal
import sys
import time
from concurrent.futures import ThreadPoolExecutor

import pytest
import xarray as xr
from distributed import Client, LocalCluster

import sweep
from sweep.cli import main
from sweep.engine import batches
from sweep.errors import JobError, RunError
from tests.runs import LARGE, PLANE, assert_clean, clean, job_file, wait_until

pytestmark = pytest.mark.exhaustive


@pytest.fixture(scope="module")
def client():
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster, set_as_default=False) as client:
        yield client


def test_results_come_back_to_memory(client, monkeypatch):
    monkeypatch.setattr("sweep.engine.cluster.BACKLOG", 1)
    xr.testing.assert_identical(sweep.run(PLANE, client=client), clean(PLANE))


def test_the_command_line_reaches_a_scheduler(client, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)  # the workers stay where they were
    # `client.write_scheduler_file` fails whenever a worker's last heartbeat reported a task.
    (tmp_path / "scheduler.json").write_text(json.dumps({"address": client.scheduler.address}))
    words = ["run", str(job_file(tmp_path)), "--no-picture", "--scheduler"]
    assert main([*words, client.scheduler.address, "--part", "0/2"]) == 0
    assert main([*words, "scheduler.json"]) == 0
    assert capsys.readouterr().out.count("2 worker(s)") == 2
    assert_clean(tmp_path / "job.zarr", PLANE)


def test_a_store_that_workers_cannot_see_is_an_error(client):
    with pytest.raises(RunError, match="a worker does not see this store"):
        sweep.run(PLANE, "memory://only-here.zarr", client=client)


def test_a_workers_refusal_writes_nothing(client, tmp_path):
    with pytest.raises(JobError, match="cuda"):
        sweep.run(PLANE, tmp_path / "out.zarr", client=client, backend="cdua")
    assert not list(tmp_path.iterdir())


def test_a_cluster_deepens_a_store_and_a_result_in_memory(client, tmp_path):
    expected = sweep.deepen(clean(PLANE), max_steps=4096)
    for shallow, out in ((sweep.run(PLANE, tmp_path / "shallow"), tmp_path / "deep"), (clean(PLANE), None)):
        xr.testing.assert_identical(sweep.deepen(shallow, out, max_steps=4096, client=client), expected)


def test_a_script_that_hides_the_package_from_the_workers_is_named_and_not_run(client, tmp_path):
    (tmp_path / "sweep.py").write_text(f"open({str(tmp_path / 'ran')!r}, 'w')")

    def hide(folder=str(tmp_path)):
        sys.path.insert(0, folder)
        sys.modules["sweep, hidden"] = sys.modules.pop("sweep", None)

    def show():
        sys.path.pop(0)
        if package := sys.modules.pop("sweep, hidden"):
            sys.modules["sweep"] = package

    client.run(hide)
    try:
        with pytest.raises(RunError, match=r"sweep\.py for this package.*PYTHONSAFEPATH"):
            sweep.run(PLANE, client=client)
    finally:
        client.run(show)
    assert not (tmp_path / "ran").exists()


def test_a_killed_worker_costs_only_its_tile_in_flight(client, tmp_path):
    stuck, store = tmp_path / "stuck", tmp_path / "out.zarr"

    def hang_in_the_third_tile():
        measure, calls = batches.measure, itertools.count(1)

        def hanging(*arguments):
            if next(calls) == 3:
                stuck.touch()
                time.sleep(600)
            return measure(*arguments)

        batches.measure = hanging
        return os.getpid()

    victim = min(client.nthreads())
    pid = client.run(hang_in_the_third_tile, workers=[victim])[victim]
    with ThreadPoolExecutor(1) as pool:
        running = pool.submit(sweep.run, LARGE, store, client=client)
        wait_until(stuck.exists)
        marks = {path: path.read_bytes() for path in store.glob("progress/done/c.*.0")}
        os.kill(pid, signal.SIGKILL)
        running.result(120)
    assert len(marks) >= 2
    assert marks == {path: path.read_bytes() for path in marks}
    assert_clean(store, LARGE)
