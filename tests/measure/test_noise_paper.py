"""The tables recomputed from Hilker and Liz (2020), and a simulation in NumPy that shares no code."""

import numpy as np
import pytest

import sweep
from tests.noisy import K, noisy

pytestmark = pytest.mark.exhaustive  # it takes many replicates

RULES = {"threshold": {"T": [19, 48]}, "proportional": {"q": [0.5, 0.7]}}
# By sigma_env = 0.4, 0.74, 1: risk, harvest frequency and yield/K, at each of the rule's two values.
ENVIRONMENT = {
    ("hilker_liz", "threshold"): "0 1 1.52 0 .98 .52   0 .99 1.48 0 .72 .62   .19 .71 1.43 .22 .43 .77",
    ("hilker_liz", "proportional"): "0 1 .72 .01 .99 1.21   .36 .72 .47 .15 .88 .92   .99 .03 .02 1 .01 .01",
    ("stationary", "threshold"): "0 1 1.56 0 .86 .59   0 .97 1.56 0 .66 .71   .08 .82 1.45 .1 .5 .75",
    (
        "stationary",
        "proportional",
    ): ".03 .97 .68 .01 .99 1.17  .69 .43 .27 .53 .57 .58  .96 .09 .05 .98 .05 .05",
}
# Likewise by sigma_obs = 0.3, 0.55, under threshold harvesting.
OBSERVATION = {
    "quota": "1 0 0 .99 .02 .02   1 0 0 1 0 0",
    "escapement": "0 .98 1.48 0 .66 .62   0 .95 1.48 .05 .54 .61",
}


def assert_reproduces(table, ds, rows, columns):
    ds = ds.transpose(rows, columns)
    found = np.stack([ds.extinction_risk, ds.harvest_frequency, ds.mean_yield / K], axis=-1)
    assert (abs(found - np.array(table.split(), float).reshape(found.shape)) < [0.03, 0.03, 0.05]).all(), (
        found
    )


@pytest.mark.parametrize(("environment", "rule"), ENVIRONMENT)
def test_environmental_noise(environment, rule):
    job = noisy(
        rule, {"replicates": 10_000, "environment": environment}, sigma_env=[0.4, 0.74, 1], **RULES[rule]
    )
    assert_reproduces(ENVIRONMENT[environment, rule], sweep.run(job), "sigma_env", *RULES[rule])


@pytest.mark.parametrize("harvest", OBSERVATION)
def test_observation_error_under_a_threshold(harvest):
    noise = {"replicates": 10_000, "environment": "hilker_liz", "harvest": harvest}
    job = noisy("threshold", noise, sigma_obs=[0.3, 0.55], **RULES["threshold"])
    assert_reproduces(OBSERVATION[harvest], sweep.run(job), "sigma_obs", "T")


@pytest.mark.parametrize(
    ("harvest", "sigma_obs", "q", "least_risk"),
    [
        ("quota", 0.3, 0.4, 0.75),
        ("quota", 0.55, 0.2, 0.94),
        ("escapement", 0.3, 0.7, 0.33),
        ("escapement", 0.55, 0.7, 0.75),
    ],
)
def test_observation_error_under_a_share(harvest, sigma_obs, q, least_risk):
    noise = {"replicates": 10_000, "environment": "hilker_liz", "harvest": harvest}
    risk = sweep.run(
        noisy("proportional", noise, sigma_obs=sigma_obs, q=[q - 0.1, q, q + 0.1])
    ).extinction_risk
    assert risk.values.argmin() == 1
    assert risk.min() == pytest.approx(least_risk, abs=0.03)


def simulate(catch_of, noise, sigma, rho, sigma_obs, count):
    """The stocks and the yields of the last 50 of 100 steps, straight from the paper's equations."""
    random = np.random.default_rng(5)
    x, history = random.uniform(1, 120, count), []
    is_stationary, root = noise["environment"] == "stationary", np.sqrt(1 - rho**2)
    for step in range(100):
        shock = random.normal(-(sigma**2) / 2 * (1 - rho) / root, sigma, count)
        if step == 0:
            anomaly = random.normal(-(sigma**2) / 2, sigma, count) if is_stationary else shock
        else:
            anomaly = rho * anomaly + (root if is_stationary else sigma) * shock
        f = x * np.exp(2.6 * (1 - x / K) + anomaly)
        f = random.poisson(f).astype(float) if noise["demographic"] else f
        error = random.lognormal(-(sigma_obs**2) / 2, sigma_obs, count)
        catch = catch_of(x * error, f * error)
        stock = np.where(catch > 0, f * error, f) if noise["harvest"] == "escapement" else f
        catch = np.minimum(catch, stock)
        x = np.where(stock - catch < 1, 0, stock - catch)
        history.append((x, catch))
    return np.array(history[50:]).transpose(1, 0, 2)


def statistics(stocks, yields):
    return {
        "extinction_risk": np.mean(stocks[-1] == 0),
        "mean_yield": yields.mean(),
        "yield_cv": yields.std() / yields.mean(),
        "harvest_frequency": np.mean(yields > 0),
        "x_mean": stocks.mean(),
    }


@pytest.mark.parametrize(
    ("rule", "values", "catch_of", "noise", "strengths"),
    [
        ("threshold", {"T": 70}, lambda x, f: np.maximum(f - 70, 0), {}, (0.8, 0.43, 0.1)),
        (
            "threshold",
            {"T": 48},
            lambda x, f: np.maximum(f - 48, 0),
            {"harvest": "escapement"},
            (0.6, -0.5, 0.55),
        ),
        ("proportional", {"q": 0.6}, lambda x, f: 0.6 * f, {"environment": "hilker_liz"}, (0.7, 0.43, 0.15)),
        (
            "constant_catch",
            {"H": 5},
            lambda x, f: np.full_like(f, 5),
            {"demographic": False},
            (0.15, 0.8, 1.0),
        ),
        (
            "on_off",
            {"qE": 0.05, "B": 50},
            lambda x, f: 0.05 * x * (x > 50),
            {"demographic": False},
            (0.05, 0, 0.2),
        ),
    ],
)
def test_an_independent_simulation_agrees(rule, values, catch_of, noise, strengths):
    noise = {
        "environment": "stationary",
        "harvest": "quota",
        "demographic": True,
        "replicates": 20_000,
    } | noise
    job = noisy(rule, noise, **values, **dict(zip(("sigma_env", "rho", "sigma_obs"), strengths, strict=True)))
    ds = sweep.run(job.replace({"orbit.extinct_below": 1}))
    assert 0.002 < ds.extinction_risk < 0.998
    for name, expected in statistics(*simulate(catch_of, noise, *strengths, 20_000)).items():
        assert abs(ds[name] - expected) < 4 * np.sqrt(2) * ds[f"{name}_se"], name
