"""Noise in whole maps, and in models with seasons and delays."""

import numpy as np
import pytest

import sweep
from sweep.backends import cpu, devices
from sweep.measure import measure, noise, replicates
from tests.orbits import assert_same_bits
from tests.runs import assert_clean, fill

# A fished patch beside a reserve. The weather is common to both, and the fishery closes every third year.
PATCHES = sweep.Job(
    model={
        "define": {
            "weather": "exp(s*normal() - s^2/2)",
            "fished": "poisson(x*exp(r*(1 - x/K))*weather)",
            "spared": "poisson(y*exp(r*(1 - y[-1]/K)/2)*weather)",
            "catch": "binomial(fished, seasonal(1, 1, 0)*q*(0.5 + uniform()))",
            "migrants": "binomial(spared, 0.1)",
        },
        "map": {"x": "fished - catch + migrants", "y": "spared - migrants"},
        "yield": "catch",
    },
    parameters={"r": 1.2, "s": 0.5, "K": [12, 300], "q": [0.2, 0.6]},
    initial={"x": {"low": "K/2", "high": "K"}, "y": ["x/2", 5]},
    noise={"replicates": 4000, "steps": 41, "discard": 11, "extinct_when": "x + y < K/10"},
)
FEW = PATCHES.replace({"noise.replicates": 150})


def patches_in_numpy(K, q, count, random):
    r, s, x = 1.2, 0.5, random.uniform(K / 2, K, count)
    y = before = np.where(np.arange(count) % 2, 5, x / 2)
    is_alive, history = x + y >= K / 10, []
    for step in range(41):
        weather = np.exp(s * random.standard_normal(count) - s**2 / 2)
        fished = random.poisson(x * np.exp(r * (1 - x / K)) * weather)
        spared = random.poisson(y * np.exp(r * (1 - before / K) / 2) * weather)
        catch = is_alive * random.binomial(fished, (step % 3 < 2) * q * (0.5 + random.random(count)))
        migrants = random.binomial(spared, 0.1)
        x, y, before = fished - catch + migrants, spared - migrants, y
        is_alive &= x + y >= K / 10
        x, y = x * is_alive, y * is_alive
        history.append([x, y, catch])
    x, y, catch = np.transpose(history[11:], (1, 0, 2))
    means = {"x_mean": x, "y_mean": y, "mean_yield": catch, "harvest_frequency": catch > 0}
    return {"extinction_risk": ~is_alive} | {name: each.mean(0) for name, each in means.items()}, catch


def everything(job, backend="cpu"):
    return measure(job, [(slice(None),) * len(job.axes)], devices(backend)[0])[0]


def test_two_patches_agree_with_numpy_within_their_standard_errors():
    ds, random = sweep.run(PATCHES), np.random.default_rng(1)
    assert 0 < ds.extinction_risk.min() < ds.extinction_risk.max() < 1
    for K in PATCHES.axes["K"]:
        for q in PATCHES.axes["q"]:
            cell, (expected, catch) = ds.sel(K=K, q=q), patches_in_numpy(K, q, 4000, random)
            for name, each in expected.items():
                error = each.std(ddof=1) / np.sqrt(len(each))
                assert cell[name] == pytest.approx(each.mean(), abs=3.5 * np.sqrt(2) * error), name
                assert cell[f"{name}_se"] == pytest.approx(error, rel=0.15), name
            variation = catch.std() / catch.mean()
            assert cell.yield_cv == pytest.approx(variation, abs=3.5 * np.sqrt(2) * cell.yield_cv_se.item())


def test_paths_are_the_sweeps_own_and_an_ended_one_stays_0():
    cell, paths = sweep.run(FEW).sel(K=12, q=0.6), sweep.orbit(FEW, 41, K=12, q=0.6, replicates=150)
    assert list(paths) == ["x", "y", "yield"]
    assert cell.y_mean == pytest.approx(paths.y[12:].values.mean(), rel=1e-6)
    total = (paths.x + paths.y).values
    assert cell.extinction_risk == pytest.approx((total[-1] == 0).mean())
    assert not ((total > 0) & (total < 1.2)).any()
    assert (np.diff((total == 0).astype(int), axis=0) >= 0).all()
    assert (paths["yield"][2::3] == 0).all()
    np.testing.assert_array_equal(paths.y[0], np.where(paths.replicate % 2, 5, paths.x[0] / 2))
    with pytest.raises(sweep.JobError, match="harvest_from: needs a model with growth"):
        sweep.orbit(FEW, 5, K=12, q=0.6, harvest_from=2)


def test_batches_windows_and_threads_change_no_bit(monkeypatch):
    expected = everything(FEW)
    monkeypatch.setattr(cpu.Core, "capacity", lambda *_: 70)
    monkeypatch.setattr(noise, "_threads", lambda *_: 3)
    monkeypatch.setattr(replicates, "WINDOW", 6)
    assert_same_bits(everything(FEW), expected)


def test_cuda_has_the_same_bits(gpu):
    assert_same_bits(everything(FEW, "cuda"), everything(FEW))


def test_a_store_keeps_the_condition(tmp_path):
    fill(tmp_path / "out.zarr", FEW)
    assert_clean(tmp_path / "out.zarr", FEW)
    with pytest.raises(sweep.JobError, match=r"noise\.extinct_when"):
        fill(tmp_path / "out.zarr", FEW.replace({"noise.extinct_when": "x + y < K/20"}))


DRAWS = sweep.Job(
    model={
        "define": {"shared": "normal()"},
        "map": {"a": "shared", "b": "shared", "c": "normal()", "d": "normal() + 0*d", "e": "uniform()"},
    },
    initial={"a": 1, "b": 1, "c": {"low": 0, "high": 1}, "d": {"low": 0, "high": 1}, "e": 1},
    noise={},
)


def test_each_call_is_a_draw_of_its_own_in_each_step():
    paths = sweep.orbit(DRAWS, 3, replicates=20_000)
    np.testing.assert_array_equal(paths.a, paths.b)
    draws = np.concatenate([paths.a[1:], paths.c, paths.d, paths.e[1:]])
    assert abs(np.corrcoef(draws) - np.eye(len(draws))).max() < 4 / np.sqrt(20_000)
    np.testing.assert_allclose(np.sort(paths.e[2]), np.linspace(0, 1, 20_000), atol=0.015)
    assert list(DRAWS.outputs)[:4] == ["extinction_risk", "extinction_risk_se", "a_mean", "a_mean_se"]


@pytest.mark.exhaustive
def test_a_branching_process_dies_with_its_known_probability():
    """With Poisson offspring of mean 1.5, a line dies with the probability p = exp(1.5*(p - 1))."""
    job = sweep.Job(
        model={"map": "poisson(m*x)"}, parameters={"m": 1.5}, initial={"x": 1}, noise={"steps": 60}
    )
    assert sweep.run(job).extinction_risk == pytest.approx(0.41719, abs=0.015)
    assert sweep.run(job.replace({"orbit.extinct_below": 2})).extinction_risk == 1
    assert sweep.run(job.replace({"model.extinction": False})).extinction_risk == 0


LATE_QUOTA = {"growth": "x*exp(seasonal(r, 1)*(1 - x[-1]/K))", "rule": "f - min(f/2, q*x[-2])"}


@pytest.mark.exhaustive
def test_without_noise_growth_and_a_rule_keep_their_season_and_delays_bit_for_bit():
    plain = sweep.Job(
        model=LATE_QUOTA, parameters={"r": 1.6, "K": 60, "q": 0.1}, initial={"x": 30, "x[-2]": 9}
    )
    path = sweep.orbit(plain.replace({"noise.demographic": False}), 300)
    assert_same_bits(path, sweep.orbit(plain, 300)[["x", "yield"]])


@pytest.mark.exhaustive
def test_a_rule_can_draw_and_a_stock_with_a_delay_outlives_an_empty_year():
    job = sweep.Job(
        model={"growth": "x[-1]", "rule": "binomial(f, 0.75)"},
        initial={"x": 0, "x[-1]": 400},
        noise={"steps": 2, "discard": 0, "replicates": 20_000},
    )
    ds, stocks = sweep.run(job), sweep.orbit(job, 1, replicates=20_000).x[1]
    assert ds.extinction_risk == 0
    assert ds.mean_yield == pytest.approx(50, abs=0.2)
    assert (stocks.mean(), stocks.var()) == pytest.approx((300, 300), rel=0.03)  # a thinned Poisson count


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"noise.demographic": True}, r"noise.demographic: goes with growth.*poisson"),
        ({"noise.environment": "stationary"}, "noise.environment: goes with growth"),
        ({"sigma_env": 0.3}, "parameters.sigma_env: unused; a map has only"),
        ({"noise.extinct_when": "x < limit"}, "parameters.limit: missing"),
        ({"noise.extinct_when": "x + y"}, "noise.extinct_when: expected a comparison"),
        ({"noise.extinct_when": 1}, "noise.extinct_when: expected text"),
        ({"noise.extinct_when": "catch > 9"}, "noise.extinct_when: cannot use a draw"),
        ({"initial.y": list(range(151))}, "initial.y: 151 starts are more than the 150 replicates"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(sweep.JobError, match=message):
        FEW.replace(changes)


def test_a_draw_needs_the_table():
    with pytest.raises(sweep.JobError, match=r"model: normal\(\) draws .* needs a \[noise\] table"):
        sweep.Job({key: table for key, table in FEW.items() if key != "noise"})
