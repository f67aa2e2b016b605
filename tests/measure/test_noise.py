import threading
import tracemalloc

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.backends import cpu, devices
from sweep.errors import Cancelled
from sweep.job.noise import statistics
from sweep.measure import measure, noise, replicates
from tests.noisy import noisy
from tests.orbits import assert_same_bits
from tests.runs import assert_clean, fill

QUIET = {"demographic": False, "replicates": 3}
# Past one launch, with a ragged last block, and with cells that lack each kind of noise.
MIXED = noisy(
    noise={"replicates": 333, "steps": 301, "discard": 7},
    x=[5, "T", 90],
    T=[0.5, 19, 140],
    sigma_env=[0, 1],
    sigma_obs=[0, 0.1],
)


def everything(job, backend="cpu"):
    return measure(job, [(slice(None),) * len(job.axes)], devices(backend)[0])[0]


@pytest.mark.parametrize(
    ("rule", "values"),
    [
        ("threshold", {"T": [19, 84, 110, 130]}),
        ("constant_catch", {"H": [0, 100]}),
        ("proportional", {"q": [0.7]}),
    ],
)
@pytest.mark.parametrize("harvest", ["quota", "escapement"])
@pytest.mark.exhaustive_after(2)
def test_without_noise_the_statistics_are_the_deterministic_ones(rule, values, harvest):
    job = noisy(rule, QUIET | {"steps": 2400, "harvest": harvest}, x=30, sigma_env=0, **values)
    model, parameters = job["model"], {"r": 2.6, "K": 60, **values}
    exact = sweep.run({"model": model, "parameters": parameters, "initial": {"x": 30}}).isel(start=0)
    ds = sweep.run(job)
    np.testing.assert_array_equal(ds.extinction_risk, exact.regime == 1)
    for name in list(statistics(job.model))[1:]:
        np.testing.assert_allclose(ds[name], exact[name], rtol=1e-6, atol=1e-9)
        assert (ds[f"{name}_se"].fillna(0) == 0).all()


def test_without_noise_a_chaotic_path_is_the_orbit_bit_for_bit():
    job = noisy("proportional", QUIET, x=30, r=3.5, q=0.1, sigma_env=0)
    plain = {"model": job["model"], "parameters": {"r": 3.5, "K": 60, "q": 0.1}, "initial": {"x": 30}}
    path, orbit = (sweep.orbit(each, 600, harvest_from=9) for each in (job, plain))
    assert_same_bits(path, orbit[["x", "yield"]])


def test_statistics_and_errors_are_those_of_the_paths():
    job = noisy(noise={"replicates": 500}, T=[19, 100], sigma_env=[0.5, 0.9])
    cell, paths = (
        sweep.run(job).sel(T=100, sigma_env=0.9),
        sweep.orbit(job, 100, T=100, sigma_env=0.9, replicates=500),
    )
    stocks, yields = paths.x.values[51:], paths["yield"].values[50:100]
    for name, each in {
        "extinction_risk": stocks[-1] == 0,
        "mean_yield": yields.mean(0),
        "harvest_frequency": (yields > 0).mean(0),
        "x_mean": stocks.mean(0),
    }.items():
        assert cell[name] == pytest.approx(each.mean(), rel=1e-6)
        assert cell[f"{name}_se"] == pytest.approx(each.std(ddof=1) / np.sqrt(500), rel=1e-6)
    assert cell.yield_cv == pytest.approx(yields.std() / yields.mean(), rel=1e-6)


@pytest.mark.parametrize("values", [{"T": 70}, {"K": 1e9, "T": 3e8, "sigma_env": 0}], ids=["wide", "narrow"])
def test_standard_errors_match_the_scatter_between_cells(values):
    """An axis that changes nothing gives independent estimates. At K = 1e9 the CV is 3e-5."""
    job = noisy(noise={"replicates": 100, "steps": 20}, x="K/2", rho=np.linspace(0, 1e-9, 600), **values)
    ds = sweep.run(job).astype(float)
    for name in ("mean_yield", "yield_cv"):
        assert ds[name].std() / np.sqrt((ds[f"{name}_se"] ** 2).mean()) == pytest.approx(1, abs=0.12), name


@pytest.mark.exhaustive
def test_the_stationary_environment_has_mean_1_and_the_stated_spread_and_memory():
    job = sweep.Job(
        model={"growth": "1 + 0*x"},
        parameters={"sigma_env": 0.6, "rho": 0.7},
        initial={"x": 1},
        noise={"demographic": False},
    )
    factors = sweep.orbit(job, 4, replicates=200_000).x.values[1:]
    np.testing.assert_allclose(factors.mean(1), 1, atol=0.006)
    lags = abs(np.subtract.outer(range(4), range(4)))
    np.testing.assert_allclose(np.cov(np.log(factors)), 0.36 * 0.7**lags, atol=0.005)


@pytest.mark.parametrize("capacity", [64, 200, 700])
@pytest.mark.parametrize("threads", [1, 3])
def test_batches_and_threads_change_no_bit(monkeypatch, capacity, threads):
    expected = everything(MIXED)
    monkeypatch.setattr(cpu.Core, "capacity", lambda *_: capacity)
    monkeypatch.setattr(noise, "_threads", lambda *_: threads)
    monkeypatch.setattr(replicates, "WINDOW", 38)
    assert_same_bits(everything(MIXED), expected)


def test_regions_change_no_bit():
    expected = everything(MIXED)
    regions = [(slice(1, 2), slice(1, 3), slice(0, 1)), (slice(0, 1), slice(2, 3), slice(0, 2))]
    for region, found in zip(regions, measure(MIXED, regions, devices("cpu")[0]), strict=True):
        assert_same_bits(found, {name: values[region] for name, values in expected.items()})


@pytest.mark.exhaustive
def test_cuda_has_the_same_bits(gpu):
    assert_same_bits(everything(MIXED, "cuda"), everything(MIXED))
    job = noisy(T=19)
    assert_same_bits(*(sweep.orbit(job, 300, replicates=5, backend=name) for name in ("cuda", "cpu")))


@pytest.mark.exhaustive
def test_a_narrower_simd_has_the_same_bits(monkeypatch):
    expected = everything(MIXED)
    monkeypatch.setattr(cpu, "_packs", lambda program: int(not program.is_scalar))
    monkeypatch.setattr(cpu, "_load", cpu._load.__wrapped__)
    assert_same_bits(everything(MIXED), expected)


def test_a_store_resumes_to_the_same_bits(tmp_path):
    job = noisy(noise={"replicates": 9000, "steps": 4}, T=[10, 20, 30, 40, 50])
    assert fill(tmp_path / "out.zarr", job, part=(1, 2)).tiles_left
    assert sweep.open(tmp_path / "out.zarr").extinction_risk.isnull().any()
    fill(tmp_path / "out.zarr", job)
    assert_clean(tmp_path / "out.zarr", job)
    with pytest.raises(sweep.JobError, match=r"noise\.seed"):
        fill(tmp_path / "out.zarr", job.replace({"noise.seed": 2}))


def test_a_job_without_axes_is_stored(tmp_path):
    job = noisy(T=19)
    assert sweep.run(job, tmp_path / "out.zarr").mean_yield.shape == ()
    assert_clean(tmp_path / "out.zarr", job)


def test_seeds_and_cells_have_numbers_of_their_own():
    job = noisy(T=[19, 19 + 1e-9])
    means = [
        sweep.run(job.replace(change)).mean_yield for change in ({}, {"noise.seed": 2}, {"initial.x.seed": 2})
    ]
    assert len(np.unique(means)) == 6


@pytest.mark.exhaustive
def test_one_cell_takes_every_core_in_bounded_memory(monkeypatch):
    monkeypatch.setattr(cpu, "cpu_count", lambda: 3)
    monkeypatch.setattr(cpu.Core, "capacity", lambda *_: 4096)
    meeting, threads, pooled = threading.Barrier(3, timeout=60), set(), replicates.Simulation.pooled

    def pooled_once_all_have_begun(simulation):
        if threading.get_ident() not in threads:
            threads.add(threading.get_ident())
            meeting.wait()
        return pooled(simulation)

    monkeypatch.setattr(replicates.Simulation, "pooled", pooled_once_all_have_begun)
    job = noisy(noise={"replicates": 1_000_000, "steps": 1}, T=19)
    sweep.orbit(job, 1)  # compiles
    tracemalloc.start()
    everything(job)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert len(threads) == 3
    assert peak < 4 * job.orbits


@pytest.mark.exhaustive
def test_a_long_run_can_be_cancelled():
    threading.Timer(0.2, (cancel := threading.Event()).set).start()
    with pytest.raises(Cancelled):
        measure(noisy(noise={"steps": 10**9}, T=19), [()], devices("cpu")[0], cancel)


def test_listed_starts_take_turns_and_drawn_ones_are_uniform():
    listed = sweep.orbit(noisy(x=[5, "T", 0.5], T=19), 0, replicates=7).x[0]
    assert listed.values.tolist() == [5, 19, 0, 5, 19, 0, 5]
    drawn = sweep.orbit(noisy(x={"low": "T", "high": 119}, T=19), 0, replicates=10_000).x[0]
    np.testing.assert_allclose(np.sort(drawn), np.linspace(19, 119, 10_000), atol=2)


def test_what_counts_as_extinct():
    def risk(job, **changes):
        return sweep.run(job.replace(changes)).extinction_risk.item()

    trough = noisy(noise=QUIET, x=0.3, r=8, K=1, T=100, sigma_env=0)  # 1e-342, which underflows
    assert risk(trough) == 0
    assert risk(trough, **{"orbit.extinct_below": 1e-100}) == 1
    assert risk(trough, **{"initial.x": 0}) == 1
    dwindling = noisy("proportional", QUIET, x=30, q=0.95, sigma_env=0)
    assert risk(dwindling) == 0
    assert risk(dwindling, **{"noise.steps": 3000}) == 1
    assert risk(dwindling, **{"noise.demographic": True}) == 1


@pytest.mark.exhaustive
def test_one_individual_survives_rounding():
    job = noisy(
        "proportional", {"steps": 1, "replicates": 20_000}, 1, "r*K + 0*x", r=5, K=1, q=0.8, sigma_env=0
    )
    assert sweep.run(job).extinction_risk == pytest.approx(0.4405, abs=0.015)  # of fewer than 5 births


@pytest.mark.exhaustive
def test_immigrants_revive_a_stock_only_if_0_is_no_extinction():
    job = noisy(growth="0.1*r*x/(1 + x/K) + 0.5", x=5, T=100)
    assert sweep.run(job).x_mean == 0
    revived = sweep.run(job.replace({"model.extinction": False}))
    assert revived.extinction_risk == 0
    assert revived.x_mean == pytest.approx(0.5 / 0.74, rel=0.15)


def test_divergence_spoils_its_own_cell_alone():
    ds = sweep.run(noisy("none", {"steps": 2000}, growth="r*x + 0*K", x=100, r=[0.5, 50]))
    assert ds.extinction_risk.values.tolist() == [1, 0]
    assert ds.x_mean[0] == 0
    assert ds.isel(r=1).drop_vars(["extinction_risk", "extinction_risk_se"]).to_dataarray().isnull().all()


def test_one_replicate_has_no_standard_errors():
    ds = sweep.run(noisy(noise={"replicates": 1}, T=[19, 48]))
    xr.testing.assert_equal(ds.mean_yield.notnull(), ds.mean_yield_se.isnull())
    assert ds.mean_yield.notnull().all()
