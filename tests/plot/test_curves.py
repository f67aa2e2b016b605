import numpy as np
import pandas as pd
import pytest
from matplotlib.legend import Legend

import sweep
from tests.bifurcation.planes import harvested, named, span
from tests.pictures import legend_of


@pytest.fixture
def table():
    return pd.DataFrame(
        {
            "curve": [0, 0, 1, 1, 1, 1],
            "kind": ["fold"] * 2 + ["border_collision"] * 4,
            "period": 1,
            "word": "R",
            "observable": [True, True, False, True, True, False],
            "H": [0.5, 0.5, 0.1, 0.2, 0.3, 4.0],
            "T": [0.0, 1.0, 1.0, 1.1, 1.2, 1.3],
        }
    )


def legends(ax):
    return [[text.get_text() for text in legend.get_texts()] for legend in ax.findobj(Legend)]


def drawn(ax):
    return [(line.get_xdata().tolist(), line.is_dashed()) for line in ax.lines]


def test_colour_shows_the_kind_and_dashes_what_is_not_observable(table):
    ax = sweep.plot.curves(table)
    assert drawn(ax) == [([0.5, 0.5], False), ([0.1, 0.2], True), ([0.2, 0.3], False), ([0.3, 4.0], True)]
    fold, *collision = (line.get_color() for line in ax.lines)
    assert len(set(collision)) == 1
    assert fold not in collision
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("H", "T")
    assert legends(ax) == [["fold", "border collision", "not observable"]]


def test_subtypes_and_special_points_have_keys_of_their_own(table, tmp_path):
    table.insert(5, "subtype", ["", "", "fold", "fold", "period_adding", "period_adding"])
    table.insert(6, "point", ["", "cusp", "", "", "", ""])
    table.assign(observable=True).to_csv(tmp_path / "curves.csv", index=False)
    ax = sweep.plot.curves(pd.read_csv(tmp_path / "curves.csv"))
    assert [x for x, _ in drawn(ax)] == [[0.5, 0.5], [0.1, 0.2, 0.3], [0.3, 4.0], [0.5]]
    assert len({line.get_color() for line in ax.lines[:3]}) == 3
    assert legend_of(ax) == ["fold", "fold BCB", "period-adding BCB", "cusp"]
    with sweep.plot.style(palette="grey"):
        lines = sweep.plot.curves(table.assign(observable=True)).lines[:3]
    assert (len({line.get_color() for line in lines}), len({line.get_marker() for line in lines})) == (1, 3)


def test_unstable_cycles_of_the_variable_that_is_shown():
    table = sweep.cycles(named("henon", a=[0.5, 0.6], b=0.3), 1)
    a = np.array([0.5, 0.6])
    x = (np.sqrt(0.49 + 4 * a) - 0.7) / (2 * a)
    assert sweep.plot.cycles(table).lines[1].get_ydata() == pytest.approx(x)
    ax = sweep.plot.cycles(table, variable="y")
    assert sweep.plot.cycles(table, ax).lines[3].get_ydata() == pytest.approx(0.3 * x)


def test_unstable_cycles_in_a_portrait():
    job = named("henon", a=1.4, b=0.3)
    table = sweep.cycles(job, 2)
    ax = sweep.plot.cycles(table, sweep.plot.portrait(job, variables=["y", "x"], steps=100))
    assert ax.lines[-1].get_xydata().tolist() == [[y, x] for x, y in table.points[2]]
    assert legend_of(ax)[-2:] == ["unstable, period 1", "unstable, period 2"]


def test_a_line_breaks_where_rows_were_taken_out(table):
    assert drawn(sweep.plot.curves(table[~table.observable])) == [([0.1], True), ([4.0], True)]
    assert not sweep.plot.curves(table[:0]).lines


def test_a_regime_map_keeps_its_view_and_its_legend(table):
    result = sweep.run(
        harvested("beverton_holt", "threshold_constant_catch", r=3, H=span(0, 2), T=span(0, 2))
    )
    ax = sweep.plot.regimes(result, x="T")
    limits, regimes = ax.axis(), legend_of(ax)
    assert sweep.plot.curves(table, ax) is ax
    assert ax.axis() == limits
    assert drawn(ax)[0] == ([0, 1], False)
    assert legend_of(ax) == [*regimes, "fold", "border collision", "not observable"]


def test_unstable_cycles_are_joined_into_dashed_branches():
    ax = sweep.plot.cycles(sweep.cycles(named("logistic", r=np.linspace(2.81, 3.99, 60)), 3))
    # 0, the other fixed point, the 2-cycle, and two 3-cycles
    assert len(ax.lines) == 1 + 1 + 2 + 3 + 3
    assert all(line.is_dashed() and line.get_xdata()[-1] == 3.99 for line in ax.lines)
    r, x = next(line for line in ax.lines if line.get_xdata()[0] == pytest.approx(3.01)).get_data()
    assert x == pytest.approx(1 - 1 / r)
    assert legends(ax) == [["unstable cycle"]]


def test_the_wrong_table(table):
    with pytest.raises(sweep.JobError, match=r"df: expected a table from sweep\.cycles along one axis"):
        sweep.plot.cycles(table)
    with pytest.raises(sweep.JobError, match=r"df: expected a table from sweep\.curves"):
        sweep.plot.curves(sweep.cycles(named("logistic", r=4), 1))
