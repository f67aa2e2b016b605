import numpy as np
import pytest
from matplotlib.colors import to_rgb

import sweep
from tests.orbits import span
from tests.pictures import (
    MAGENTA,
    WHITE,
    Drawn,
    legend_of,
    new_axes,
    paper_result,
    small_demo,
    with_regime,
)


def is_bluish(colour):
    red, _, blue = to_rgb(colour)
    return blue > red + 0.3


def is_dark(colours):
    """The ink, or nearly so where smoothing splits a line."""
    return any(max(to_rgb(colour)) < 0.3 for colour in colours)


def test_cycles_are_drawn_at_their_points_and_nowhere_else():
    """The unharvested 4-cycle is from Hilker & Liz (2020)."""
    ds = paper_result("threshold", T=span(5, 140, 700))
    drawn = Drawn(sweep.plot.orbit_diagram(ds, new_axes()))
    for T, x in [(30, 30), (130, 10.873), (130, 23.451), (130, 91.390), (130, 114.286)]:
        assert is_dark(drawn.near(T, x, 1))
    assert drawn.near(130, 60) == drawn.near(30, 50) == {WHITE}


def test_all_starts_are_drawn():
    ds = paper_result("threshold_constant_catch_collapse", H=span(0.51, 0.53, 500))
    drawn = Drawn(sweep.plot.orbit_diagram(ds, new_axes()))
    equilibrium = (2 - 0.515 + np.sqrt((2 - 0.515) ** 2 - 4 * 0.515)) / 2
    assert any(is_bluish(colour) for colour in drawn.near(0.515, equilibrium, 1))  # as it coexists
    assert len(drawn.near(0.515, 0.25) - {WHITE}) > 3  # the density of chaos in [T - H, T]
    assert drawn.near(0.515, 0.7) == drawn.near(0.527, 0.25) == {WHITE}
    assert is_dark(drawn.near(0.527, 0, 1))


def test_a_logarithmic_scale_shows_deep_troughs():
    ds = paper_result("threshold", r=7, T=span(1499.9, 1500.1, 301))
    ax = sweep.plot.orbit_diagram(ds, new_axes(), log=True)
    assert ax.get_yscale() == "log"
    assert is_dark(Drawn(ax).near(1500, 1.6e-70, 1))


def test_overlays():
    ds = paper_result("threshold", T=[20, 80])
    ax = sweep.plot.orbit_diagram(ds, new_axes(), overlays=["x_mean", "mean_yield", "harvest_frequency"])
    assert legend_of(ax) == ["mean of x", "mean yield", "harvest frequency"]
    assert ax.lines[0].get_ydata()[0] == pytest.approx(20)
    assert ax.figure.axes[1].lines[0].get_ydata().tolist() == [1, 0.5]


def test_pending_orbits_are_left_out_and_undecided_ones_marked():
    ds = paper_result("threshold", T=span(5, 55, 600))
    ds = with_regime(with_regime(ds, "pending", abs(ds["T"] - 30) < 5), "undecided", abs(ds["T"] - 15) < 5)
    ax = sweep.plot.orbit_diagram(ds.chunk(T=200), new_axes())
    assert not is_dark(Drawn(ax).near(30, 30))
    assert MAGENTA in Drawn(ax).near(15, 15, 1)
    assert legend_of(ax) == ["undecided", "pending"]


def test_any_state_variable():
    ds = sweep.run({"model": {"map": "henon"}, "parameters": {"a": span(0, 0.3, 400), "b": 0.3}})
    ax = sweep.plot.orbit_diagram(ds, new_axes(), variable="y")
    assert is_dark(Drawn(ax).near(0.2, 0.3 * (np.sqrt(0.49 + 0.8) - 0.7) / 0.4, 1))


def test_bad_requests():
    with pytest.raises(sweep.JobError, match="exactly one parameter"):
        sweep.plot.orbit_diagram(small_demo())


def test_orbits_whose_states_were_not_recorded_are_measured_again():
    ds = paper_result("threshold", {"record": ["period"]}, T=span(20, 40, 300))
    assert is_dark(Drawn(sweep.plot.orbit_diagram(ds, new_axes())).near(30, 30, 1))


def test_the_yield_can_be_the_variable():
    """At T = 84 the 2-cycle of Hilker & Liz (2020) takes 26.41 every other step."""
    ax = sweep.plot.orbit_diagram(
        paper_result("threshold", T=span(70, 100, 400)), new_axes(), variable="yield"
    )
    drawn = Drawn(ax)
    assert ax.get_ylabel() == "yield"
    assert is_dark(drawn.near(84, 26.41, 1))
    assert is_dark(drawn.near(84, 0, 1))
    assert drawn.near(84, 13.2) == {WHITE}


@pytest.mark.parametrize("palette", ["colour", "grey"])
@pytest.mark.parametrize(
    ("name", "point"),
    [("on_off", {"B": 0.65, "qE": 0.95}), ("proportional_threshold", {"T": 0.75, "q": 0.395})],
)
@pytest.mark.exhaustive_after(1)
def test_coexisting_attractors_differ_in_colour(name, point, palette):
    (fixed, value), (along, middle) = point.items()
    ds = paper_result(name, **{fixed: value, along: span(middle - 0.001, middle + 0.001, 201)})
    with sweep.plot.style(palette=palette):
        drawn = Drawn(sweep.plot.orbit_diagram(ds, new_axes()))
    lowest = sweep.attractors(ds.isel({along: 100}))["x_min"].values[:2]
    first, second = (np.array(min(map(to_rgb, drawn.near(middle, x, 1)), key=sum)) for x in lowest)
    assert np.linalg.norm(first - second) > 0.25
    assert max(first.mean(), second.mean()) < 0.75
