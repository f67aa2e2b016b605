"""The values are recomputed from Hilker & Liz (2019, 2020) and Lois-Prados & Hilker (2022)."""

import numpy as np
import pandas as pd
import pytest

import sweep
from sweep.analysis.attractors import pooled
from tests import reference
from tests.orbits import PTH, span
from tests.pictures import paper_result, with_regime


@pytest.fixture(scope="module")
def threshold():
    return paper_result("threshold", {"T.num": 14001})


def test_the_three_peaks_of_threshold_harvesting(threshold):
    peaks = sweep.yield_peaks(threshold)
    assert peaks["T"].tolist() == pytest.approx([19.147280, 83.956361, 110.354283], abs=0.01)
    assert peaks["mean_yield"].tolist() == pytest.approx([93.295582, 13.207326, 0.498455], abs=1e-5)
    assert not peaks["at_edge"].any()


def test_peaks_of_proportional_threshold_harvesting():
    ds = paper_result("proportional_threshold_yield", {"T.num": 1801}, r=[1.5, 2.5], q=0.8)
    peaks = sweep.yield_peaks(ds, "T")
    assert list(peaks) == ["r", "T", "mean_yield", "at_edge"]
    assert peaks["r"].tolist() == [1.5, 2.5, 2.5]
    assert peaks["T"].tolist() == pytest.approx([0.250917, 0, 1.299480], abs=1e-3)
    assert peaks["mean_yield"].tolist() == pytest.approx([0.583866, 1.424899, 0.166151], abs=2e-6)
    assert peaks["at_edge"].tolist() == [False, True, False]
    best = sweep.yield_peaks(paper_result("proportional_threshold_yield", T=0.2))
    assert best["q"].tolist() == pytest.approx([0.747827], abs=1e-3)


def test_sampling_noise_makes_no_peaks_and_no_hydra():
    """The stock is chaotic throughout, and its true mean changes far less than the samples do."""
    ds = paper_result("proportional_threshold", {"initial.x": 0.37}, r=3.8, T=2, q=span(0.1, 0.1 + 1e-7, 300))
    steps = np.diff(ds["mean_yield"].values.ravel())
    assert ((steps[:-1] > 0) & (steps[1:] < 0)).sum() > 50
    assert sweep.yield_peaks(ds).empty
    assert sweep.hydra_effect(ds).empty


def test_a_flat_top_is_one_peak():
    """Up to T = 1.426 the whole quota is taken at every step."""
    peaks = sweep.yield_peaks(paper_result("threshold_constant_catch_moderate_quota", T=span(0, 1.427, 500)))
    assert peaks[["T", "mean_yield"]].to_numpy().tolist() == [pytest.approx([0.713, 0.52], abs=0.003)]


@pytest.mark.parametrize("regime", ["pending", "undecided"])
def test_a_gap_is_no_valley_and_its_side_no_sure_peak(threshold, regime):
    ds = with_regime(threshold, regime, (abs(threshold["T"] - 20) < 3) | (abs(threshold["T"] - 40) < 1))
    peaks = sweep.yield_peaks(ds)
    assert peaks["T"].tolist() == pytest.approx([17, 83.96, 110.35], abs=0.02)
    assert peaks["at_edge"].tolist() == [True, False, False]


def test_the_hydra_range_of_threshold_harvesting(threshold):
    ranges = sweep.hydra_effect(threshold)
    assert ranges.loc[0, ["low", "high"]].tolist() == pytest.approx([60, 81.393561], abs=0.05)
    assert ranges.loc[0, "gain"] == pytest.approx(
        60 - 81.393561 * (1 + np.exp(2.6 * (1 - 81.393561 / 60))) / 2, abs=1e-4
    )
    assert ranges["low"].tolist() == pytest.approx([60, 105.123458], abs=0.01)
    assert sweep.hydra_effect(threshold, harder="up").loc[0, ["low", "high"]].tolist() == pytest.approx(
        [0, 60]
    )


def test_the_hydra_range_against_a_baseline():
    """The mean stock is 1 at H = 0.5, and the 2-cycle's is larger up to H = 0.945168."""
    ds = paper_result(
        "threshold_constant_catch_period_adding", H=[0.3, 0.5 - 1e-9, *np.linspace(0.8001, 1.2, 401)]
    )
    ranges = sweep.hydra_effect(ds, baseline=0.5)
    assert ranges[["low", "high"]].to_numpy().tolist() == [pytest.approx([0.8, 0.945168], abs=1e-3)]


def test_order_and_laziness_do_not_matter(threshold):
    ds = threshold.isel(T=slice(None, None, 10))
    for other in (ds.isel(T=slice(None, None, -1)), ds.chunk(T=100), ds.isel(start=2)):
        pd.testing.assert_frame_equal(sweep.yield_peaks(other), sweep.yield_peaks(ds))
        pd.testing.assert_frame_equal(sweep.hydra_effect(other), sweep.hydra_effect(ds))


def test_bad_requests():
    ds = paper_result("threshold", r=[2, 2.5], T=[10, 20])
    for call, message in [
        (lambda: sweep.yield_peaks(ds), "along: missing; choose from r, T"),
        (lambda: sweep.yield_peaks(ds, "t"), "did you mean 'T'"),
        (lambda: sweep.yield_peaks(ds.drop_vars("mean_yield"), "T"), "mean_yield: needed"),
        (lambda: sweep.hydra_effect(ds, "r"), "harder: missing"),
        (lambda: sweep.hydra_effect(ds, "T", baseline=30), "baseline: T = 30 is outside"),
    ]:
        with pytest.raises(sweep.JobError, match=message):
            call()


def test_a_noisy_yield_has_one_peak():
    ds = paper_result("noisy_threshold", {"noise.replicates": 40}, sigma_env=0.4, T=span(2, 50, 300))
    assert (np.diff(np.sign(np.diff(ds["mean_yield"].values))) < 0).sum() > 10
    assert sweep.yield_peaks(ds)["T"].tolist() == [pytest.approx(19, abs=4)]


@pytest.mark.parametrize("record", [["default"], ["mean_yield"]])
@pytest.mark.exhaustive
def test_the_starts_on_one_chaotic_attractor_are_pooled(record):
    """The best single start is too high. The peak is at the edge, as the catch grows with q."""
    changes = {"initial.x": span(0.2, 1.4, 1000), "orbit.observe": 200, "record": record}
    ds = paper_result("proportional_threshold", changes, r=3.8, T=2, q=[0.01, 0.1])
    step, stock, total = reference.stepper(*PTH.values(), {"r": 3.8, "T": 2, "q": 0.1}), 0.3, 0
    for _ in range(200_000):
        stock, catch = step(stock)
        total += catch
    assert ds["mean_yield"].max() > 1.05 * total / 200_000
    assert sweep.yield_peaks(ds)["mean_yield"].tolist() == pytest.approx([total / 200_000], rel=0.01)


def test_different_chaotic_attractors_are_not_pooled():
    model = {"map": "a*x - x^3", "extinction": False}
    ds = sweep.run({"model": model, "parameters": {"a": 2.5}, "initial": {"x": [-0.9, -0.3, 0.4, 0.8]}})
    means = ds["x_mean"].values
    np.testing.assert_allclose(
        pooled(ds, "x_mean"), np.repeat([means[:2].mean(), means[2:].mean()], 2), rtol=1e-6
    )
