import io

import numpy as np
import pytest

import sweep
from sweep import plot
from sweep.plot import labels
from tests.noisy import noisy
from tests.orbits import span

SHORT = {"replicates": 60, "steps": 20}


@pytest.fixture(scope="module")
def threshold():
    return sweep.run(noisy(noise=SHORT, sigma_env=[0.4, 1], T=[90, 10, 50, 30]))


@pytest.fixture(scope="module")
def plane():
    return sweep.run(noisy(noise=SHORT, T=span(5, 100, 12), sigma_env=span(0, 1, 9)))


def legend_of(owner):
    legend = owner.get_legend() or owner.figure.legends[0]
    return [text.get_text() for text in legend.get_texts()]


def test_each_curve_lies_in_its_confidence_band(threshold):
    ax = plot.error_bands(threshold, "mean_yield")
    assert legend_of(ax) == ["sigma_env = 0.4", "sigma_env = 1", "95% confidence"]
    for line, band, sigma in zip(ax.lines, ax.collections, [0.4, 1], strict=True):
        part = threshold.sel(sigma_env=sigma).sortby("T")
        np.testing.assert_array_equal(line.get_data(), [part["T"], part.mean_yield])
        corners = band.get_paths()[0].vertices
        at_50 = part.sel(T=50)
        expected = at_50.mean_yield.item() + np.array([-1.96, 1.96]) * at_50.mean_yield_se.item()
        np.testing.assert_allclose(np.unique(corners[corners[:, 0] == 50, 1]), expected, rtol=1e-6)


def test_no_band_is_claimed_without_standard_errors(threshold):
    ax = plot.error_bands(threshold.drop_vars("x_mean_se"), "x_mean", x="sigma_env")
    assert not ax.collections
    assert legend_of(ax) == ["T = 90", "T = 10", "T = 50", "T = 30"]


def test_rules_stand_side_by_side_on_one_scale(threshold):
    proportional = sweep.run(noisy("proportional", SHORT, sigma_env=[0.4, 1], q=[0.1, 0.2, 0.3]))
    grid = plot.compare([threshold, proportional], variables=["mean_yield", "extinction_risk"])
    assert [labels.name_on(ax, "x") for ax in grid[-1]] == ["T", "q"]
    assert [ax.get_ylabel() for ax in grid[:, 0]] == ["mean yield", "extinction risk"]
    assert grid[0, 0].get_ylim() == grid[0, 1].get_ylim()
    assert grid[0, 1].get_ylim()[1] > threshold.mean_yield.max()
    assert legend_of(grid[0, 1])[:2] == ["sigma_env = 0.4", "sigma_env = 1"]


def test_columns_whose_colours_differ_in_meaning_have_their_own_legends(threshold):
    left, right = plot.compare([threshold, threshold.isel(sigma_env=[1, 0])], variables=["x_mean"])[0]
    assert legend_of(left)[:2] == legend_of(right)[1::-1]


def test_two_long_axes_give_maps(plane):
    assert all(ax.images for ax in plot.compare([plane, plane]).flat)
    assert sum(bool(ax.images) for ax in plot.overview(plane).figure.axes) == 5


@pytest.mark.exhaustive
def test_the_overview_fits_any_number_of_axes(threshold):
    cube = sweep.run(noisy(noise=SHORT, T=[10, 20, 30], sigma_env=[0, 0.5, 1], rho=[0, 0.5]))
    extinct = sweep.run(noisy(noise=SHORT, T=[0, 0.5]))
    point = threshold.sel(T=50, sigma_env=1)
    pictures = [plot.overview(ds) for ds in (point, extinct, threshold, cube)]
    assert [ax.get_xlabel() for ax in pictures] == ["step", "threshold $T$", "threshold $T$", "sigma_env"]
    assert f"{point.mean_yield.item():.4g} ±" in pictures[0].texts[0].get_text()
    for ax in pictures:
        ax.figure.savefig(io.BytesIO(), dpi=20)


def test_pending_cells_are_marked(threshold):
    assert "pending" in legend_of(plot.error_bands(threshold.where(threshold["T"] != 30), "mean_yield"))


def test_bad_input(threshold, plane):
    deterministic = sweep.run({"model": {"growth": "ricker"}, "parameters": {"r": [1, 2]}})
    for call, message in [
        (lambda: plot.error_bands(deterministic, "x_mean"), r"no \[noise\] table"),
        (lambda: plot.error_bands(threshold, "mean_yeild"), "did you mean 'mean_yield'"),
        (lambda: plot.error_bands(plane, "x_mean"), "sigma_env: select up to 8"),
        (lambda: plot.error_bands(plane.isel(T=0, sigma_env=0), "x_mean"), "no parameter varies"),
        (lambda: plot.compare([]), "results: expected a list"),
        (lambda: plot.compare([threshold], axes=[None]), "axes: expected 5 row"),
    ]:
        with pytest.raises(sweep.JobError, match=message):
            call()
