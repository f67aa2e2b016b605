"""Curves in several variables, against closed forms and plain iteration."""

import numpy as np
import pytest

import sweep
from tests.bifurcation.planes import (
    crossings,
    curve_on,
    extent,
    named,
    normal_form,
    select,
    several,
    span,
    special_points,
)

COLLISION = "border_collision"


def exactly(*values):
    return pytest.approx(values, abs=1e-8)


@pytest.mark.exhaustive
def test_henon():
    table = sweep.curves(named("henon", a=span(-0.3, 1.2), b=span(0.1, 0.3)), 2)
    assert table.groupby("curve").kind.first().tolist() == ["fold", "flip", "flip"]
    assert table.observable.all()
    assert table.attrs["unfinished"] == []
    curve_on(select(table, "fold"), lambda c: c.a + (1 - c.b) ** 2 / 4)
    curve_on(select(table, "flip", "L"), lambda c: c.a - 3 * (1 - c.b) ** 2 / 4)
    assert tuple(select(table, "flip", "LL").query("b == 0.3").a) == exactly(0.9125)
    assert set(select(table, "flip").subtype) == {"supercritical"}


def test_the_delayed_logistic_map():
    job = several({"x": "r*x*(1 - y) + e", "y": "x"}, r=span(0.8, 3.5), e=span(-0.5, 1.4))
    table = sweep.curves(job, 1)
    circle = curve_on(select(table, "neimark_sacker"), lambda c: c.e - (2 / c.r - 1))
    # Beyond r = 3 the same equation holds at a neutral saddle.
    assert select(table, "neimark_sacker").r.max() == pytest.approx(3, abs=1e-8)
    assert special_points(circle) == [("1:1", exactly(3, -1 / 3)), ("1:4", exactly(1, 1))]
    assert set(circle[circle.r.between(1.9, 2.1)].subtype) == {"supercritical"}
    fold = select(table, "fold")
    assert special_points(fold) == [("1:1", exactly(3, -1 / 3))]
    assert extent(fold[fold.observable], "r") == exactly(0.8, 3)


@pytest.mark.exhaustive
def test_the_border_collision_normal_form():
    table = sweep.curves(normal_form(tL=span(0.4, 0.8), tR=span(-20, -1.5)), 3)
    edge = table.query("period == 3 and tL == 0.4")
    assert edge.kind.tolist() == ["flip", COLLISION]
    assert tuple(edge.tR) == exactly(-15.35, -2.62)
    assert edge.subtype.tolist() == ["degenerate", "fold"]
    assert edge.observable.all()


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("tL", "tR"), [(0.4, -0.5), (0.4, -1.5), (-0.8, -2), (0.4, 2), (1.3, -1.6), (1.8, -3)]
)
def test_a_collision_is_observable_if_iteration_finds_an_attractor(tL, tR):
    formulas = {"x": "(tL if x < 0 else tR)*x + y + mu", "y": "-0.1*x"}
    table = sweep.curves(several(formulas, tR=tR, tL=span(tL, tL + 0.01), mu=span(-1, 1.3)), 1)
    collision = select(table, COLLISION)
    x, y, mu = np.zeros(2), np.zeros(2), np.array([-1, 1])
    for _ in range(300):
        x, y = np.where(x < 0, tL, tR) * x + y + mu, -0.1 * x
    assert set(collision.observable) == {(abs(x) < 1e3).any()}
    subtypes = {-0.5: "persistence", -1.5: "period_doubling", -2: "period_doubling_subcritical"}
    assert set(collision.subtype) == {subtypes.get(tR, "fold")}


@pytest.mark.exhaustive
def test_the_sign_of_the_cubic_term_decides_at_a_neimark_sacker_bifurcation():
    # z -> z exp(it) (1 + m + c|z|²), seen in coordinates that are bent, so that there are quadratic terms.
    start = "u = x; v = y - x^2; g = 1 + m + c*(u^2 + v^2); p = g*(u*cos(1) - v*sin(1)); "
    formulas = {"x": start + "p", "y": start + "g*(u*sin(1) + v*cos(1)) + p^2"}
    circle = select(sweep.curves(several(formulas, m=span(-0.2, 0.3), c=span(-1, 0.7)), 1), "neimark_sacker")
    assert special_points(circle) == [("degenerate", exactly(0, 0))]
    assert set(circle[circle.c < -1e-6].subtype) == {"supercritical"}
    assert set(circle[circle.c > 1e-6].subtype) == {"subcritical"}


@pytest.mark.exhaustive
def test_invasion_boundaries():
    formulas = {"x": "x*exp(r*(1 - x - y/2))", "y": "y*exp(1 - y - b*x)"}
    table = sweep.curves(several(formulas, r=span(1.5, 2.4), b=span(0.6, 1.5)), 2)
    # y can invade x while b < 1, whether x rests or cycles, as the mean of x is 1.
    for period, seen in ((1, (1.5, 2)), (2, (2, 2.4))):
        invasion = curve_on(select(table, "fold").query(f"period == {period}"), lambda c: c.b - 1)
        assert set(invasion.subtype) == {"transcritical"}
        assert extent(invasion[invasion.observable], "r") == pytest.approx(seen, abs=1e-6)
    flip = curve_on(select(table, "flip"), lambda c: c.r - 2)
    assert special_points(flip) == [("fold_flip", exactly(2, 1))]
    assert extent(flip[flip.observable], "b") == exactly(1, 1.5)


@pytest.mark.exhaustive
def test_a_symmetry_breaks_in_a_pitchfork():
    formulas = {"x": "a/(1 + y^4) + b*x", "y": "a/(1 + x^4) + b*y"}
    table = sweep.curves(several(formulas, a=span(0.4, 1.2), b=span(0.1, 0.4)), 1)
    pitchfork = curve_on(select(table, "fold"), lambda c: c.a / (1 - c.b) - 4 / 3 * 3**-0.25)
    assert set(pitchfork.subtype) == {"pitchfork"}


@pytest.mark.exhaustive
def test_a_ring_of_equal_patches_flips_two_multipliers_at_once():
    grown = "; ".join(f"f{v} = {v}*exp(r*(1 - {v}))" for v in "xyz")
    formulas = {v: f"{grown}; (1 - d)*f{v} + d*(fx + fy + fz)/3" for v in "xyz"}
    table = sweep.curves(several(formulas, r=span(1.5, 2.5), d=span(0.05, 0.3)), 1)
    assert set(table.kind) == {"flip"}
    assert curve_on(table, lambda c: c.r - 2).observable.all()
    assert not curve_on(table, lambda c: (1 - c.d) * (c.r - 1) - 1).observable.any()


@pytest.mark.exhaustive
def test_a_delay():
    table = sweep.curves(several({"x": "x*exp(r*(1 - x[-2]))*(1 - q)"}, r=span(0.1, 1.2), q=span(0, 0.6)), 1)
    curve_on(select(table, "fold"), lambda c: c.r + np.log(1 - c.q))
    # Levin and May's bound for a delay of 2.
    curve_on(select(table, "neimark_sacker"), lambda c: c.r + np.log(1 - c.q) - 2 * np.cos(2 * np.pi / 5))


@pytest.mark.exhaustive
def test_a_season_with_a_threshold():
    job = several({"x": "f = r*x/(1 + x); seasonal(min(f, T), f/2)"}, r=span(1.1, 3), T=span(0.1, 0.6))
    table = sweep.curves(job, 2)
    assert set(table.period) == {2}
    curve_on(select(table, "fold"), lambda c: c.r - 2**0.5)
    collision = curve_on(select(table, COLLISION), lambda c: c["T"] - (c.r**2 - 2) / (2 + c.r))
    assert extent(collision, "T") == (0.1, 0.6)
    assert set(collision.subtype) == {"persistence"}


@pytest.mark.exhaustive
def test_the_seam_of_a_cylinder_is_no_border():
    formulas = {"t": "mod(t + w + p/2 - K*sin(2*pi*t), 1)", "p": "p/2 - K*sin(2*pi*t)"}
    table = sweep.curves(several(formulas, w=span(-0.3, 0.3), K=span(0.02, 0.1)), 1)
    assert table.groupby("curve").kind.first().tolist() == ["fold", "fold"]
    assert tuple(abs(table.w)) == exactly(*2 * table.K)


@pytest.mark.exhaustive
@pytest.mark.parametrize(
    ("function", "slope"),
    [
        ("erf(x)", lambda x: 2 / np.pi**0.5 * np.exp(-(x**2))),
        (
            "atan2(x, 2) + log1p(x^2) + log2(2 + x^2)",
            lambda x: 2 / (4 + x**2) + 2 * x / (1 + x**2) + 2 * x / (2 + x**2) / np.log(2),
        ),
        (
            "1 - exp(-x) + asin(x/9) + tan(x/9)*sign(x)",
            lambda x: np.exp(-x) + (81 - x**2) ** -0.5 + np.cos(x / 9) ** -2 / 9,
        ),
    ],
)
def test_any_function_can_be_differentiated(function, slope):
    # x = c is always fixed, with the multipliers of [[-a slope, 1], [1/4, 0]].
    formulas = {
        "x": f"c - a*({function} - ({function.replace('x', 'c').replace('ecp', 'exp')})) + y",
        "y": "(x - c)/4",
    }
    table = sweep.curves(several(formulas, start=0.5, a=span(0.3, 1.5), c=span(0.4, 0.6)), 1)
    curve_on(select(table, "flip"), lambda c: c.a * slope(c.c) - 0.75)


@pytest.mark.exhaustive
def test_a_tongue_is_rooted_on_the_neimark_sacker_curve():
    table = sweep.curves(named("beddington", r=span(1.8, 2.1), a=span(3.1, 3.5)), 5)
    circle, tongue = select(table, "neimark_sacker"), select(table, "fold", "LLLLL")
    assert tongue.curve.nunique() == 2
    assert table.attrs["unfinished"] == []
    assert special_points(tongue) == []
    for _, side in tongue.groupby("curve"):
        tip = side.loc[side.a.idxmin()]
        assert crossings(circle, r=tip.r) == pytest.approx([tip.a], abs=1e-4)


@pytest.mark.exhaustive
def test_a_result_leads_to_a_window_that_the_survey_passes_over():
    # Only in a small disc is there a fixed point, and nothing outside the disc points to it.
    inside = "x/2 + 1.5 - 1e6*(u^2 + v^2) + y if x > 1 else -x^2 - 2"
    formulas = {"x": f"({inside}) if u^2 + v^2 < 4e-6 else 2 + x^2", "y": "y/2"}
    axis = {"start": -1, "stop": 2, "num": 301}
    job = several(formulas, start=2, u=axis, v=axis)
    assert sweep.curves(job, 1).empty
    circle = curve_on(sweep.curves(sweep.run(job), 1), lambda c: np.hypot(c.u, c.v) - 1e-3)
    assert circle.observable.all()


def test_a_progress_bar(capsys):
    sweep.curves(named("henon", a=span(0, 0.1), b=span(0.1, 0.3)), 1, progress=True)
    assert "100%" in capsys.readouterr().err
