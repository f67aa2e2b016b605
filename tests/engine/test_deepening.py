import numpy as np
import pytest
import xarray as xr

import sweep
from sweep import JobError, Regime
from sweep.engine import batches
from tests.runs import PLANE, assert_agrees, clean, fill, plane

DEEP = PLANE.replace({"orbit.max_steps": 4096})


def test_only_unsettled_orbits_are_measured_and_a_fresh_run_agrees(backend, monkeypatch):
    shallow, chosen, measure_chosen = clean(plane(41, 31)), [], batches.measure_chosen
    before = shallow.copy(deep=True)

    def spy(job, orbits, *rest):
        chosen.extend(orbits)
        return measure_chosen(job, orbits, *rest)

    monkeypatch.setattr(batches, "measure_chosen", spy)
    deep = sweep.deepen(shallow, max_steps=4096, backend=backend)
    fresh = clean(plane(41, 31).replace({"orbit.max_steps": 4096}))
    assert_agrees(deep, fresh)
    assert (list(deep), deep.attrs) == (list(fresh), fresh.attrs)
    assert sorted(chosen) == list(np.flatnonzero(shallow.regime.isin([Regime.CHAOTIC, Regime.UNDECIDED])))
    assert (deep.regime == Regime.UNDECIDED).sum() < (shallow.regime == Regime.UNDECIDED).sum()
    xr.testing.assert_identical(shallow, before)


@pytest.mark.filterwarnings("error")
@pytest.mark.exhaustive
def test_an_unfinished_store_is_completed_whatever_its_tiles(tmp_path, monkeypatch):
    fill(tmp_path / "shallow", part=(0, 2))
    monkeypatch.setattr("sweep.store.tiling.FEWEST_ORBITS", 9000)
    assert_agrees(sweep.deepen(tmp_path / "shallow", tmp_path / "deep", max_steps=4096), DEEP)


@pytest.mark.parametrize(
    "cut",
    [
        lambda result: result.isel(T=slice(150, 20, -7), q=[3, 1]),
        lambda result: result.isel(q=2),
        lambda result: result.isel(T=slice(30))[["regime", "period"]].transpose("start", "q", "T"),
    ],
)
@pytest.mark.exhaustive
def test_a_selection_is_deepened_as_a_job_of_its_own(cut):
    deep, expected = sweep.deepen(cut(clean(PLANE)), max_steps=4096), cut(clean(DEEP))
    assert_agrees(deep, expected.drop_vars({"q"} - set(expected.dims)).transpose(*deep.regime.dims))


@pytest.mark.parametrize(
    ("change", "steps", "cause"),
    [
        (lambda result: result, 512, "already had 512"),
        (lambda result: result, "many", "expected a number"),
        (lambda result: result, 1e12, "past the limit"),
        (lambda result: result.isel(start=0), 4096, "some of the job's starts"),
        (lambda result: result.isel(q=0, drop=True), 4096, "coordinate q"),
        (lambda result: result[["period"]], 4096, "lost `regime`"),
        (lambda result: result.expand_dims(run=2), 4096, "dimensions"),
        (lambda result: result.regime, 4096, "no `job` attribute"),
        (
            lambda _: clean(plane(3, 3, initial={"x": {"low": 0, "high": 1, "num": 2}})).isel(T=1),
            4096,
            "random",
        ),
    ],
)
def test_what_cannot_agree_with_a_fresh_run_is_refused(tmp_path, change, steps, cause):
    with pytest.raises(JobError, match=cause):
        sweep.deepen(change(clean(PLANE)), tmp_path / "deep", max_steps=steps)
    assert not list(tmp_path.iterdir())


def test_followed_lines_are_deepened_whole():
    job = plane(23, 3).replace({"orbit.follow": "T"})
    deep = sweep.deepen(clean(job), max_steps=4096)
    xr.testing.assert_identical(deep, clean(job.replace({"orbit.max_steps": 4096})))
    with pytest.raises(JobError, match="each cell along T"):
        sweep.deepen(clean(job).isel(T=slice(5)), max_steps=4096)
