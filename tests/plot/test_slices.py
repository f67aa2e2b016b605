import pytest
from matplotlib.figure import Figure

import sweep
from tests.pictures import BLUE, ORANGE, YELLOW, Drawn, legend_of, paper_result


@pytest.fixture(scope="module")
def cube():
    return paper_result("proportional_threshold_three_axes", {"T.num": 9, "q.num": 7}, r=[1.5, 2.2, 2.6])


@pytest.mark.exhaustive
def test_a_map_for_each_value_of_the_shortest_axis(cube):
    axes = sweep.plot.slices(cube)
    assert [ax.get_title() for ax in axes] == ["r = 1.5", "r = 2.2", "r = 2.6"]
    assert [Drawn(ax).at(3, 0.5) for ax in axes] == [BLUE, ORANGE, YELLOW]
    assert legend_of(axes[0].figure)[:3] == ["period 1", "period 2", "period 4"]


def test_a_variable_has_one_scale_on_the_axes_given(cube):
    given = Figure().subplots(2)
    axes = sweep.plot.slices(cube, given, along="r", variable="x_max")
    assert list(axes) == list(given)
    assert len(axes[0].figure.axes) == 3
    assert axes[0].figure.axes[2].get_ylim() == pytest.approx((0, cube["x_max"].max().item()))
    assert Drawn(axes[0]).at(3, 0.5) != Drawn(axes[1]).at(3, 0.5)
