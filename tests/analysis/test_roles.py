"""Histories, clocks and angles are part of a state, but are neither stocks nor outputs."""

import numpy as np
import pytest

import sweep
from sweep import resilience
from sweep.analysis.stored import final_states
from sweep.analysis.yields import harder_direction
from tests.analysis.test_attractors import DELAYED_LOGISTIC
from tests.analysis.test_resilience import assert_agree, plain_loop
from tests.orbits import span

DELAYED = {"map": "r*x*(1 - x[-1])"}
# An Allee effect, a fishery that closes every second year, and a quota that follows last year's stock.
CLOSED = {"growth": "ricker_schreiber", "rule": "f - seasonal(q, 0)*min(f, x[-1])"}


def run(model, initial, **parameters):
    return sweep.run({"model": model, "parameters": parameters, "initial": initial})


def closed(r, q):
    def step(x, before, season):
        grown = 4 * x / (1 + 4 * x) * x * np.exp(r * (1 - x))
        return [grown - q * (1 - season) * np.minimum(grown, before), x, 1 - season]

    return step


@pytest.mark.exhaustive
def test_a_delay_is_like_its_expanded_form():
    r, starts = [1.5, 2.1, 2.19], [0.35, 0.475, 0.6]
    delayed = run(DELAYED, {"x": starts, "x[-1]": 0.4}, r=r)
    expanded = run(DELAYED_LOGISTIC, {"x": starts, "y": 0.4}, r=r)
    np.testing.assert_allclose(final_states(delayed), final_states(expanded), rtol=1e-9)
    cells = sweep.attractors(delayed, along="r")
    assert cells["n_attractors"].values.tolist() == [1, 1, 1]
    assert cells["branch"].isel(attractor=0).values.tolist() == [0, 0, 0]


def test_the_two_phases_of_a_cycle_differ_under_seasons():
    """A stock that alternates is either high or low in the open years."""
    ds = run(CLOSED, {"x": span(0.3, 1.6, 8)}, r=2.7, K=1, s=4, q=0.05)
    lows = ds["x_min"].values.round(6)
    assert (ds["period"] == 2).all()
    assert sweep.attractors(ds)["n_attractors"] == len(set(lows)) == 2
    assert len(set(zip(lows, sweep.attractors(ds)["reaches"].values, strict=True))) == 2


@pytest.mark.parametrize(("r", "start"), [(1.5, 0.7), (2.7, 0.7), (2.7, 1.4)])
@pytest.mark.exhaustive_after(1)
def test_a_shock_leaves_the_past_and_the_season_alone(r, start):
    cell = resilience(run(CLOSED, {"x": start}, r=r, K=1, s=4, q=0.05))
    assert_agree(cell, plain_loop(closed(r, 0.05), [start, start, 0], 2, shocked=slice(1)))


def test_a_trajectory_shows_the_stock_alone():
    job = {"model": CLOSED, "parameters": {"r": 1.5, "K": 1, "s": 4, "q": 0.3}}
    path = sweep.orbit(job, 7, x=0.7, harvest_from=3, **{"x[-1]": 0.2})
    state, expected = [0.7, 0.2, 0], []
    for step in range(8):
        expected.append(state[0])
        state = closed(1.5, 0.3 * (step >= 3))(*state)
    assert set(path) == {"x", "yield", "branch"}
    np.testing.assert_allclose(path["x"], expected, rtol=1e-12)
    assert (path.regime, path.period) == ("periodic", 2)


def test_yields_and_thresholds_under_seasons():
    ds = run(CLOSED, {"x": [0.6, 0.7]}, r=1.5, K=1, s=4, q=span(0, 0.95, 20))
    assert harder_direction(ds, "q") == "up"
    assert sweep.yield_peaks(ds)["mean_yield"].max() == ds["mean_yield"].max()
    extinct = sweep.classify(ds, extinct_below=0.5)["regime"] == sweep.Regime.EXTINCT
    assert (extinct == (ds["x_min"] < 0.5)).all()
    assert 0 < extinct.mean() < 1


@pytest.mark.exhaustive
def test_forcing_that_never_repeats():
    """The Allee threshold is about 0.38, and the stock swings between about 2.2 and 3."""
    model = {"map": "(3 + 0.3*cos(2.39996*n))*x^2/(1 + x^2)", "time": "n"}
    ds = run(model, {"x": [0.1, 1, 2, 5]})
    assert sweep.attractors(ds)["reaches"].values.tolist() == [1, 0, 0, 0]

    def step(x, n):
        return [(3 + 0.3 * np.cos(2.39996 * n)) * x * x / (1 + x * x), n + 1]

    expected = plain_loop(step, [1, 0], 300, shocked=slice(1), steps=60, near=np.inf)
    assert_agree(resilience(ds).isel(start=1), expected)
