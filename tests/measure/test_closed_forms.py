"""512² planes against the papers' closed forms, two cells away from the boundaries."""

from functools import cache

import numpy as np
import pytest
from scipy.ndimage import binary_erosion

import sweep
from sweep.regime import Regime
from tests.orbits import ON_OFF, PTH, TCC, TH, span

N = 512
# Newton's correction to the harvested equilibrium X.
CORRECTIONS = {
    "ricker": "(X - (1-q)*X*exp(r*(1-X)) - q*T)/(1 - (1-q)*(1 - r*X)*exp(r*(1-X)))",
    "quadratic": "(X - (1-q)*X*(r - (r-1)*X) - q*T)/(1 - (1-q)*(r - 2*(r-1)*X))",
}


def plane(model, x, **parameters):
    """The result, and each axis's values on the grid."""
    axes = {
        name: span(*value, N) if isinstance(value, tuple) else value for name, value in parameters.items()
    }
    ds = sweep.run({"model": model, "parameters": axes, "initial": {"x": x}}).squeeze("start")
    return ds, *np.meshgrid(*(ds[name].values for name in ds.regime.dims), indexing="ij")


def holds(claim, region):
    inside = binary_erosion(region, np.ones((5, 5)), border_value=1)
    assert inside.sum() > 500
    assert np.asarray(claim)[inside].all(), f"{np.count_nonzero(~np.asarray(claim)[inside])} cells contradict"


def bisect(rising, low, high):
    for _ in range(60):
        middle = (low + high) / 2
        above = rising(middle) > 0
        low, high = np.where(above, low, middle), np.where(above, middle, high)
    return low


@cache
def constant_catch(x):
    return plane(TCC, x, r=3, H=(0.005, 2.2), T=(0.005, 2.2))


def test_threshold_constant_catch():
    ds, H, T = constant_catch(1.9)
    msy, jump = (np.sqrt(3) - 1) ** 2, T / (3 - T)
    upper = (2 - H + np.sqrt(np.maximum((2 - H) ** 2 - 4 * H, 0))) / 2
    harvested_equilibrium = (msy > H) & (upper > jump)
    holds((ds.period == 1) & np.isclose(ds.x_mean, 2), T > 2)
    holds((ds.period == 1) & np.isclose(ds.x_mean, upper), harvested_equilibrium & (T < 2))
    holds(ds.regime != Regime.EXTINCT, T > H)
    holds(
        (ds.period != 1) & (ds.x_min >= T - H) & (ds.x_min < jump), (T > H) & (T < 2) & ~harvested_equilibrium
    )
    holds(ds.regime != Regime.CHAOTIC, (T > 1.2) & (3 * T / (1 + T) + T - 2 > H))
    holds(ds.regime == Regime.EXTINCT, (msy < H) & (T < H) & (np.sqrt(3) - 1 > T))


@pytest.mark.parametrize(
    ("growth", "r", "f", "slope"),
    [
        ("ricker", 2.6, lambda x: x * np.exp(2.6 * (1 - x)), lambda x: (1 - 2.6 * x) * np.exp(2.6 * (1 - x))),
        ("quadratic", 3.9, lambda x: x * (3.9 - 2.9 * x), lambda x: 3.9 - 5.8 * x),
    ],
)
@pytest.mark.exhaustive
def test_stability_under_proportional_threshold(growth, r, f, slope):
    """An orbit that starts beside the equilibrium stays if and only if that is stable."""
    T, q = np.meshgrid(np.linspace(0.01, 0.99, N), np.linspace(0.002, 0.998, N), indexing="ij")
    equilibrium = bisect(lambda x: x - (1 - q) * f(x) - q * T, T, np.ones_like(T))
    stable = np.abs((1 - q) * slope(equilibrium)) < 1
    axes = {"r": r, "T": span(0.01, 0.99, N), "q": span(0.002, 0.998, N)}
    newton = "; ".join(f"x{k + 1} = x{k} - ({CORRECTIONS[growth].replace('X', f'x{k}')})" for k in range(8))
    start = f"x0 = 1; {newton}; x8*1.000001"
    ds = sweep.run({"model": PTH | {"growth": growth}, "parameters": axes, "initial": {"x": start}}).squeeze(
        "start"
    )
    holds((ds.period == 1) & np.isclose(ds.x_final, equilibrium, rtol=1e-9), stable)
    holds(ds.period != 1, ~stable)


@cache
def on_off():
    return plane(ON_OFF, 0.1, r=0.8, B=(0.001, 0.999), qE=(0.001, 1.799))


@pytest.mark.exhaustive
def test_on_off_fixed_point():
    ds, B, qE = on_off()
    holds((ds.period == 1) & np.isclose(ds.x_final, 1 - qE / 0.8), qE < 0.8 * (1 - B))
    holds(ds.period != 1, qE > 0.8 * (1 - B))
    highest = np.maximum(B + 0.8 * B * (1 - B), 0.1)
    holds(ds.regime != Regime.EXTINCT, qE < 1 + 0.8 * (1 - highest))


def test_period_halvings_under_threshold_harvesting():
    ds, r, T = plane(TH, 7.3, r=(2.05, 2.65), K=60, T=(1, 140))

    def f(x):
        return np.minimum(x * np.exp(r * (1 - x / 60)), 1e9)

    holds((ds.period == 1) & (ds.x_final == T), T < 60)
    holds((ds.period == 2) & np.isclose(ds.x_max, T), (T > 60) & (f(f(T)) > T))
    holds(ds.period == 4, (f(f(T)) < T) & (T > 60) & (r > 2.53))


@pytest.mark.exhaustive
def test_allee_window_under_threshold_harvesting():
    ds, s, T = plane(
        TH | {"growth": "ricker_schreiber"}, "min(T, 20)", r=5, K=60, s=(0.01, 0.04), T=(0.01, 200)
    )

    def f(x):
        return s * x / (1 + s * x) * x * np.exp(5 * (1 - x / 60))

    allee = bisect(lambda x: f(x) - x, np.full_like(s, 1e-3), np.full_like(s, 12))
    hump = np.max([f(x) for x in np.linspace(15, 30, 61)], axis=0)
    holds(ds.regime != Regime.EXTINCT, (allee < T) & (f(np.minimum(T, hump)) > allee))
    holds(ds.regime == Regime.EXTINCT, (allee > T) | ((f(T) < allee) & (hump > T)))


@pytest.mark.parametrize(
    "result",
    [lambda: constant_catch(0.37), lambda: plane(PTH, 0.37, r=2.6, T=(0.005, 2.2), q=(0.002, 1)), on_off],
    ids=["A", "B", "on-off"],
)
def test_few_orbits_are_undecided(result):
    assert (result()[0].regime == Regime.UNDECIDED).mean() < 0.001
