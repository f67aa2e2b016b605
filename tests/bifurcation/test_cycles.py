import numpy as np
import pytest

import sweep
from tests.bifurcation.planes import harvested, named, span, typed

NECKLACES = [1, 1, 2, 3, 6, 9, 18, 30]


def living(job, max_period):
    """The cycles other than 0."""
    table = sweep.cycles(job, max_period)
    return table[table.points.map(any)]


def counts(table):
    return np.bincount(table.period)[1:].tolist()


def catch(H, T):
    return harvested("beverton_holt", "threshold_constant_catch", r=3, H=H, T=T)


def test_the_full_logistic_map_has_every_cycle():
    table = living(named("logistic", r=4), 8)
    assert counts(table) == NECKLACES
    assert abs(table.multiplier).tolist() == pytest.approx((2.0**table.period).tolist(), rel=1e-8)
    assert not table.stable.any()
    for points in map(np.array, table.points):
        assert 4 * points * (1 - points) == pytest.approx(np.roll(points, -1), abs=1e-11)


@pytest.mark.parametrize(
    "job",
    [
        typed("4*x*(1 - x/K)", 20, K=60),
        typed("4*x*(1 - x/K)", 3e-4, K=1e-3),
        typed("4*x*(1 - x/K)", 0.3, K=1e6),
        typed("5*x*(1 - x)"),
        typed("2*min(x, 1 - x)"),
        typed("1 - abs(2*x - 1)"),
        typed("where(x < 0.5, 2*x, 2 - 2*x)"),
        typed("2*x*(x < 0.5) + (2 - 2*x)*(x >= 0.5)"),
        typed("max(0, 4*x*(1 - x))"),
        harvested("quadratic", "none", r=4),
    ],
)
@pytest.mark.exhaustive_after(2)
def test_so_has_any_full_one_humped_map_at_any_scale(job):
    assert counts(living(job, 8)) == NECKLACES


def test_a_circle_map_has_no_cycle_at_the_seam_twice():
    table = sweep.cycles(typed("mod(2*x, 1)"), 5)
    assert counts(table) == NECKLACES[:5]
    assert table.points[1] == pytest.approx((1 / 3, 2 / 3))


def test_columns_and_the_order_of_points():
    table = sweep.cycles(named("skew_tent", a=0.5, b=-4), 3)
    assert list(table) == ["period", "points", "multiplier", "stable", "word"]
    assert table.word.tolist() == ["R", "LR", "LLR", "LRR"]
    assert table.multiplier.tolist() == [-4, -2, -1, 8]
    assert table.points[2] == pytest.approx((-2.5, -0.25, 0.875))


def test_along_an_axis():
    table = living(named("logistic", r=[3.2, 2.5, 2]), 2)
    assert table.r.tolist() == [3.2, 3.2, 2.5, 2]
    assert table.multiplier.tolist() == pytest.approx([-1.2, 4 + 2 * 3.2 - 3.2**2, -0.5, 0])
    assert table.stable.tolist() == [False, True, True, True]


@pytest.mark.exhaustive
def test_a_long_axis_is_split_and_joined(monkeypatch):
    job = named("logistic", r=span(3.5, 4))
    whole = sweep.cycles(job, 5)
    monkeypatch.setattr("sweep.bifurcation.laps.search.MAX_LAPS", 200)
    assert sweep.cycles(job, 5).equals(whole)
    with pytest.raises(sweep.JobError, match="max_period: the map has too many cycles"):
        sweep.cycles(job, 12)


@pytest.mark.parametrize(
    ("H", "T", "words"),
    [
        (0.4, 1.5, ["R"]),
        (0.5, 1.5, ["R"]),  # on the border, which belongs to R
        (0.8, 1.5, []),  # the 2-cycle would need L on the border
        (0.83, 1.5, ["LR"]),  # F(x) - x changes sign at the jump, and both fixed points are virtual
        (1, 1.5, ["LR"]),  # at once on the fold and on the border
        (0.52, 0, ["R", "R"]),
    ],
)
def test_jumps_and_virtual_cycles_are_no_cycles(H, T, words):
    assert living(catch(H, T), 2).word.tolist() == words


@pytest.mark.parametrize(("H", "T", "period"), [(0.77, 1.5, 7), (0.54, 1.4, 10)])
def test_long_stable_cycles(H, T, period):
    assert living(catch(H, T), period).query("stable").period.tolist() == [period]


@pytest.mark.parametrize(("shift", "count"), [(-1e-12, 2), (0, 1), (1e-12, 0)])
def test_at_a_fold(shift, count):
    table = living(catch((3**0.5 - 1) ** 2 + shift, 0), 4)
    assert [points[0] for points in table.points] == pytest.approx([3**0.5 - 1] * count, abs=1e-5)


@pytest.mark.parametrize(("r", "periods"), [(3 - 1e-8, [1]), (3, [1]), (3 + 1e-8, [1, 2])])
def test_at_a_flip(r, periods):
    assert living(named("logistic", r=r), 4).period.tolist() == periods


def test_a_flat_top_that_ends_on_the_fixed_point():
    table = living(harvested("ricker", "threshold", r=2.6, K=60, T=60), 4)
    assert (table.points.tolist(), table.multiplier.tolist()) == ([(pytest.approx(60),)], [0])


@pytest.mark.exhaustive
def test_deep_troughs():
    table = living(harvested("ricker", "none", r=7), 8)
    assert counts(table)[:4] == NECKLACES[:4]
    for points in map(np.array, table.points):
        assert points.mean() == pytest.approx(1)  # true of every cycle of the Ricker map


def test_an_allee_threshold():
    table = sweep.cycles(harvested("ricker_schreiber", "none", r=5, K=60, s=0.025), 1)
    assert [points[0] for points in table.points] == pytest.approx([0, 0.277744, 53.279406], abs=1e-6)
    assert table.stable.tolist() == [True, False, False]


def test_the_floor():
    table = sweep.cycles(harvested("beverton_holt", "constant_catch", r=3, H=1), 3)
    assert table.to_numpy().tolist() == [[1, (0,), 0, True, "0"]]
    restocked = typed("max(0, 1 - 3*x)")
    assert sweep.cycles(restocked, 2).points.map(sorted).tolist() == [[0.25], [0, 1]]


@pytest.mark.parametrize(
    ("formula", "fixed_points"),
    [
        ("1 + 1/x", [(1 - 5**0.5) / 2, (1 + 5**0.5) / 2]),
        ("x + 1/(x - 2)", []),
        ("sqrt(x - 1) + 0.99", [1.49 - 0.24**0.5, 1.49 + 0.24**0.5]),
        ("x - x*log(x)", [1]),
        ("x + 1", []),
        ("(x + 1)/2 if x < 2 else 1/(x - 1)", [1]),  # on a pole of the branch that is not in use
        ("(x + 1)/2 if x <= 1 else 2 + 1/(x - 1)", [1, (3 + 5**0.5) / 2]),
        ("x/2 + sin(x)", [-1.895494267033981, 0, 1.895494267033981]),
        ("log1p(x) + 1 - log(2)", [-0.5936242600400402, 1]),
        ("asin(x)/2", [0]),
        ("sign(x)/2 + x/2", [-1, 0, 1]),
        ("cos(x)", [0.7390851332151607]),
    ],
)
@pytest.mark.filterwarnings("error")
def test_poles_and_limited_domains(formula, fixed_points):
    table = sweep.cycles(typed(formula), 1)
    assert [points[0] for points in table.points] == pytest.approx(fixed_points)


def test_a_continuum_is_reported_and_not_listed():
    with pytest.warns(UserWarning, match="neutral cycles fill an interval at b = -1;"):
        table = sweep.cycles(named("skew_tent", a=0.5, b=[-1, -0.5]), 2)
    assert table.query("period == 1").points.tolist() == [(0.5,), (pytest.approx(2 / 3),)]
    assert "RR" not in table.word.tolist()
