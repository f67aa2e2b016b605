"""Which species survive, mostly in Ricker competition, where a lone stock's mean is its growth rate."""

import math

import numpy as np
import pytest

import sweep
from sweep import JobError, Regime
from sweep.store import job_of
from tests.orbits import RIVALS, single, span

BOTH = {"x": 0.5, "y": 0.5}
RECORD = ["default", "invasion"]


def run(parameters, initial=BOTH, model=RIVALS, **tables):
    job = {"model": model, "parameters": parameters, "initial": initial, "record": RECORD}
    return sweep.run(job | tables).squeeze()


@pytest.mark.exhaustive
def test_a_plane_of_competition():
    ds = run({"q": 0, "r": span(0.31, 3.4, 24), "s": span(-0.2, 1.9, 24)})
    y_invades, x_invades = ds.s - ds.r / 2, ds.r - ds.s.clip(0) / 2
    expected = (x_invades > 0) + 2 * (y_invades > 0)
    assert set(np.unique(expected)) == {1, 2, 3}
    assert ((ds.regime == Regime.CHAOTIC) & (expected == 1)).sum() > 30
    assert (ds.survivors == expected).all()
    rate = y_invades.where(expected == 1, x_invades).where(expected != 3)
    np.testing.assert_allclose(ds.invasion, rate.transpose(*ds.invasion.dims), atol=1e-3)
    assert not (ds.regime == Regime.UNDECIDED).any()


@pytest.mark.parametrize("r", [1.5, 2.3, 3], ids=["point", "cycle", "chaos"])
def test_a_species_that_leaves_slowly_is_absent_and_one_that_stays_rare_is_not(r):
    margins = np.array([1e-2, 1e-3, 3e-4])
    ds = run({"q": 0, "r": r, "s": r / 2 + np.r_[-margins, margins]})
    assert ds.survivors.values.tolist() == [1, 1, 1, 3, 3, 3]


def test_a_deep_trough_is_no_loss():
    ds = run({"q": 0, "r": span(5, 6, 8), "s": 5.5})
    assert (ds.y_min < 1e-20).all()
    assert (ds.survivors.where(ds.regime != Regime.UNDECIDED, 3) == 3).all()
    assert (ds.survivors == 3).any()


@pytest.mark.exhaustive
def test_a_small_steady_stock_survives_though_its_face_attracts():
    allee = {"map": {"x": "x*exp(r*(1 - x))", "y": "3*y^2/(1e-8 + y^2/1e-8)"}}
    ds = run({"r": [1.5, 3]}, {"x": 0.4, "y": [1e-9, 2e-8]}, allee)
    assert ds.survivors.values.tolist() == [[1, 3], [1, 3]]
    assert (ds.invasion[:, 0] == -np.inf).all()


def test_a_species_that_was_never_there_adds_no_exponent(backend):
    absent = single(RIVALS, {"x": 0.5, "y": 0}, backend, q=0, r=1.5, s=2)
    assert (absent.period, absent.survivors) == (1, 1)
    assert absent.lyapunov == pytest.approx(math.log(0.5))
    # Where it cannot invade, it is the slower way in, whether or not it was there.
    for y in (0, 0.5):
        assert single(RIVALS, {"x": 0.5, "y": y}, backend, q=0, r=1.5, s=0.7).lyapunov == pytest.approx(-0.05)
    assert single(RIVALS, {"x": 0.5, "y": 0}, backend, q=0, r=-0.1, s=2).regime == "extinct"


@pytest.mark.exhaustive
def test_stages_leave_together():
    staged = {"x": "x*exp(r - x - a)", "j": "b*a*exp(-x - 2*a)", "a": "0.5*j + 0.2*a"}
    ds = run({"r": 1, "b": [2, 4.3, 4.4]}, {"x": 0.5, "j": 0.1, "a": 0}, {"map": staged})
    assert ds.survivors.values.tolist() == [1, 1, 7]
    radii = [max(abs(np.linalg.eigvals([[0, b / math.e], [0.5, 0.2]]))) for b in (2, 4.3)]
    np.testing.assert_allclose(ds.invasion[:2], np.log(radii), atol=1e-6)


def test_a_threshold_removes_its_own_variable_alone():
    parameters = {"q": 0, "r": 1.875, "s": 3.3}
    dips = run(parameters)
    assert dips.survivors == 3
    ds = run(parameters, orbit={"extinct_below": {"y": 2 * float(dips.y_min)}})
    assert (ds.survivors, ds.period, ds.y_max, ds.x_mean) == (1, 1, 0, 1.875)
    assert ds.invasion == pytest.approx(3.3 - 1.875 / 2)
    assert job_of(ds)["orbit"]["extinct_below"] == {"y": 2 * float(dips.y_min)}


def test_the_threshold_of_a_single_stock_is_the_whole_populations():
    logistic = {"map": "logistic"}
    as_table = single(logistic, 0.6, orbit={"extinct_below": {"x": 1e-6}}, r=0.9)
    assert (
        as_table.extinction_time
        == single(logistic, 0.6, orbit={"extinct_below": 1e-6}, r=0.9).extinction_time
    )


@pytest.mark.parametrize(
    ("table", "words"), [({"z": 1}, "extinct_below.z"), ({"y": -1}, "y: cannot be negative")]
)
def test_bad_thresholds(table, words):
    with pytest.raises(JobError, match=words):
        run({"q": 0, "r": 1, "s": 1}, orbit={"extinct_below": table})


def test_flags_and_defaults():
    job = sweep.Job(model=RIVALS, parameters={"q": 0, "r": 1, "s": 1}, initial=BOTH)
    flags = sweep.run(job).survivors.attrs
    assert (list(flags["flag_masks"]), flags["flag_meanings"]) == ([1, 2], "x y")
    assert "invasion" not in job.outputs
    assert "survivors" not in sweep.Job(model={"map": "logistic"}, parameters={"r": 3}).outputs
    named = {"map": {"x": "survivors*x*(1 - y)", "y": "x"}}
    assert "survivors" in sweep.Job(model=named, parameters={"survivors": [1, 2]}, initial=BOTH).axes


def test_a_stock_dies_when_it_reaches_zero_for_good():
    model = {"map": "max(0.5*x + 0.4*x[-2] - H, 0)"}
    past, time = [1.0] * 3, 0
    for step in range(1, 100):
        past.append(max(0.5 * past[-1] + 0.4 * past[-3] - 0.05, 0))
        time = step + 1 if past[-1] else time
    assert single(model, 1, H=0.05).extinction_time == time
    assert single(model, {"x": 0, "x[-2]": 1}, H=0.05).extinction_time > 1
    assert single(model, 0, H=0.05).extinction_time == 0
