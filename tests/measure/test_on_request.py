"""The spectrum, the rotation number and the standard errors, against plain NumPy."""

import numpy as np
import pytest

import sweep
from sweep import Regime
from tests.orbits import CIRCLE, DELAYED, HENON, PARASITOID, PTH, TCC, span

SHORT = {"max_steps": 5120}
LPA = {"map": {"l": "b*a*exp(-0.01209*l - 0.01155*a)", "p": "0.8*l", "a": "p*exp(-c*a) + 0.04*a"}}
CAPPED = {"map": {"x": "0.9*min(x*exp(3*(1 - x)), T) + 0.1*y", "y": "0.1*min(x*exp(3*(1 - x)), T) + 0.8*y"}}


def run(model, parameters, initial, *record, **orbit):
    job = {"model": model, "parameters": parameters, "initial": initial, "record": ["default", *record]}
    ds = sweep.run(job | {"orbit": orbit})
    return ds.stack(orbit=[name for name in ds.dims if name != "exponent"]).transpose("orbit", ...)


def test_the_spectrum_sums_to_the_mean_log_determinant():
    axes = {"a": span(0.2, 1.42, 60), "b": [-0.3, 0.01, 0.3]}
    ds = run(HENON, axes, {}, "lyapunov_spectrum", **SHORT).where(lambda ds: ds.observed > 0, drop=True)
    spectrum = ds.lyapunov_spectrum.values
    np.testing.assert_allclose(spectrum.sum(axis=1), np.log(abs(ds.b)), atol=1e-6)
    assert (spectrum[:, 0] >= spectrum[:, 1]).all()
    cycles = (ds.regime == Regime.PERIODIC).values
    assert 10 < cycles.sum() < len(cycles) - 10
    np.testing.assert_allclose(spectrum[cycles, 0], ds.lyapunov[cycles], atol=1e-6)
    np.testing.assert_allclose(spectrum[:, 0], ds.lyapunov, atol=5e-3)


def test_the_spectrum_of_a_torus():
    r = np.linspace(2.03, 2.15, 12)
    ds = run(DELAYED, {"r": r}, {"x": 0.3, "y": 0.3}, "lyapunov_spectrum")
    x, y, total, steps = ds.x_final.values, ds.y_final.values, 0, 20_000
    weights = np.sin(np.pi * (np.arange(steps) + 0.5) / steps) ** 8
    for weight in weights / weights.sum():
        total, x, y = total + weight * np.log(r * x), r * x * (1 - y), x
    assert (ds.regime == Regime.QUASIPERIODIC).all()
    np.testing.assert_allclose(ds.lyapunov_spectrum.sum("exponent"), total, atol=1e-6)
    assert abs(ds.lyapunov_spectrum[:, 0]).max() < 3e-4


@pytest.mark.exhaustive
def test_the_spectrum_of_a_cycle_is_exact():
    mp = pytest.importorskip("mpmath").mp.clone()
    mp.dps = 200  # the multipliers of a long cycle lie far apart
    ds = run(LPA, {"b": [1.5, 6.598], "c": span(0, 1, 14)}, {"l": 250, "p": 5, "a": 100}, "lyapunov_spectrum")
    cycles = ds.where((ds.period > 0) & (ds.period < 40), drop=True)
    assert len(np.unique(cycles.period)) > 3
    for _, cycle in cycles.groupby("orbit"):
        b, c, larvae, pupae, adults = (
            cycle[name].item() for name in ("b", "c", "l_final", "p_final", "a_final")
        )
        product, period = mp.eye(3), int(cycle.period.item())
        for _ in range(period):
            eggs, kept = b * np.exp(-0.01209 * larvae - 0.01155 * adults), np.exp(-c * adults)
            first = [-0.01209 * eggs * adults, 0, eggs * (1 - 0.01155 * adults)]
            product = mp.matrix([first, [0.8, 0, 0], [0, kept, 0.04 - c * pupae * kept]]) * product
            larvae, pupae, adults = eggs * adults, 0.8 * larvae, pupae * kept + 0.04 * adults
        exponents = sorted(float(mp.log(abs(value))) / period for value in mp.eig(product, right=False))
        np.testing.assert_allclose(
            cycle.lyapunov_spectrum.values.ravel(), exponents[::-1], atol=1e-6, rtol=1e-6
        )


@pytest.mark.exhaustive
def test_a_flat_top_has_an_exponent_of_minus_infinity():
    ds = run(CAPPED, {"T": span(0.9, 2.2, 12)}, {"x": 0.3, "y": 0.8}, "lyapunov_spectrum", **SHORT)
    assert (ds.lyapunov_spectrum[:, 1] == -np.inf).all()
    np.testing.assert_allclose(ds.lyapunov_spectrum[:, 0], ds.lyapunov, atol=5e-3)


def test_the_spectrum_of_one_variable_is_its_exponent():
    ds = run(PTH, {"r": span(0.1, 4, 30), "T": [0, 2], "q": [0.5, 1]}, {"x": 0.3}, "lyapunov_spectrum")
    assert {Regime.EXTINCT, Regime.PERIODIC, Regime.CHAOTIC} <= set(ds.regime.values)
    np.testing.assert_allclose(ds.lyapunov_spectrum[:, 0], ds.lyapunov, rtol=1e-6)


@pytest.mark.exhaustive
def test_a_clock_adds_no_exponent():
    ds = run({"map": "seasonal(a, b)*x*(1 - x)"}, {"a": 3.2, "b": 3.4}, {"x": 0.4}, "lyapunov_spectrum")
    np.testing.assert_allclose(ds.lyapunov_spectrum, [[-0.0427308]], atol=1e-6)


def test_rotation_about_the_equilibrium():
    ds = run(
        PARASITOID, {"r": span(0.6, 2, 14), "a": span(3, 5, 14)}, {"x": 0.5, "y": 0.2}, "rotation_number"
    )
    assert ds.rotation_number[(ds.period == 1) | (ds.regime == Regime.CHAOTIC)].isnull().all()
    ds = ds.where(ds.rotation_number.notnull(), drop=True)
    assert (ds.regime == Regime.QUASIPERIODIC).sum() > 80
    assert (ds.period > 2).sum() > 5

    r, a, path = ds.r.values, ds.a.values, [(ds.x_final.values, ds.y_final.values)]
    for _ in range(5000):
        x, y = path[-1]
        path.append((x * np.exp(r * (1 - x) - a * y), -x * np.expm1(-a * y)))
    x, y = np.log(path).transpose(1, 0, 2)
    angles = np.unwrap(np.arctan2(y - y.mean(axis=0), x - x.mean(axis=0)), axis=0)
    np.testing.assert_allclose(
        ds.rotation_number, abs(angles[-1] - angles[0]) / (2 * np.pi * 5000), atol=3e-4
    )


def test_one_species_alone_does_not_rotate():
    ds = run(PARASITOID, {"r": span(2.1, 3.17, 300), "a": 2}, {"x": 0.5, "y": 0}, "rotation_number", **SHORT)
    assert {2, 3, 4} <= set(ds.period.values)
    assert ds.rotation_number.isnull().all()


@pytest.mark.exhaustive
def test_rotation_does_not_depend_on_units_or_further_variables():
    scaled = {"map": {"x": "r*x*(1 - y/1e6)", "y": "1e6*x", "z": "0.1*z + x^2"}}
    axes = {"r": span(2.02, 2.2, 10)}
    plain = run(DELAYED, axes, {"x": 0.2, "y": 0.2}, "rotation_number").rotation_number
    other = run(scaled, axes, {"x": 0.2, "y": 2e5, "z": 0}, "rotation_number").rotation_number
    assert plain.notnull().all()
    np.testing.assert_allclose(other, plain, atol=1e-7)


@pytest.mark.exhaustive
def test_devils_staircases():
    ds = run(CIRCLE, {"K": 0.9, "omega": span(-0.49, 0.49, 99)}, {"x": 0.2}, "rotation_number")
    angle = ds.x_final.values
    for _ in range(20_000):
        angle = angle + ds.omega.values - 0.9 / (2 * np.pi) * np.sin(2 * np.pi * angle)
    miss = ds.rotation_number - (angle - ds.x_final.values) / 20_000
    assert abs(miss - miss.round()).max() < 1e-4
    assert ((ds.rotation_number >= 0) & (ds.rotation_number < 1)).all()

    ds = run(TCC, {"r": 3, "T": 1.5, "H": span(0.55, 0.95, 40)}, {"x": 0.9}, "rotation_number")
    np.testing.assert_array_equal(ds.rotation_number, ds.harvest_frequency)


@pytest.mark.parametrize(
    ("model", "parameters", "y", "names"),
    [
        (PTH, {"r": 3.5, "T": 2.5, "q": 0.2}, {}, ["x_mean", "lyapunov", "mean_yield"]),
        (PTH, {"r": 3, "T": 9, "q": 0}, {}, ["x_mean", "lyapunov"]),
        (HENON, {"a": 1.4, "b": 0.3}, {"y": 0.1}, ["x_mean", "y_mean", "lyapunov"]),
    ],
    ids=["harvested", "Ricker", "Hénon"],
)
@pytest.mark.exhaustive
def test_two_errors_cover_the_long_run_value(model, parameters, y, names):
    starts = {"x": span(0.11, 0.47, 400), **y}
    ds = run(model, parameters, starts, *(f"{name}_se" for name in names), **SHORT)
    long_run = run(model, parameters, {"x": span(0.11, 0.47, 8), **y}, observe=10**6)
    assert (ds.regime == Regime.CHAOTIC).all()
    for name in names:
        assert 0.85 <= (abs(ds[name] - long_run[name].mean()) <= 2 * ds[f"{name}_se"]).mean() <= 0.99, name


def test_errors_off_chaos():
    ds = run(DELAYED, {"r": [0.5, 1.5, 2.1, 2.19, 3]}, {"x": 0.2, "y": 0.2}, "x_mean_se", "lyapunov_se")
    for name in ("x_mean_se", "lyapunov_se"):
        np.testing.assert_array_equal(ds[name][[0, 1, 3, 4]], [0, 0, 0, np.nan])
    assert 0 < ds.x_mean_se[2] < 1e-7
