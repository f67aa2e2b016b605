"""Inputs that get a wrong label from a plain iterate-and-compare, each with others of its kind."""

import math

import numpy as np
import pytest

import sweep
from sweep.regime import Outcome, Regime
from tests.orbits import CIRCLE, DELAYED, HENON, LOGISTIC, ON_OFF, PTH, RICKER, TCC, TH, single, span

TENT = {"map": "s*min(x, 1-x)"}
CATCH = {"growth": "beverton_holt", "rule": "constant_catch"}
ALLEE = {"growth": "ricker_schreiber", "rule": "threshold"}


def label(result):
    return result.period if result.regime == "periodic" else result.regime


@pytest.mark.parametrize(
    ("model", "x", "parameters", "allowed", "lyapunov"),
    [
        (LOGISTIC, 0.2, {"r": 3.2}, [2], -0.91629),
        (LOGISTIC, 0.2, {"r": 4.5}, ["divergent"], None),
        (LOGISTIC, 0.2, {"r": 2.999}, [1], math.log(0.999)),
        (LOGISTIC, 0.2, {"r": 3}, [1, "undecided"], None),
        (LOGISTIC, 0.2, {"r": 3.001}, [2], None),
        (LOGISTIC, 0.5, {"r": 2}, [1], -math.inf),
        (LOGISTIC, 0.2, {"r": 3.566}, [16], None),
        (LOGISTIC, 0.2, {"r": 3.56994}, [256], None),
        (LOGISTIC, 0.2, {"r": 4}, ["chaotic"], None),
        (LOGISTIC, 0.75, {"r": 4}, ["undecided"], None),
        (LOGISTIC, 0.2, {"r": 0.999}, ["extinct"], math.log(0.999)),
        (LOGISTIC, 0.2, {"r": 1}, ["extinct", "undecided"], None),
        (LOGISTIC, 0.2, {"r": 1.001}, [1], math.log(0.999)),
        (LOGISTIC, 0, {"r": 3.2}, ["extinct"], None),
        (TENT, 0.2, {"s": 1.99}, ["chaotic"], 0.68813),
        (TENT, 0.2, {"s": 2}, ["undecided"], None),
        (RICKER, 0.2, {"r": 1.999}, [1], None),
        (RICKER, 0.2, {"r": 3}, ["chaotic"], None),
        (RICKER, 0.2, {"r": 5}, ["chaotic"], None),
        (RICKER, 1e-200, {"r": 0.5}, [1], None),
        (RICKER, 2e-9, {"r": 2.6, "K": 1e-8}, [4], None),
        (TH, 20, {"r": 7, "K": 60, "T": 1500}, [49], -math.inf),
        (TH, 20, {"r": 7, "K": 60, "T": 2400}, ["undecided"], None),
        (TH, 0.2, {"r": 8, "T": 100}, ["undecided"], None),
        (TH, 0.2, {"r": 2.6, "T": 1}, [1], None),
        (PTH, 0.2, {"r": 2.6, "T": 1, "q": 0.7}, [1], None),
        (PTH, 0.3, {"r": 1.8, "T": 1, "q": 0}, [1], math.log(0.8)),
        (PTH, 0.2, {"r": 2.6, "T": 0, "q": 0.927}, ["extinct"], 2.6 + math.log(0.073)),
        (TCC, 0.2, {"r": 3, "T": 0.52, "H": 0.521}, ["extinct"], None),
        (TCC, 0.2, {"r": 3, "T": 0.52, "H": 0.5200001}, ["extinct", "undecided"], None),
        (TCC, 0.2, {"r": 3, "T": 0.52, "H": 0.5199999}, ["chaotic"], None),
        (TCC, 0.3, {"r": 3, "T": 0.6, "H": 0.525 - 1e-4}, [1], None),
        (TCC, 0.3, {"r": 3, "T": 0.6, "H": 0.525 - 1e-6}, [1, "undecided"], None),
        (TCC, 0.3, {"r": 3, "T": 0.6, "H": 0.525 + 1e-6}, ["chaotic"], None),
        (LOGISTIC, 0.2, {"r": 4 + 1e-10}, ["divergent", "undecided"], None),
        ({"map": "1 - a*x^2"}, 0.2, {"a": 2}, ["chaotic"], None),
        ({"map": "a*x^2 - 1"}, 0.2, {"a": 2}, ["chaotic"], None),
        (TCC, 0.9, {"r": 3, "T": 1.25, "H": 0.5359}, ["undecided"], None),
        (TCC, 0.9, {"r": 3, "T": 1.5, "H": 0.5}, [1, "undecided"], None),
        (TCC, 0.9, {"r": 3, "T": 1.5, "H": 0.8}, [2, "undecided"], None),
        (TCC, 0.9, {"r": 3, "T": 1.5, "H": 1}, ["undecided"], None),
        (TCC, 0.9, {"r": 3, "T": 1.4, "H": 1.15}, ["undecided", "quasiperiodic"], None),
        (TCC, 0.9, {"r": 3, "T": 1.335, "H": 1.352}, [3, "extinct"], None),
        (ON_OFF, 0.1, {"r": 0.8, "B": 0.46, "qE": 0.43200000000000005}, [1, "undecided"], None),
        (CATCH, 1.5, {"r": 3, "H": (3**0.5 - 1) ** 2}, [1, "undecided"], None),
        (ALLEE, 30, {"r": 5, "K": 60, "s": 0.025, "T": 130.7}, ["extinct"], None),
        (HENON, None, {"a": 1, "b": 0.3}, [4], -0.1612),
        (HENON, None, {"a": 1.4, "b": 0.3}, ["chaotic"], None),
        (HENON, None, {"a": 1.75, "b": 0.3}, ["divergent"], None),
        (DELAYED, {"x": 0.2, "y": 0.2}, {"r": 2.1}, ["quasiperiodic"], None),
        (DELAYED, {"x": 0.2, "y": 0.2}, {"r": 1.999}, [1], math.log(0.999) / 2),
        (DELAYED, {"x": 0.2, "y": 0.2}, {"r": 1.99999}, [1, "undecided"], None),
        (DELAYED, {"x": 0.2, "y": 0.2}, {"r": 2}, [1, "undecided"], None),
        (DELAYED, {"x": 0.2, "y": 0.2}, {"r": 0.9}, ["extinct"], math.log(0.9)),
        (CIRCLE, 0.2, {"K": 0.5, "omega": 0.618}, ["quasiperiodic"], None),
        (CIRCLE, 0.2, {"K": 0, "omega": 0.1}, ["undecided"], None),
        (CIRCLE, 0.9, {"K": 0.9, "omega": 0}, [1], math.log(0.1)),
        (CIRCLE, 0.9, {"K": 0.9, "omega": 0.5}, [2], None),
        ({"map": "1 - a*x^2"}, 0, {"a": 1}, [2], -math.inf),
        ({"map": "a*x", "extinction": False}, 1, {"a": -0.5}, [1], math.log(0.5)),
        ({"map": "a*x", "extinction": False}, 1, {"a": -1}, ["undecided"], None),
        ({"map": "a*x", "extinction": False}, 1, {"a": 1.001}, ["undecided", "divergent"], None),
        ({"map": "a*x", "extinction": False}, 1, {"a": 1.03}, ["divergent"], None),
        ({"map": "x + a"}, 1, {"a": 1}, ["undecided", "divergent"], None),
        ({"map": "log(x) if x < a else 2"}, 0.5, {"a": 1}, ["divergent"], None),
    ],
    ids=lambda value: str(value).replace(" ", "")[:40],
)
def test_label(model, x, parameters, allowed, lyapunov):
    result = single(model, x, **parameters)
    assert label(result) in allowed
    if lyapunov is not None:
        assert result.lyapunov == pytest.approx(lyapunov, abs=5e-5)


@pytest.mark.exhaustive
def test_a_cycle_on_a_kink_that_has_no_effect():
    # In the closed season of every 2-cycle, f equals x[-1].
    model = {"growth": "ricker_schreiber", "rule": "f - seasonal(q, 0)*min(f, x[-1])"}
    axes = {"r": [1.5, 2.7], "s": 4, "q": span(0.05, 0.5, 50)}
    ds = sweep.run({"model": model, "parameters": axes, "initial": {"x": [0.7, 1.4]}})
    assert (ds.period == 2).mean() > 0.4
    assert not ((ds.regime == Regime.UNDECIDED) & (ds.lyapunov < -0.01)).any()


def test_henon_exponent():
    assert single(HENON, orbit={"observe": 10**5}, a=1.4, b=0.3).lyapunov == pytest.approx(0.42, abs=0.005)


def test_two_attractors():
    model = {"map": "x*exp(0.35*(1 - x - 0.235*x/(0.01 + x**2)))"}
    assert [single(model, x).x_final for x in (0.05, 0.9)] == pytest.approx([0.050823, 0.643332], abs=1e-6)


def test_divergence_affects_that_orbit_alone(backend):
    ds = sweep.run({"model": LOGISTIC, "parameters": {"r": [3.2, 4.5, 3.5]}}, backend=backend).squeeze()
    assert ds.regime.values.tolist() == [Regime.PERIODIC, Regime.DIVERGENT, Regime.PERIODIC]
    assert ds.period.values.tolist() == [2, 0, 4]
    assert np.isnan(ds.x_mean.values).tolist() == [False, True, False]


@pytest.mark.parametrize(("model", "flip"), [(LOGISTIC, 3), (RICKER, 2)])
@pytest.mark.exhaustive
def test_slow_convergence_never_doubles_or_halves_a_period(model, flip):
    distances = np.geomspace(1e-12, 0.1, 200)
    for side, period in ((-1, 1), (1, 2)):
        job = {"model": model, "parameters": {"r": flip + side * distances}, "initial": {"x": [0.2, 0.61]}}
        ds = sweep.run(job)
        assert ((ds.period == period) | (ds.regime == Regime.UNDECIDED)).all()
        assert (ds.period[distances > 1e-4] == period).all()


def test_no_trough_is_extinction():
    ds = sweep.run({"model": RICKER, "parameters": {"r": span(4, 12, 400)}, "initial": {"x": 0.2}})
    assert not ds.regime.isin([Regime.EXTINCT, Regime.DIVERGENT, Regime.QUASIPERIODIC]).any()
    assert not (ds.period == 1).any()
    assert (ds.regime.sel(r=slice(4, 7)) == Regime.CHAOTIC).mean() > 0.9


@pytest.mark.parametrize("extinction", [True, False])
@pytest.mark.exhaustive
def test_a_trough_is_not_taken_for_a_cycles_pull(extinction):
    model = {"map": "x*exp(r*(1 - x))", "extinction": extinction}
    ds = sweep.run({"model": model, "parameters": {"r": span(5, 7, 400)}, "initial": {"x": 0.37}})
    assert not (ds.outcome == Outcome.EXPOSED).any()
    assert (ds.regime == Regime.CHAOTIC).mean() > 0.9


def test_chaotic_transients_are_followed_to_their_end():
    # The median orbit outlives the first attempt's 5120 steps.
    job = {
        "model": TCC,
        "parameters": {"r": 3, "T": 0.52, "H": 0.52008},
        "initial": {"x": span(0.1, 0.4, 100)},
    }
    ds = sweep.run(job)
    assert (ds.extinction_time > 5120).mean() > 0.3
    assert (ds.regime == Regime.EXTINCT).mean() > 0.98

    ds = sweep.run(
        {"model": LOGISTIC, "parameters": {"r": 4 + 3e-7}, "initial": {"x": span(0.11, 0.41, 100)}}
    )
    assert (ds.regime == Regime.DIVERGENT).mean() > 0.98


@pytest.mark.parametrize(
    ("model", "step", "peak", "rates"),
    [
        (LOGISTIC, lambda x, r: r * x * (1 - x), lambda r: 0.5 + 0 * r, (3.6, 4)),
        (RICKER, lambda x, r: x * np.exp(r * (1 - x)), lambda r: 1 / r, (2.75, 4)),
    ],
)
@pytest.mark.exhaustive
def test_narrow_periodic_windows_are_not_chaos(model, step, peak, rates, backend):
    # These maps have one attractor, and it attracts their peak (Singer 1978).
    r = np.linspace(*rates, 40_001)
    x = peak(r)
    for _ in range(1000):
        x = step(x, r)
    anchor, returns = x, np.zeros(r.shape, bool)
    for _ in range(64):
        x = step(x, r)
        returns |= abs(x - anchor) < 1e-10 * anchor
    windows = r[returns & (r < rates[1])]
    ds = sweep.run({"model": model, "parameters": {"r": windows}, "initial": {"x": 0.37}}, backend=backend)
    assert not windows[(ds.regime == Regime.CHAOTIC).values.ravel()].tolist()
    assert (ds.regime == Regime.PERIODIC).mean() > 0.998


def test_extinction_time(backend):
    assert single(CATCH, 1.5, backend, r=3, H=0.5359).extinction_time == 3249
    assert single(ON_OFF, 0.1, backend, r=0.8, B=0.45, qE=1.292).extinction_time == 5
    assert single(ON_OFF, 0, backend, r=0.8, B=0.45, qE=0.5).extinction_time == 0
    assert single(LOGISTIC, 0.2, backend, r=0.5).extinction_time == math.inf
    assert math.isnan(single(LOGISTIC, 0.2, backend, r=2.5).extinction_time)


@pytest.mark.parametrize(("r", "threshold"), [(0.9, 1e-6), (0.99, 1e-30), (3.9, 0.0951), (3.2, 0.52)])
def test_quasi_extinction_is_at_the_first_step_below_the_threshold(r, threshold):
    x, step = 0.6, 0
    while x >= threshold:
        x, step = r * x * (1 - x), step + 1
    result = single(LOGISTIC, 0.6, orbit={"extinct_below": threshold}, r=r)
    assert (result.regime, result.extinction_time) == ("extinct", step)


def test_a_long_cycle_needs_a_long_max_period():
    assert single(TCC, 0.9, orbit={"max_period": 4096}, r=3, T=1.25, H=0.5359).period == 3154
    assert single(LOGISTIC, 0.2, orbit={"max_period": 8}, r=3.566).regime == "undecided"


def test_statistics_are_over_exactly_one_period():
    result = single(TCC, 0.9, r=3, T=1.5, H=0.77)
    assert (result.period, result.harvest_frequency) == (7, pytest.approx(4 / 7))
    assert result.yield_cv == pytest.approx(math.sqrt(3 / 4))


@pytest.mark.parametrize(("r", "expected"), [(2.8, 1), (3.2, 2), (3.5, 4), (3.9, "chaotic")])
@pytest.mark.exhaustive
def test_eight_variables(r, expected, backend):
    ring = {f"x{i}": f"0.6*r*x{i}*(1 - x{i}) + 0.4*m" for i in range(8)}
    mean = " + ".join(f"r*x{i}*(1 - x{i})" for i in range(8))
    model = {"map": ring, "define": {"m": f"({mean})/8"}}
    result = single(model, {f"x{i}": 0.2 + 0.001 * i for i in range(8)}, backend, r=r)
    assert label(result) == expected
    if expected != "chaotic":
        assert result.lyapunov == pytest.approx(single(LOGISTIC, 0.2, r=r).lyapunov, rel=1e-5)


def test_quasiperiodicity_is_not_claimed_beside_a_circle():
    # The branches' images begin to overlap at H = 1.15, with long cycles below and weak chaos above.
    offsets = np.geomspace(1e-5, 1e-2, 50)
    job = {
        "model": TCC,
        "parameters": {"r": 3, "T": 1.4, "H": 1.15 + np.r_[-offsets, offsets]},
        "initial": {"x": 0.9},
    }
    regime = sweep.run(job).regime
    assert set(np.unique(regime)) == {Regime.PERIODIC, Regime.CHAOTIC, Regime.UNDECIDED}
    assert not (regime[:50] == Regime.CHAOTIC).any()


@pytest.mark.parametrize("model", [CIRCLE, {"map": "y = x + omega - K/(2*pi)*sin(2*pi*x); y - floor(y)"}])
@pytest.mark.exhaustive
def test_invertible_circle_maps_lock_or_turn(model):
    ds = sweep.run(
        {
            "model": model,
            "parameters": {"K": [0.3, 0.8], "omega": span(0.013, 0.99, 100)},
            "initial": {"x": 0.2},
        }
    )
    assert ds.regime.isin([Regime.PERIODIC, Regime.QUASIPERIODIC]).mean() > 0.97
    assert (ds.regime == Regime.QUASIPERIODIC).mean() > 0.5
    assert not (ds.regime == Regime.CHAOTIC).any()


@pytest.mark.parametrize(
    ("formulas", "y"),
    [
        ({"x": "x*exp(r*(1 - x - y))", "y": "y*exp(1 - y - 0.5*x)"}, 0),
        ({"x": "x*exp(r*(1 - x)) + 3*(x - y)", "y": "y*exp(r*(1 - y)) + 3*(y - x)"}, 0.3),
    ],
    ids=["absent species", "synchrony"],
)
@pytest.mark.exhaustive
def test_a_cycle_in_a_repelling_subspace_is_not_chaos(formulas, y):
    beside_a_flip = 2 + np.outer([-1, 1], np.geomspace(1e-7, 1e-2, 50)).ravel()
    job = {
        "model": {"map": formulas},
        "parameters": {"r": np.unique(np.r_[1.5:2.69:400j, beside_a_flip])},
        "initial": {"x": 0.3, "y": y},
    }
    assert not (sweep.run(job).regime == Regime.CHAOTIC).any()
