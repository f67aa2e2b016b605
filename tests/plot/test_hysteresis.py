"""The grazing model collapses at c = 2.60437 going up, and recovers at 1.78723 going down."""

import numpy as np
import pytest
from matplotlib.colors import to_hex
from matplotlib.patches import FancyArrowPatch

import sweep
from sweep.plot import palette
from tests.orbits import span
from tests.pictures import BLUE, Drawn, legend_of, new_axes, paper_result

UP, DOWN = palette.COLOUR.directions


def stocks(c):
    """The positive equilibria, lowest first."""
    roots = np.roots([-0.1, 1, -0.1 - c, 1])
    return np.sort(roots[abs(roots.imag) < 1e-3].real)


@pytest.mark.parametrize("axis", [span(1, 3, 401), span(3, 1, 401)], ids=["ascending", "descending"])
@pytest.mark.exhaustive_after(1)
def test_a_loop_has_its_two_branches_and_an_arrow_at_each_jump(axis):
    ax = sweep.plot.orbit_diagram(paper_result("grazing_hysteresis", c=axis), new_axes())
    drawn = Drawn(ax)
    arrows = {to_hex(arrow.get_edgecolor()): arrow._posA_posB for arrow in ax.findobj(FancyArrowPatch)}
    assert len(ax.findobj(FancyArrowPatch)) == 2
    (c, before), (_, after) = arrows[UP]
    assert c == pytest.approx(2.60437, abs=0.005)
    assert (before, after) == pytest.approx((stocks(2.6)[-1], stocks(2.605)[0]), rel=0.01)
    (c, before), (_, after) = arrows[DOWN]
    assert c == pytest.approx(1.78723, abs=0.005)
    assert after > 5 * before
    assert UP in drawn.near(2.2, stocks(2.2)[-1], 3) | drawn.near(2.25, stocks(2.25)[-1], 12)
    assert DOWN in drawn.near(2.2, stocks(2.2)[0], 12)
    assert not {UP, DOWN} & drawn.near(1.4, stocks(1.4)[0], 12)
    assert legend_of(ax) == ["c rising", "c falling"]


@pytest.mark.exhaustive
def test_windows_in_chaos_are_no_jumps():
    ds = paper_result("threshold", {"orbit.follow": "r"}, T=500, r=span(2.4, 3.3, 150))
    assert not sweep.plot.orbit_diagram(ds, new_axes(), points=512).findobj(FancyArrowPatch)


def test_a_map_outlines_where_the_directions_differ_or_shows_one():
    ds = paper_result("grazing_hysteresis", c=span(1, 3, 41))
    ax = sweep.plot.regimes(ds, new_axes())
    drawn = Drawn(ax)
    assert legend_of(ax) == ["period 1", "up and down differ"]
    assert drawn.near(1.6, 0) == drawn.near(2.8, 0) == {BLUE} != drawn.near(2.2, 0)
    assert palette.INK in drawn.near(1.775, 0, 2) & drawn.near(2.625, 0, 2)
    assert Drawn(sweep.plot.regimes(ds, new_axes(), direction="down")).inside() == {BLUE}


def test_a_followed_cell_shows_the_attractors_that_its_lines_are_on():
    cell = paper_result("grazing_hysteresis", c=span(1, 3, 41)).sel(c=2.2, method="nearest")
    ends = [line.get_ydata()[-1] for line in sweep.plot.time_series(cell, new_axes()).lines]
    assert ends == pytest.approx(stocks(2.2)[[-1, 0]])
    with pytest.raises(sweep.JobError, match=r"basins: under orbit\.follow"):
        sweep.plot.basins(cell)
