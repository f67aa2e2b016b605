import threading
import time

import dask
import numpy as np
import pytest
import xarray as xr

import sweep
from sweep import backends
from sweep.engine import batches
from sweep.engine.running import in_memory
from sweep.engine.threads import Threads
from sweep.errors import Cancelled, JobError
from sweep.store.memory import Memory
from sweep.store.store import Store
from tests.runs import LARGE, PLANE, assert_clean, clean, fill, plane, wait_until


def spy_on_batches(monkeypatch, before=lambda: None):
    calls, measure = [], batches.measure

    def spy(job, regions, device, cancel):
        calls.append((len(regions), device))
        before()
        return measure(job, regions, device, cancel)

    monkeypatch.setattr(batches, "measure", spy)
    return calls


@pytest.mark.parametrize("axes", [[], ["q"], ["q", "r"], ["T", "r", "q"]])
@pytest.mark.exhaustive_after(2)
def test_dimensions_are_the_axes_in_order_then_start(tmp_path, axes):
    lists = {"r": [2.6, 1.5], "T": [0.5, 1, 0.7], "q": [0.9, 0.2, 0.4, 0.1]}
    point = {name: values[-1] for name, values in lists.items()}
    fixed = {name: value for name, value in point.items() if name not in axes}
    job = plane(parameters={name: lists[name] for name in axes} | fixed)
    result = sweep.run(job, tmp_path)
    assert result.regime.dims == (*axes, "start")
    np.testing.assert_array_equal(result.x_start, [0.37, np.nan])
    alone = sweep.run(plane(parameters=point))
    xr.testing.assert_equal(result.sel({name: point[name] for name in axes}, drop=True), alone)
    assert_clean(tmp_path, job)


@pytest.mark.parametrize(("orbits", "threads"), [(10**6, 1), (2500, 3), (7001, 5)])
@pytest.mark.exhaustive_after(1)
def test_results_do_not_depend_on_tiles_or_threads(monkeypatch, orbits, threads):
    job = plane(initial={"x": {"low": 0, "high": 2, "num": 2, "seed": 5}})
    expected, core = clean(job), backends.devices("cpu")[0]
    monkeypatch.setattr("sweep.store.tiling._orbits_per_tile", lambda job: orbits)
    monkeypatch.setattr(backends, "devices", lambda backend: [core] * threads)
    result = sweep.run(job)
    for name in expected:
        assert result[name].values.tobytes() == expected[name].values.tobytes(), name


@pytest.mark.exhaustive
def test_all_gpus_are_used_and_finish_what_the_cpu_began(tmp_path, monkeypatch, cuda_stand_in):
    fill(tmp_path, part=(0, 3))
    cuda_stand_in(devices=2)
    calls = spy_on_batches(monkeypatch, threading.Barrier(4, timeout=60).wait)
    sweep.run(PLANE, tmp_path)
    assert [device.backend for _, device in calls] == ["cuda"] * 4
    assert len({id(device) for _, device in calls}) == 2
    monkeypatch.undo()
    assert_clean(tmp_path, PLANE)


@pytest.mark.exhaustive
def test_a_device_gets_equal_batches_of_as_many_tiles_as_it_wants(monkeypatch):
    expected, core = clean(LARGE), backends.devices("cpu")[0]
    monkeypatch.setattr(backends, "devices", lambda backend: [core])
    monkeypatch.setattr("sweep.measure.capacity", lambda job, device: 80_000)
    calls = spy_on_batches(monkeypatch)
    xr.testing.assert_identical(sweep.run(LARGE), expected)
    assert max(tiles for tiles, _ in calls) == 5


@pytest.mark.parametrize(
    ("tiles", "most", "drivers", "sizes"),
    [(35, 32, 2, [17, 18]), (35, 8, 2, [5, 6, 6, 6, 6, 6]), (5, 32, 4, [1, 1, 1, 2]), (3, 0, 4, [1, 1, 1])],
)
def test_batches_do_not_shrink_towards_the_end(tiles, most, drivers, sizes):
    sink = Memory(LARGE)
    some = sink.tiling.tiles()[:tiles]
    shares = batches.equal_shares(sink, some, most * sink.tiling.orbits(LARGE, (0, 0, 0)), drivers)
    assert [len(share) for share in shares] == sizes
    assert [tile for share in shares for tile in share] == some


def test_a_driver_only_measures_and_gets_one_batch_ahead_of_a_slow_disk(monkeypatch):
    core, calls, writes = backends.devices("cpu")[0], spy_on_batches(monkeypatch), []
    monkeypatch.setattr(backends, "devices", lambda backend: [core])

    def write_slowly(self, tile, values, began):
        wait_until(lambda: len(calls) >= min(len(writes) + 2, 6))
        time.sleep(0.03)
        writes.append((threading.current_thread().name.split("_")[0], len(calls)))

    monkeypatch.setattr(Memory, "write", write_slowly)
    sweep.run(PLANE)
    assert writes == [("sweep-writer", begun) for begun in (2, 3, 4, 5, 6, 6)]


def test_another_thread_can_cancel(monkeypatch):
    cancel = threading.Event()
    threads = Threads("cpu", cancel)
    calls = spy_on_batches(monkeypatch, cancel.set)
    with pytest.raises(Cancelled):
        in_memory(LARGE, threads)
    assert len(calls) <= len(threads.drivers)


@pytest.mark.exhaustive
def test_an_interrupt_leaves_no_thread_behind_and_says_how_to_resume(tmp_path, monkeypatch):
    def interrupt():
        if len(calls) >= 9:
            raise KeyboardInterrupt

    earlier = set(threading.enumerate())
    with monkeypatch.context() as patch:
        calls = spy_on_batches(patch, interrupt)
        with pytest.raises(KeyboardInterrupt, match="run again"):
            sweep.run(LARGE, tmp_path)
    assert not [thread for thread in set(threading.enumerate()) - earlier if thread.name.startswith("sweep")]
    assert Store.at(tmp_path).pending()
    sweep.run(LARGE, tmp_path)
    assert_clean(tmp_path, LARGE)


def test_a_run_is_quiet_and_ignores_dask_settings(capsys):
    with dask.config.set(scheduler="processes", num_workers=1, chunksize=6):
        settings = dict(dask.config.config)
        xr.testing.assert_identical(sweep.run(PLANE), clean(PLANE))
        assert dask.config.config == settings
    assert capsys.readouterr() == ("", "")


@pytest.mark.parametrize(
    ("options", "message"), [({"backend": "cdua"}, "cuda"), ({"client": "tcp://127.0.0.1:1"}, "Client")]
)
def test_bad_options_write_nothing(tmp_path, options, message):
    with pytest.raises(JobError, match=message):
        sweep.run(PLANE, tmp_path / "out.zarr", **options)
    assert not list(tmp_path.iterdir())


def test_an_idle_core_helps_with_the_only_tile(monkeypatch):
    job, core, threads = plane(64, 64), backends.devices("cpu")[0], set()
    monkeypatch.setattr(backends, "devices", lambda backend: [core])
    expected, kernel = sweep.run(job), type(core).kernel

    def slow_kernel(*arguments):
        def launch(*range_and_arguments):
            threads.add(threading.get_ident())
            time.sleep(0.001)
            kernel(*arguments)(*range_and_arguments)

        return launch

    monkeypatch.setattr(type(core), "kernel", slow_kernel)
    monkeypatch.setattr(backends, "devices", lambda backend: [core] * 3)
    xr.testing.assert_identical(sweep.run(job), expected)
    assert (len(Memory(job).tiling), len(threads)) == (1, 3)
