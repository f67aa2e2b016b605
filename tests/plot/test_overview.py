import pytest

import sweep
from tests.orbits import span
from tests.pictures import Drawn, forced_job, paper_job, sides, with_regime

CATCH = paper_job("threshold_constant_catch", H=0.83, T=1.5)
HENON = sweep.Job(model={"map": "henon"}, parameters={"a": 1.4, "b": 0.3})
FORCED = forced_job()
FEW, MANY = span(0.6, 1.6, 5), {"initial.x": span(0.1, 1, 20)}

CASES = {
    "a point": (CATCH, ("x", "F(x)")),
    "a point with many starts": (CATCH.replace(MANY), ("x", "")),
    "a point of two variables": (HENON, ("x", "y")),
    "a plane of starts": (HENON.replace({**MANY, "initial.y": FEW}), ("x", "y")),
    "one axis": (CATCH.replace(H=FEW), ("H", "x")),
    "one axis with many starts": (CATCH.replace(MANY, H=FEW), ("H", "x")),
    "two axes": (CATCH.replace(H=FEW, T=FEW), ("H", "T")),
    "two axes and one of one value": (CATCH.replace(r=[3], H=FEW, T=FEW), ("H", "T")),
    "three axes": (CATCH.replace(r=[2, 3], H=FEW, T=FEW), ("H", "T")),
    "one axis, regimes only": (CATCH.replace({"record": ["regime"]}, H=FEW), ("H", "")),
    "a point, regimes only": (CATCH.replace({"record": ["regime"]}), ("x", "F(x)")),
    "a point of a forced map with a delay": (FORCED, ("x[-1]", "x")),
    "one axis of it": (FORCED.replace(r=FEW), ("r", "x")),
    "two axes of it": (FORCED.replace(r=FEW, a=[0, 0.1]), ("r", "a")),
    "its basins": (FORCED.replace(MANY), ("x", "")),
    "one followed axis": (CATCH.replace({**MANY, "orbit.follow": "H"}, H=FEW), ("H", "x")),
    "a point that diverges": (HENON.replace(a=3), ("x", "y")),
    "one axis that diverges": (HENON.replace(a=[3, 4]), ("a", "x")),
    "two axes that diverge": (HENON.replace(a=[3, 4], b=[0.3, 0.4]), ("a", "b")),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", CASES)
@pytest.mark.exhaustive_after(4)
def test_the_picture_fits_and_nothing_is_clipped(case):
    job, labels = CASES[case]
    ax = sweep.plot.overview(sweep.run(job))
    Drawn(ax)
    assert sides(ax) == labels
    drawn, page = ax.figure.get_tightbbox(), ax.figure.bbox_inches.padded(0.02)
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("case", ["a plane of starts", "one axis", "three axes"])
def test_a_result_that_is_all_pending(case):
    ds = sweep.run(CASES[case][0])
    figure = sweep.plot.overview(with_regime(ds, "pending", ds["regime"] >= 0)).figure
    legend = figure.legends[0] if figure.legends else figure.axes[0].get_legend()
    assert legend.get_texts()[0].get_text() == "pending"
