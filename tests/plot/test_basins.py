import numpy as np
import pytest
from matplotlib.colors import to_hex

import sweep
from tests.orbits import span
from tests.pictures import (
    BLACK,
    CREAM,
    DEEP_BLUE,
    ORANGE,
    YELLOW,
    Drawn,
    legend_of,
    new_axes,
    paper_result,
    sides,
    small_demo,
)


def test_over_a_parameter_and_the_start():
    """Figure 13 of Bischi, Lamantia & Tramontana (2014)."""
    ds = paper_result("on_off_basins", {"initial.x": span(0.9, 0.1, 9)}, qE=[0.9, 0.95])
    ax = sweep.plot.basins(ds, new_axes())
    drawn = Drawn(ax)
    assert sides(ax) == ("qE", "x")
    assert ax.get_ylabel().startswith("initial ")
    assert [drawn.at(0.95, 0.3), drawn.at(0.95, 0.1), drawn.at(0.9, 0.1)] == [YELLOW, DEEP_BLUE, YELLOW]
    assert Drawn(sweep.plot.basins(ds, new_axes(), x="x")).at(0.1, 0.95) == DEEP_BLUE


def test_attractors_of_one_period_differ_in_shade():
    ds = paper_result("proportional_threshold", {"initial.x": span(0.05, 1.9, 38)}, T=0.75, q=0.395)
    ax = sweep.plot.basins(ds, new_axes())
    drawn = Drawn(ax)
    lower = (ds["x_min"] < ds["x_min"].mean()).values
    assert [drawn.at(x, 0) == ORANGE for x in ds["x_start"].values] == lower.tolist()
    assert legend_of(ax) == ["period 2", "period, no. 2 2"]


def test_over_two_variables_of_a_lazy_result():
    initial = {"x": span(-2, 2, 21), "y": span(-0.5, 0.5, 11)}
    ds = sweep.run({"model": {"map": "henon"}, "parameters": {"a": 1.4, "b": 0.3}, "initial": initial})
    drawn = Drawn(sweep.plot.basins(ds.chunk(start=50), new_axes()))
    shown = [drawn.at(x, y) for x, y in zip(ds["x_start"].values, ds["y_start"].values, strict=True)]
    assert shown == np.where(ds["x_max"].isnull(), CREAM, BLACK).tolist()
    assert set(shown) == {CREAM, BLACK}


def test_drawn_starts_are_dots_where_they_fell():
    draws = {"initial.x": {"low": 0.01, "high": 0.9, "num": 12, "seed": 3}}
    ds = paper_result("on_off_basins", draws, qE=[0.93, 0.95, 0.97]).isel(qE=[2, 1])
    (dots,) = sweep.plot.basins(ds, new_axes()).collections
    for (qE, x), colour in zip(dots.get_offsets(), dots.get_facecolors(), strict=True):
        period = sweep.orbit(ds, 0, qE=qE, x=x).attrs["period"]
        assert to_hex(colour) == {4: YELLOW, 5: DEEP_BLUE}[period]


def test_bad_requests():
    with pytest.raises(sweep.JobError, match="H, T, x all vary"):
        sweep.plot.basins(small_demo())
    with pytest.raises(sweep.JobError, match="one start"):
        sweep.plot.basins(small_demo().isel(T=0, start=0))
