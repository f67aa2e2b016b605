import numpy as np
import pytest
from matplotlib import colormaps
from matplotlib.colors import to_hex

import sweep
from tests.pictures import (
    BLUE,
    HATCHED,
    MAGENTA,
    Drawn,
    legend_of,
    new_axes,
    paper_job,
    paper_result,
    small_demo,
    with_regime,
)


def colour(name, share):
    return to_hex(np.array(colormaps[name](float(share), bytes=True)) / 255)


@pytest.mark.parametrize(("starts", "share"), [("max", 1), ("min", 0), (None, 0.25)])
@pytest.mark.exhaustive_after(1)
def test_a_map_says_how_it_combines_the_starts(starts, share):
    """At H = 0.4 and T = 0.2 only the large start survives, and yields H."""
    ds = paper_result(
        "threshold_constant_catch", {"initial.x": [0.08, 0.09, 0.1, 2]}, H=[0.4, 1], T=[0.2, 0.21]
    )
    ax = sweep.plot.variable(ds, "mean_yield", new_axes(), starts=starts, limits=(0, 0.4))
    assert Drawn(ax).at(0.4, 0.2) == colour("viridis", share)
    assert ax.figure.axes[1].get_ylabel() == f"mean yield ({starts or 'mean'} over 4 starts)"


def test_exponents_are_centred_on_zero_and_may_be_infinite():
    ds = paper_result("threshold", {"initial.x": 30}, r=[2.6, 3], T=[30, 500])
    assert ds["lyapunov"].min() == -np.inf
    drawn = Drawn(sweep.plot.variable(ds, "lyapunov", new_axes()))
    assert (drawn.at(2.6, 30), drawn.at(3, 500)) == (colour("RdBu_r", 0), colour("RdBu_r", 1))


@pytest.mark.parametrize("name", [*paper_job("threshold_constant_catch").outputs, "n_attractors"])
@pytest.mark.exhaustive_after(3)
def test_every_variable_hides_pending_cells(name):
    ds = small_demo().isel(H=slice(None, None, 4), T=slice(None, None, 4))
    ax = sweep.plot.variable(with_regime(ds, "pending", ds["H"] > 1), name, new_axes())
    assert Drawn(ax).near(1.6, 1, 15) == HATCHED
    assert "pending" in legend_of(ax)


def test_over_one_axis_each_orbit_is_a_dot():
    ds = paper_result("threshold_constant_catch", H=[0.1, 0.4, 0.5], T=0.2)
    ax = sweep.plot.variable(with_regime(ds, "pending", ds["H"] == 0.5), "mean_yield", new_axes())
    np.testing.assert_allclose(ax.lines[0].get_xydata(), [[0.1, 0.1], [0.4, 0], [0.4, 0.4]], atol=1e-7)
    assert legend_of(ax) == ["pending"]


def test_a_spectrum_is_a_chart_of_all_exponents_or_a_map_of_one():
    """On Hénon's stable fixed point, the two exponents sum to log b."""
    parameters = {"a": [0.1, 0.2], "b": [0.2, 0.3]}
    ds = sweep.run(
        {"model": {"map": "henon"}, "parameters": parameters, "record": ["default", "lyapunov_spectrum"]}
    )
    first, second, _ = sweep.plot.variable(ds.sel(b=0.3), "lyapunov_spectrum", new_axes()).lines
    assert first.get_ydata() + second.get_ydata() == pytest.approx([np.log(0.3)] * 2)
    with pytest.raises(sweep.JobError, match="select one value of exponent"):
        sweep.plot.variable(ds, "lyapunov_spectrum")
    for place in (1, [1]):
        ax = sweep.plot.variable(ds.isel(exponent=place), "lyapunov_spectrum", new_axes(), limits=(-2, -1e-9))
        exponent = ds["lyapunov_spectrum"].sel(a=0.2, b=0.3).values[0, 1]
        assert Drawn(ax).at(0.2, 0.3) == colour("viridis", 1 + exponent / 2)
    assert Drawn(sweep.plot.overview(ds)).inside() == {BLUE}


def test_rotation_numbers_have_ticks_at_simple_fractions():
    ds = small_demo()
    ds = ds.assign(rotation_number=(ds["H"] / ds["H"].max() / 2).broadcast_like(ds["regime"]))
    bar = sweep.plot.variable(ds, "rotation_number", new_axes()).figure.axes[1]
    ticks = {label.get_text(): label.get_position()[1] for label in bar.get_yticklabels()}
    assert {"0": 0, "1/4": 0.25, "1/3": 1 / 3, "2/5": 0.4, "1/2": 0.5}.items() <= ticks.items()


def test_the_fatal_shock_is_computed_for_the_picture():
    """Under a constant catch, a stock that is knocked below the lower equilibrium dies."""
    ds = paper_result("threshold_constant_catch", {"initial.x": 2}, H=[0.3, 0.4], T=0)
    low, high = np.transpose([np.sort(np.roots([1, H - 2, H])) for H in (0.3, 0.4)])
    (dots,) = sweep.plot.variable(ds, "fatal_shock", new_axes()).lines
    assert dots.get_ydata() == pytest.approx(1 - low / high, abs=1e-3)


def test_the_number_of_attractors():
    ds = with_regime(small_demo(), "undecided", (small_demo()["H"] > 2) & (small_demo()["start"] == 0))
    for source in (ds, sweep.attractors(ds)):
        ax = sweep.plot.attractors(source, new_axes())
        drawn = Drawn(ax)
        assert drawn.at(0.2, 1) == drawn.at(1.5, 0.5) != drawn.at(0.42, 0.15)
        assert drawn.at(2.1, 1) == MAGENTA
        assert legend_of(ax) == ["1", "2", "undecided"]


@pytest.mark.parametrize(
    ("name", "options", "message"),
    [
        ("mean_yeild", {}, "did you mean 'mean_yield'"),
        ("bands", {}, "bands: .*orbit.bands"),
        ("x_mean", {"cmap": "virdis"}, "did you mean 'viridis'"),
        ("x_mean", {"limits": (0, 1), "log": True}, "above 0"),
        ("x_mean", {"starts": "median"}, "starts: unknown"),
    ],
)
def test_bad_requests(name, options, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.plot.variable(small_demo(), name, new_axes(), **options)
