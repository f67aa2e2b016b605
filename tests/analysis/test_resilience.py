"""The plain loops here try every share at every point of an attractor, and use none of the package."""

import dask
import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep import resilience, trade_offs
from tests.orbits import CIRCLE, PTH, TCC, assert_same_bits, span
from tests.pictures import paper_result, with_regime

ALLEE = {"growth": "ricker_schreiber", "rule": "proportional"}
# Two patches with Allee effects and a little migration: either can be lost without the other.
PATCHES = {
    "define": {"f": "a*x^2/(1 + x^2)", "g": "b*y^2*exp(-y)"},
    "map": {"x": "(1 - d)*f + d*g", "y": "d*f + (1 - d)*g"},
}
SHARES = np.arange(1, 1000) / 1000


def shocks_of(model, initial, backend="auto", orbit=None, **parameters):
    job = {"model": model, "parameters": parameters, "initial": initial, "orbit": orbit or {}}
    ds = sweep.run(job, backend=backend)
    return ds.assign(resilience(ds, backend=backend)).squeeze()


def plain_loop(step, start, points, shocked=slice(None), steps=600, near=1e-6, watched=slice(None)):
    """The fatal and the tipping shock, to within 0.001. `step` takes the rows of a state."""
    state, path = np.array(start, float), []
    for _ in range(3000 + max(points, 3000)):
        path.append(state := np.array(step(*state)))
    attractor = np.array(path[3000:]).T
    trials = attractor[:, :points, None].repeat(len(SHARES), axis=-1)
    trials[shocked] *= 1 - SHARES
    closest = np.full(trials.shape[1:], np.inf)
    for taken in range(steps):
        trials = np.array(step(*trials))
        if taken > steps / 2:
            closest = np.minimum(closest, abs(trials - attractor[:, -1, None, None])[watched].max(axis=0))
    dies = abs(trials[shocked]).sum(axis=0) < 1e-12
    return [min(SHARES[harmed.any(axis=0)], default=1) for harmed in (dies, dies | (closest > near))]


def assert_agree(cell, expected, tolerance=1e-3):
    found = [cell["fatal_shock"].item(), cell["tipping_shock"].item()]
    assert found == pytest.approx(expected, abs=tolerance + 2e-5)


def allee(r, s, q):
    return lambda x: [(1 - q) * s * x / (1 + s * x) * x * np.exp(r * (1 - x))]


def test_the_distance_to_an_allee_threshold():
    """The equilibria of 3x²/(1 + x²) are (3 ± √5)/2."""
    cell = shocks_of(PATCHES, {"x": [0.1, 1, 5], "y": 0}, a=3, b=0, d=0)
    for name in ("fatal_shock", "tipping_shock"):
        assert cell[name].values == pytest.approx([np.nan, 0.854102, 0.854102], abs=2e-5, nan_ok=True)
        assert cell[name].attrs["resolution"] == 2**-16


@pytest.mark.parametrize(("r", "period"), [(1.5, 1), (2.8, 2), (3.1, 4)])
@pytest.mark.exhaustive_after(1)
def test_a_cycle_is_hit_at_its_lowest_point(r, period):
    cell = shocks_of(ALLEE, {"x": 0.7}, r=r, K=1, s=4, q=0.1)
    assert cell["period"] == period
    assert_agree(cell, plain_loop(allee(r, 4, 0.1), [0.7], period))
    assert cell["fatal_shock"] < 1


def test_chaos_is_hit_at_its_lowest_point():
    cell, step = shocks_of(ALLEE, {"x": 0.7}, r=3.6, K=1, s=4, q=0.1), allee(3.6, 4, 0.1)
    assert cell["regime"] == sweep.Regime.CHAOTIC
    stocks = np.linspace(1e-6, 2, 2 * 10**6)
    (images,) = step(stocks)
    threshold, (lowest,) = stocks[np.argmax(images > stocks)], step(images.max())
    assert_agree(cell, [1 - threshold / lowest] * 2, 2e-4)
    assert_agree(cell, plain_loop(step, [0.7], 300, steps=60, near=np.inf), 5e-3)


def test_a_larger_shock_can_be_survived_where_a_smaller_one_is_not(backend):
    """The catch empties a stock that grows to just above T, and spares one that stays below it."""

    def step(x):
        grown = 3 * x / (1 + x)
        return [np.where(grown >= 0.2, np.maximum(grown - 0.4, 0), grown)]

    cell = shocks_of(TCC, {"x": 1}, backend, r=3, H=0.4, T=0.2)
    assert_agree(cell, plain_loop(step, [1], 1))

    def closed_when_low(x):
        grown = 3 * x / (1 + x)
        return [np.where(grown >= 0.55, np.maximum(grown - 0.52, 0), grown)]

    cell = shocks_of(TCC, {"x": 1}, backend, r=3, H=0.52, T=0.55)
    assert_agree(cell, plain_loop(closed_when_low, [1], 1))
    assert cell["tipping_shock"] < cell["fatal_shock"] == 1


@pytest.mark.parametrize("start", [0.3, 0.5, 0.9, 1.3])
@pytest.mark.exhaustive_after(1)
def test_interleaved_basins(start):
    def step(x):
        grown = x * np.exp(2.6 * (1 - x))
        return [grown - 0.395 * np.maximum(grown - 0.75, 0)]

    cell = shocks_of(PTH, {"x": start}, r=2.6, T=0.75, q=0.395)
    assert_agree(cell, plain_loop(step, [start], 2, steps=6000))
    assert cell["tipping_shock"] < 0.5


@pytest.mark.exhaustive
def test_a_basin_that_thins_out_towards_its_edge():
    """Beyond a share of 0.074, survival and extinction alternate ever more finely."""

    def step(x):
        grown = x * np.exp(2.8 * (1 - x))
        return [np.maximum(grown - 0.6773 * (grown >= 0.6373), 0)]

    model = {"growth": "ricker", "rule": "threshold_constant_catch"}
    cell = shocks_of(model, {"x": 0.61}, r=2.8, H=0.6773, T=0.6373)
    assert_agree(cell, plain_loop(step, [0.61], 2, steps=2000), 3e-3)


@pytest.mark.parametrize(("b", "period"), [(4, 1), (10, 4), (16, 0)])
@pytest.mark.exhaustive
def test_two_variables(b, period):
    """One patch is lost before the other. In chaos the loop watches the first, which is nearly steady."""

    def step(x, y):
        f, g = 2.2 * x * x / (1 + x * x), b * y * y * np.exp(-y)
        return [0.998 * f + 0.002 * g, 0.002 * f + 0.998 * g]

    cell = shocks_of(PATCHES, {"x": 2, "y": 2.1}, a=2.2, b=b, d=0.002)
    assert cell["period"] == period
    assert cell["tipping_shock"] < cell["fatal_shock"] < 1
    if period:
        assert_agree(cell, plain_loop(step, [2, 2.1], period))
    else:
        assert cell["regime"] == sweep.Regime.CHAOTIC
        assert_agree(cell, plain_loop(step, [2, 2.1], 200, steps=100, near=0.3, watched=slice(1)), 3e-3)


@pytest.mark.exhaustive
def test_from_one_chaotic_attractor_to_another():
    """Each interval from k to k + 1 has one of its own."""
    stacked = {"map": "u = x - floor(x); floor(x) + 0.02 + 3.8*u*(1 - u)"}
    cell = shocks_of(stacked, {"x": 1.3})
    lowest = 1.02 + 3.8 * 0.97 * 0.03
    assert_agree(cell, [1, 1 - 1 / lowest], 1e-4)


def test_without_extinction_no_shock_is_fatal():
    cell = shocks_of({"map": "a*x - x^3", "extinction": False}, {"x": [0.5, -0.5]}, a=[1.5, 2.5])
    assert cell["fatal_shock"].isnull().all()
    assert (cell["tipping_shock"] == 1).all()


def test_a_threshold_for_extinction_makes_a_shock_fatal():
    cells = shocks_of(PTH, {"x": 0.5}, orbit={"extinct_below": 0.05}, r=1.5, T=2, q=0)
    assert_agree(cells, [0.95, 0.95], 0)
    assert_agree(shocks_of(PTH, {"x": 0.5}, r=1.5, T=2, q=0), [1, 1], 0)


@pytest.mark.exhaustive
def test_a_finer_scan_finds_a_narrower_range():
    """The stock dies between 0.700 and 0.702, which lies between two steps of the usual scan."""
    ds = sweep.run(
        {"model": {"map": "0 if abs(x - 0.701) < 0.001 else min(x/0.6, 1)^(x < 0.6)"}, "initial": {"x": 1}}
    )
    assert resilience(ds)["fatal_shock"] > 0.4
    assert resilience(ds, scan=1024)["fatal_shock"] == pytest.approx(0.298, abs=2e-5)


@pytest.fixture(scope="module")
def plane():
    return paper_result("threshold_constant_catch", H=span(0.1, 0.9, 7), T=span(0.1, 1.2, 5))


@pytest.mark.exhaustive
def test_both_back_ends_give_the_same_bits(plane, gpu):
    assert (plane["regime"] == sweep.Regime.CHAOTIC).any()
    assert_same_bits(resilience(plane, backend="cuda"), resilience(plane, backend="cpu"))


def test_lazy_and_alike_on_any_part(plane):
    def refuse(*_, **__):
        raise AssertionError("computed too soon")

    whole = resilience(plane)
    with dask.config.set(scheduler=refuse):
        lazy = resilience(plane.chunk(H=3, start=1))
    assert all(variable.chunks for variable in lazy.values())
    xr.testing.assert_identical(lazy.compute(), whole)
    for part in ({"H": 2}, {"H": 2, "T": 1, "start": 1}, {"T": slice(None, None, -2)}):
        xr.testing.assert_allclose(resilience(plane.isel(part)), whole.isel(part), atol=1e-3)
    living = plane["regime"].isin([sweep.Regime.PERIODIC, sweep.Regime.CHAOTIC, sweep.Regime.QUASIPERIODIC])
    assert (whole["tipping_shock"].notnull() == living).all()
    assert not (whole["fatal_shock"] < whole["tipping_shock"]).any()


def test_pending_orbits_have_no_shocks(plane):
    shocks = resilience(with_regime(plane, "pending", plane["H"] > 0.2))
    assert shocks["fatal_shock"][1:].isnull().all()
    assert shocks["pending_share"].max("T").values.tolist() == [0] + [1] * 6


@pytest.mark.exhaustive
def test_the_best_trade_offs():
    """Up to the largest yield, more catch costs safety. Beyond it both fall."""
    ds = sweep.run(
        {
            "model": ALLEE,
            "parameters": {"r": 1.5, "K": 1, "s": 4, "q": span(0, 0.6, 61)},
            "initial": {"x": [0.6, 0.7]},
        }
    )
    best = trade_offs(ds)
    (peak,) = sweep.yield_peaks(ds)["q"]
    assert list(best) == ["q", "start", "mean_yield", "fatal_shock"]
    assert best["q"].tolist() == ds["q"].values[ds["q"] <= peak].tolist()
    pd.testing.assert_frame_equal(trade_offs(ds.assign(resilience(ds))), best)


def test_what_cannot_be_shocked(plane):
    noisy = paper_result("noisy_threshold", {"noise.replicates": 2}, T=20, sigma_env=0.1)
    circle = sweep.run({"model": CIRCLE, "parameters": {"K": 1, "omega": 0}})
    for call, message in [
        (lambda: resilience(noisy), "a noisy job has no attractors"),
        (lambda: resilience(circle), "no stock to shock"),
        (lambda: resilience(plane, scan=1), "scan: must be at least 2"),
        (lambda: resilience(plane.drop_vars("x_max")), "x_max: needed"),
        (lambda: trade_offs(plane, "fatal"), "choose from fatal_shock, tipping_shock"),
        (lambda: trade_offs(circle), "has no yield"),
    ]:
        with pytest.raises(sweep.JobError, match=message):
            call()
