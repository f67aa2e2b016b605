"""Curves of other maps against closed forms, and the interface."""

import numpy as np
import pytest

import sweep
from tests.bifurcation.planes import (
    crossings,
    curve_on,
    ends,
    extent,
    harvested,
    named,
    select,
    span,
    special_points,
    typed,
)

COLLISION = "border_collision"


@pytest.mark.exhaustive
def test_the_skew_tent():
    table = sweep.curves(named("skew_tent", a=span(0.1, 2), b=span(-8, -0.5)), 3)
    assert list(table) == ["curve", "kind", "period", "word", "observable", "subtype", "point", "a", "b"]
    curve_on(select(table, "flip", "LR"), lambda c: c.a * c.b + 1)
    flip = curve_on(select(table, "flip", "LLR"), lambda c: c.a**2 * c.b + 1)
    assert flip.a.max() == pytest.approx((5**0.5 - 1) / 2)  # where the cycle ceases to exist
    # LLR and LRR are born together, on one curve.
    birth = curve_on(select(table, COLLISION), lambda c: c.b + 1 + 1 / c.a)
    assert birth.word.iloc[0] == "LLR"
    # A chaotic attractor is born with them, up to the root of a³ + a² = 1.
    assert extent(birth[birth.observable], "a") == pytest.approx((1 / 7, 0.7548776662))
    escape = curve_on(select(table, "crisis", "L"), lambda c: c.b - c.a / (1 - c.a))
    assert escape.observable.all()


def test_a_smooth_map():
    table = sweep.curves(typed("r*x*(1 - x/K)", r=span(0.5, 4.2), K=span(1, 2)), 3)
    lines = table.groupby("curve").agg({"kind": "first", "period": "first", "observable": "all", "r": "mean"})
    assert lines.to_numpy().tolist() == [
        ["fold", 1, True, pytest.approx(1, abs=1e-9)],
        ["fold", 3, True, pytest.approx(1 + 8**0.5, abs=1e-9)],
        ["flip", 1, True, pytest.approx(3, abs=1e-9)],
        ["flip", 2, True, pytest.approx(1 + 6**0.5, abs=1e-9)],
        ["flip", 3, True, pytest.approx(3.8414990075, abs=1e-9)],
        ["crisis", 1, True, pytest.approx(4, abs=1e-9)],
    ]


def test_the_cusp_of_a_cubic():
    table = sweep.curves(typed("a*x - x^3 + b", a=span(0, 1.8), b=span(-0.5, 0.5)), 1)
    cusp = curve_on(select(table, "fold"), lambda c: 27 * c.b**2 - 4 * (c.a - 1) ** 3)
    assert extent(cusp, "a") == pytest.approx((1, 1.8), abs=1e-4)
    assert cusp.b.min() == pytest.approx(-cusp.b.max())
    assert special_points(cusp) == [("cusp", pytest.approx((1, 0), abs=1e-8))]


@pytest.mark.exhaustive
def test_a_flip_changes_its_criticality_at_a_degenerate_point():
    table = sweep.curves(typed("-a*x + x^2/2 + c*x^3", a=span(0.8, 1.3), c=span(-1, 1)), 1)
    flip = curve_on(select(table, "flip"), lambda c: c.a - 1)
    assert special_points(flip) == [("degenerate", pytest.approx((1, -0.25), abs=1e-8))]
    assert set(flip[flip.c > -0.2499].subtype) == {"supercritical"}
    assert set(flip[flip.c < -0.2501].subtype) == {"subcritical"}


def test_an_axis_keeps_a_name_that_a_newer_column_has():
    table = sweep.curves(typed("point*x*(1 - x/K)", point=span(2.5, 3.2), K=span(1, 2)), 1)
    assert list(table)[-4:] == ["subtype", "point_", "point", "K"]
    assert sweep.plot.curves(table).get_xlabel() == "point"


@pytest.mark.exhaustive
def test_curves_that_lie_close_together_are_kept_apart():
    table = sweep.curves(typed("a*x - b*x^3", a=span(2.1, 3.1), b=span(0.5, 2)), 2)
    curve_on(select(table, "flip", "LL"), lambda c: c.a - 5**0.5)
    assert (table.groupby("curve").a.agg(np.ptp) < 1e-8).all()  # b only scales x, so no line may bend


def test_a_closed_curve():
    table = sweep.curves(typed("x^2 + u^2 + v^2", u=span(-1, 1), v=span(-1, 1)), 1)
    circle = curve_on(table, lambda c: np.hypot(c.u, c.v) - 0.5)
    assert abs(np.diff(np.unwrap(np.arctan2(circle.v, circle.u))).sum()) == pytest.approx(2 * np.pi)
    assert crossings(circle, u=0.3) == pytest.approx([-0.4, 0.4], abs=1e-6)


def test_a_transcritical_away_from_zero():
    table = sweep.curves(typed("x + 0.3*(x - c)*(a - x)", a=span(1, 2), c=span(1.2, 1.7)), 1)
    assert extent(curve_on(select(table, "fold"), lambda c: c.a - c.c), "c") == (1.2, 1.7)
    assert set(table.subtype) == {"transcritical"}


def test_proportional_harvest_of_a_small_stock():
    table = sweep.curves(harvested("ricker", "proportional", K=1e-3, r=span(0.1, 2.4), q=span(0, 0.95)), 2)
    assert table.curve.nunique() == 2
    curve_on(select(table, "fold"), lambda c: c.r + np.log(1 - c.q))
    curve_on(select(table, "flip"), lambda c: c.r + np.log(1 - c.q) - 2)


@pytest.mark.exhaustive
def test_logarithmic_axes():
    decades = span(1e-3, 1e3, log=True)
    table = sweep.curves(harvested("ricker", "threshold", r=2.6, K=decades, T=decades), 2)
    assert table.curve.nunique() == 2
    assert extent(curve_on(table, lambda c: c["T"] / c.K - 1), "K") == pytest.approx((1e-3, 1e3))
    assert curve_on(table, lambda c: c["T"] / c.K - 1.752058, 1e-6).K.min() == 1e-3


@pytest.mark.exhaustive
def test_collapse_under_an_allee_effect():
    job = harvested("ricker_schreiber", "threshold", r=5, K=60, s=span(0.01, 0.04), T=span(0, 200))
    crises = select(sweep.curves(job, 1), "crisis")
    assert crossings(crises[crises.observable], s=0.025) == pytest.approx([130.636261], abs=1e-4)


@pytest.mark.exhaustive
def test_essential_extinction_under_constant_catch():
    job = harvested("ricker_clark", "constant_catch", r=4, K=60, alpha=span(0.5, 0.6), H=span(0, 141))
    table = sweep.curves(job, 1)
    seen = table[table.observable]
    assert crossings(select(seen, "flip"), alpha=0.56) == pytest.approx([7.221111, 121.740099], abs=1e-4)
    assert crossings(select(seen, "fold"), alpha=0.56) == pytest.approx([126.123673], abs=1e-4)
    assert crossings(select(seen, "crisis"), alpha=0.56) == pytest.approx([51.414429, 114.825307], abs=1e-4)
    # The critical orbit meets the floor on whole curves, from edge to edge.
    assert np.isin(ends(select(table, "crisis", "0")), [0.5, 0.6, 141]).any(axis=1).all()


@pytest.mark.parametrize(
    "formula",
    [
        "min(r*x/(1 + x), T)",
        "f = r*x/(1 + x); (f + T - abs(f - T))/2",
        "f = r*x/(1 + x); T if f >= T else (f if x < 0.77 else f)",
    ],
)
@pytest.mark.exhaustive_after(1)
def test_the_spelling_of_a_border_does_not_matter(formula):
    table = sweep.curves(typed(formula, r=span(1.5, 3), T=span(0.1, 2.5)), 1)
    border = curve_on(table[table.kind == COLLISION], lambda c: c["T"] - c.r + 1)
    assert extent(border, "r") == (1.5, 3)
    assert border.observable.all()
    assert select(table, COLLISION).curve.nunique() == 1


def test_the_seam_of_a_circle_is_no_border():
    table = sweep.curves(named("circle", omega=span(-0.3, 0.3), K=span(0.1, 0.9)), 1)
    assert set(table.kind) == {"fold"}
    assert table.curve.nunique() == 2
    assert abs(table.omega).tolist() == pytest.approx((table.K / (2 * np.pi)).tolist(), abs=1e-9)


def test_a_real_jump_by_mod_is_one():
    table = sweep.curves(typed("mod(a*x + b, 1)", a=span(0.2, 0.9), b=span(0.05, 0.95)), 1)
    curve_on(select(table, COLLISION), lambda c: c.a + c.b - 1)


def test_a_plane_without_curves():
    table = sweep.curves(typed("a*x + b", a=span(0, 0.5), b=span(1, 2)), 2)
    assert table.empty
    assert table.dtypes[["curve", "observable", "a"]].tolist() == [int, bool, float]


def test_an_unfinished_curve_is_named(monkeypatch):
    monkeypatch.setattr("sweep.bifurcation.continuation.walk._MAX_STEPS", 4)
    with pytest.warns(UserWarning, match=r"could not follow curve\(s\) 0"):
        table = sweep.curves(typed("x^2 + u^2 + v^2", u=span(-1, 1), v=span(-1, 1)), 1)
    assert 0 in table.attrs["unfinished"]


@pytest.mark.exhaustive
def test_a_result_stands_for_the_part_of_its_job_that_it_holds():
    result = sweep.run(
        harvested("beverton_holt", "threshold_constant_catch", r=[3, 4], H=span(0, 1), T=[0.1, 0.2])
    )
    fold = select(sweep.curves(result.sel(r=4), 1), "fold")
    assert fold.H.to_numpy() == pytest.approx(1)
    assert sweep.cycles(result.sel(r=3, T=0.1, H=0.5), 1).points.tolist() == [
        (0,),
        pytest.approx((0.5,)),
        pytest.approx((1,)),
    ]


@pytest.mark.parametrize(
    ("function", "job", "max_period", "message"),
    [
        ("cycles", named("skew_tent", a=[0, 1], b=[0, 1]), 2, "parameters: cycles need at most 1 axis"),
        ("curves", named("logistic", r=[3, 4]), 2, "parameters: curves need 2 axes, and the job has r"),
        ("curves", named("skew_tent", a=[0, 1], b=[2]), 2, "parameters.b: curves need a range"),
        ("curves", typed("kind*x + b", kind=[0, 1], b=[0, 1]), 2, "parameters.kind: the table has a column"),
        ("cycles", named("logistic", r=4), 0, "max_period: must be at least 1"),
        ("cycles", named("logistic", r=4), 2.5, "max_period: expected a whole number"),
        ("cycles", typed("x + sin(x)"), 1, "model: the map turns or jumps too often"),
    ],
)
def test_bad_input(function, job, max_period, message):
    with pytest.raises(sweep.JobError, match=message):
        getattr(sweep, function)(job, max_period)
