"""Inputs that simpler methods get wrong, with the answers of long plain loops."""

import json
from pathlib import Path

import numpy as np
import pytest

import sweep
from sweep.regime import Regime
from tests.orbits import DELAYED, PARASITOID, span

CASES = json.loads(Path(__file__).with_name("answers.json").read_text(encoding="utf-8"))


def check(case, backend):
    """A pair is a value and its tolerance, and a list of regimes allows any of them."""
    ds = sweep.run(case["job"], backend=backend).squeeze()
    for name, expected in case["expect"].items():
        if name == "regime":
            assert Regime(int(ds.regime)).name.lower() in np.atleast_1d(expected)
        else:
            value, tolerance = expected if isinstance(expected, list) else (expected, 0)
            np.testing.assert_allclose(ds[name].values, value, rtol=0, atol=tolerance, err_msg=name)


@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
@pytest.mark.exhaustive_after(6)
def test_case(case):
    check(case, "cpu")


@pytest.mark.exhaustive
@pytest.mark.parametrize("case", CASES.values(), ids=CASES)
def test_case_on_cuda(case, gpu):
    check(case, "cuda")


@pytest.mark.exhaustive
def test_periods_are_least():
    model = CASES["least-period-1"]["job"]["model"]
    axes = {"r": span(1.6, 2.4, 64), "c": span(2.55, 2.8, 64)}
    ds = sweep.run({"model": model, "parameters": axes, "initial": {"x": 0.5, "y": 0.2}, "orbit": SHORT})
    cycles = ds.stack(cell=["r", "c", "start"]).where(lambda ds: ds.period > 1, drop=True)
    r, c, x0, y0, period = (cycles[name].values for name in ("r", "c", "x_final", "y_final", "period"))
    x, y, least = x0, y0, np.zeros(len(r))
    for step in range(1, int(period.max()) + 1):
        x, y = x * (1 + r - r * x - c * y), c * x * y
        least = np.where((least == 0) & (abs(x - x0) + abs(y - y0) < 1e-9), step, least)
    assert (period % 2 == 0).sum() > 300
    np.testing.assert_array_equal(period, least)


SHORT = {"max_steps": 5120}


def test_a_short_budget_is_not_overdrawn():
    job = sweep.Job(CASES["lozi-transient-1"]["job"])
    assert sweep.run(job.replace({"orbit": SHORT})).regime == Regime.CHAOTIC
    assert sweep.run(job).regime == Regime.DIVERGENT


@pytest.mark.parametrize("transient", [0, 300, 4096])
def test_a_stated_transient_is_taken_in_full(transient):
    job = {"model": {"map": "logistic"}, "parameters": {"r": 3.9}, "initial": {"x": 0.2}}
    ds = sweep.run(job | {"orbit": {"transient": transient}})
    assert ds.x_final.item() == sweep.orbit(job, transient + 1024).x[-1]
    assert sweep.run(job).x_final.item() == sweep.orbit(job, 256 + 1024).x[-1]


@pytest.mark.exhaustive
def test_tori_stop_early_with_their_means_to_full_precision():
    r = np.linspace(2.02, 2.15, 60)
    ds = sweep.run({"model": DELAYED, "parameters": {"r": r}, "initial": {"x": 0.35, "y": 0.35}}).squeeze()
    tori = (ds.regime == Regime.QUASIPERIODIC).values
    assert tori.mean() > 0.9
    assert (ds.observed[tori] == 1024).mean() > 0.7

    x, y, total, steps = ds.x_final.values, ds.y_final.values, 0, 30_000
    t = (np.arange(steps) + 0.5) / steps
    weights = np.exp(-1 / (t * (1 - t)))
    for weight in weights / weights.sum():
        x, y = r * x * (1 - y), x
        total = total + weight * x
    np.testing.assert_allclose(ds.x_mean[tori], total[tori], rtol=2e-7)
    assert abs(ds.lyapunov[tori]).max() < 3e-4


def test_a_slow_spiral_is_no_torus():
    r = 2 - np.geomspace(1e-9, 1e-3, 40)
    starts = {"x": [0.2, 0.499, 0.49999], "y": 0.5}
    ds = sweep.run({"model": DELAYED, "parameters": {"r": r}, "initial": starts})
    # So near the bifurcation, and so near the point, an orbit shrinks by less than 10^-8 a step.
    shrinks = (2 - ds.r) / 2 > 1e-7
    assert not ((ds.regime == Regime.QUASIPERIODIC) & shrinks).any()
    assert not ((ds.regime == Regime.QUASIPERIODIC) & (ds.observed < 25_088)).any()


def test_slow_locking_is_no_torus():
    # The 1:7 tongue begins here, and its cycle barely attracts.
    ds = sweep.run(
        {"model": DELAYED, "parameters": {"r": span(2.1763, 2.1766, 200)}, "initial": {"x": 0.3, "y": 0.3}}
    )
    regime = ds.regime.values.ravel()
    locked = np.flatnonzero(regime == Regime.PERIODIC)
    first = locked[ds.period.values.ravel()[locked] == 7][0]
    assert 20 < first < 180
    assert (regime[first:] == Regime.PERIODIC).all()
    assert (regime[: first - 3] == Regime.QUASIPERIODIC).mean() > 0.5


@pytest.mark.exhaustive
def test_the_end_of_a_doubling_cascade_is_no_torus():
    a = 1.0580491 + np.linspace(-2e-5, 3e-5, 500)
    ds = sweep.run(
        {
            "model": CASES["henon-spectrum"]["job"]["model"],
            "parameters": {"a": a, "b": 0.3},
            "initial": {"x": 0.1, "y": 0.1},
        }
    )
    assert {Regime.PERIODIC, Regime.CHAOTIC} <= set(np.unique(ds.regime))
    assert not (ds.regime == Regime.QUASIPERIODIC).any()


@pytest.mark.exhaustive
def test_tori_without_dissipation():
    standard = {"map": {"x": "mod(x + p + K*sin(x), 2*pi)", "p": "p + K*sin(x)"}}
    ds = sweep.run({"model": standard, "parameters": {"K": 0.3}, "initial": {"x": 3, "p": span(0.1, 3, 100)}})
    assert (ds.regime == Regime.QUASIPERIODIC).mean() > 0.9


@pytest.mark.exhaustive
def test_a_species_lost_to_underflow_where_it_would_return_is_undecided():
    # Troughs of the parasitoid pass below the smallest double, and it could invade the host alone.
    axes = {"r": span(2.6, 3, 9), "a": span(60, 400, 9)}
    ds = sweep.run({"model": PARASITOID, "parameters": axes, "initial": {"x": 0.5, "y": 0.5}})
    assert (ds.outcome == sweep.regime.Outcome.ROUNDED).any()
    assert ((ds.regime == Regime.UNDECIDED) | (ds.survivors == 3)).all()
