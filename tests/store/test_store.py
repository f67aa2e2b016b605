import errno
import json
import shutil
import sys
import uuid
from dataclasses import asdict

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.errors import JobError, RunError
from sweep.job.budget import Budget
from sweep.store import job_of
from sweep.store.files import LocalFiles, files_at
from sweep.store.store import Store
from tests.runs import PLANE, assert_clean, clean, complete, contents, fill, plane


@pytest.fixture
def path(tmp_path):
    return tmp_path / "out.zarr"


def fail_after(monkeypatch, method, calls):
    """Let the disk take so many writes or removals, and no more."""
    real, left = getattr(LocalFiles, method), iter(range(calls))

    def limited(*arguments, **options):
        if next(left, None) is None:
            raise OSError(errno.ENOSPC, "No space left on device")
        real(*arguments, **options)

    monkeypatch.setattr(LocalFiles, method, limited)


def assert_results_or_pending(path):
    found, expected = xr.open_zarr(path).load(), clean(PLANE)
    done = found.regime.values != 0
    for name in expected:
        np.testing.assert_array_equal(found[name].values[done], expected[name].values[done])


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("prefix", ["", "file://", "memory://"])
@pytest.mark.exhaustive_after(1)
def test_plain_xarray_reads_a_store(tmp_path, prefix):
    location = f"{prefix}{tmp_path}/new folder/it's [1] α.zarr"
    result = sweep.run(PLANE, location)
    assert result.regime.chunks
    xr.testing.assert_identical(result, clean(PLANE))
    assert list(result) == list(PLANE.outputs)
    assert job_of(result).resolved() == PLANE.resolved()
    assert_clean(location, PLANE)


@pytest.mark.parametrize("threshold", [0.5, [0.2, 0.5, 0.8]])
@pytest.mark.exhaustive_after(1)
def test_noisy_jobs_have_no_start_and_resume_alike(path, threshold):
    parameters = {"r": 3, "T": threshold, "q": 0.5, "sigma_env": 0.2}
    job = sweep.Job(model=PLANE["model"], parameters=parameters, noise={"replicates": 10_000})
    assert fill(path, job, part=(0, 2)).orbits % 10_000 == 0
    next(path.glob("mean_yield/c*")).unlink()
    assert "start" not in sweep.run(job, path).dims
    assert_clean(path, job)


def test_metadata_is_strict_json(path):
    complete(path)
    for file in path.rglob("zarr.json"):
        assert json.loads(file.read_text(), parse_constant=pytest.fail)["zarr_format"] == 3


def test_only_missing_tiles_are_computed(path):
    first = fill(path, part=(0, 2))
    before = contents(path)
    second = fill(path)
    assert first.tiles_left == second.tiles > 0 == second.tiles_left
    assert before.items() <= contents(path).items()
    assert fill(path).tiles == 0
    (path / "period/c.0.0.0").unlink()
    assert fill(path).tiles == 1
    assert_clean(path, PLANE)


def test_unfinished_cells_are_pending(path):
    work = fill(path, part=(1, 3))
    result = sweep.open(path).load()
    pending = result.regime.values == 0
    assert pending.sum() == PLANE.orbits - work.orbits
    assert np.isnan(result.mean_yield.values[pending]).all()
    assert_results_or_pending(path)


@pytest.mark.parametrize("writes", [1, 3, 12, 26, 30, 37, 44, 51, 70])
@pytest.mark.exhaustive_after(1)
def test_a_full_disk_leaves_a_store_that_resumes(path, monkeypatch, writes):
    with monkeypatch.context() as patch:
        fail_after(patch, "write", writes)
        with pytest.raises(RunError, match=r"No space left on device.*resume"):
            fill(path)
    assert_results_or_pending(path)
    fill(path)
    assert_clean(path, PLANE)


@pytest.mark.parametrize("removals", [1, 2, 3, 9])
@pytest.mark.exhaustive_after(1)
def test_an_overwrite_that_is_cut_short_leaves_nothing_misleading(path, monkeypatch, removals):
    complete(path)
    with monkeypatch.context() as patch:
        fail_after(patch, "remove", removals)
        with pytest.raises(RunError):
            sweep.run(plane(5, 5), path, overwrite=True)
    assert_results_or_pending(path)
    fill(path)
    assert_clean(path, PLANE)


def test_another_job_is_refused_unless_overwriting(path):
    complete(path)
    (path / "notes.txt").write_text("mine")
    before, other = contents(path), plane(5, 7, record=["period"])
    with pytest.raises(JobError, match=r"parameters\.T\.num is 211 there and 5 here"):
        sweep.run(other, path)
    assert contents(path) == before
    sweep.run(other, path, overwrite=True)
    assert_clean(path, other)
    assert (path / "notes.txt").read_text() == "mine"
    assert not (path / "lyapunov").exists()


@pytest.mark.exhaustive
def test_overwriting_works_at_a_url():
    url = f"memory://{uuid.uuid4()}.zarr"
    sweep.run(PLANE, url)
    sweep.run(PLANE.replace(r=2.5), url, overwrite=True)
    assert_clean(url, PLANE.replace(r=2.5))


@pytest.mark.filterwarnings("ignore:Consolidated")
@pytest.mark.parametrize("kind", ["file", "folder", "other zarr", "edited copy", "newer format"])
def test_what_is_not_our_store_is_never_touched(tmp_path, path, kind):
    if kind == "file":
        path.write_text("thesis")
    elif kind == "folder":
        path.mkdir()
        (path / "thesis.tex").write_text("thesis")
    elif kind == "other zarr":
        xr.Dataset({"regime": ("x", [1])}).to_zarr(path)
    elif kind == "edited copy":
        clean(PLANE).isel(T=[0]).to_zarr(path)
    else:
        fill(path)
        root = path / "zarr.json"
        root.write_text(root.read_text().replace('"format_version": 1', '"format_version": 2'))
    before = contents(tmp_path)
    for overwrite in (False, True):
        with pytest.raises(JobError):
            sweep.run(PLANE, path, overwrite=overwrite)
    assert contents(tmp_path) == before


def test_a_new_title_is_kept_without_computing(path):
    complete(path)
    titled = PLANE.replace({"title": 'It\'s "$5"'})
    assert fill(path, titled).tiles == 0
    assert sweep.open(path).title == job_of(sweep.open(path)).title == titled.title
    assert fill(path, titled).tiles == 0


def test_the_recorded_tiling_outlives_a_change_of_policy(path, monkeypatch):
    fill(path, part=(0, 2))
    monkeypatch.setattr("sweep.store.tiling.FEWEST_ORBITS", 5000)
    fill(path)
    assert_clean(path, PLANE)


def test_the_loser_of_a_race_to_create_joins_or_is_refused(path):
    first = Store.create(files_at(path), PLANE)
    assert Store.create(files_at(path), PLANE.replace(r=3.0)).fingerprint == first.fingerprint
    with pytest.raises(JobError, match="another job"):
        Store.create(files_at(path), PLANE.replace(r=2))


@pytest.mark.parametrize("fate", ["overwritten", "deleted"])
@pytest.mark.exhaustive_after(1)
def test_a_writer_stops_when_its_store_is_gone(tmp_path, path, fate):
    store = fill(path).store
    values = {name: store.read(name, (0, 0, 0)) for name in PLANE.outputs}
    shutil.rmtree(path) if fate == "deleted" else sweep.run(PLANE.replace(r=2), path, overwrite=True)
    before = contents(tmp_path)
    with pytest.raises(RunError, match="during the run"):
        store.write((0, 0, 0), values, 0)
    assert contents(tmp_path) == before


def test_drafts_of_killed_writers_are_cleared_at_the_end(path):
    path.mkdir()
    (path / "zarr.json.1.partial").write_text("{")
    fill(path, part=(0, 2))
    (path / "regime/c.0.0.0.2.partial").write_text("")
    fill(path)
    assert not list(path.rglob("*.partial"))


def test_only_what_we_wrote_is_ever_deleted(path):
    path.mkdir()
    (path / "thesis.partial").write_text("mine")
    for overwrite in (False, True):
        with pytest.raises(JobError, match="left alone"):
            sweep.run(PLANE, path, overwrite=overwrite)
    (path / "thesis.partial").unlink()

    fill(path, part=(0, 2))
    names = [
        "thesis.partial",
        "thesis.1.partial",
        "c.1.partial",
        "lyapunov/notes.partial",
        "progress/log",
        "T/a/c.0",
    ]
    (path / "T/a").mkdir()
    for name in names:
        (path / name).write_text("mine")
    fill(path)
    sweep.run(plane(5, 7, record=["period"]), path, overwrite=True)
    assert [(path / name).read_text() for name in names] == ["mine"] * len(names)
    assert not list(path.glob("lyapunov/c*"))


@pytest.mark.parametrize("twins", [("k", "K"), ("δ", "Δ"), ("k", "Regime"), ("k", "Progress")])
def test_names_that_the_file_system_confuses_are_refused_before_writing(path, monkeypatch, twins):
    model = {"map": "{}*x*({} - x)".format(*twins)}
    job = sweep.Job(model=model, parameters=dict.fromkeys(twins, (1, 2)), initial={"x": 0.1})
    with monkeypatch.context() as patch:
        read = LocalFiles.read
        patch.setattr(LocalFiles, "read", lambda self, key: read(self, key.casefold()))
        with pytest.raises(JobError, match=f"ignores case, so .*{twins[1]}"):
            Store.create(files_at(path), job)
    assert not path.exists()
    if sys.platform == "linux":
        Store.create(files_at(path), job).furnish(job)
        assert set(twins) <= set(sweep.open(path).coords)
        assert not list(path.rglob("*.partial"))


def test_a_store_keeps_its_budget_and_variables_when_defaults_change(path, monkeypatch):
    sections = {**PLANE, "orbit": {"transient": 256, "observe": 128, "max_steps": 512}}
    job = sweep.Job(sections)
    fill(path, job, part=(0, 2))
    with monkeypatch.context() as patch:
        patch.setattr("sweep.job.job.DEFAULT", "period")
        patch.setattr("sweep.job.budget.Budget.__init__.__defaults__", _with_default("max_period", 4))
        later = sweep.Job(sections)
        assert (later.budget.max_period, list(later.outputs)) == (4, ["regime", "period"])
        fill(path, later)
    assert_clean(path, job)


def _with_default(name, value):
    return tuple((asdict(Budget()) | {name: value}).values())
