"""Cycles in several variables, and with seasons and delays."""

import itertools

import numpy as np
import pytest

import sweep
from tests.bifurcation.planes import named, normal_form, several, span


def counts(table):
    return np.bincount(table.period, minlength=2)[1:].tolist()


def test_the_cycles_of_henons_attractor():
    table = sweep.cycles(named("henon", a=1.4, b=0.3), 9)
    assert list(table) == ["period", "points", "multiplier", "stable", "word", "multipliers"]
    assert (table.attrs["complete"], table.attrs["variables"]) == (False, ["x", "y"])
    assert counts(table) == [2, 1, 0, 1, 0, 2, 4, 7, 6]
    assert not table.stable.any()
    for row in table.itertuples():
        x, y = np.transpose(row.points)
        assert np.r_[1 - 1.4 * x**2 + y, 0.3 * x] == pytest.approx(np.roll([x, y], -1, 1).ravel(), abs=1e-13)
        # The small multiplier keeps its digits beside the large one.
        assert np.prod(row.multipliers) == pytest.approx((-0.3) ** row.period, rel=1e-12, abs=0)
        assert row.multiplier == max(row.multipliers, key=abs)


def test_one_variable_is_complete():
    assert sweep.cycles(named("logistic", r=4), 1).attrs["complete"]


def test_every_word_of_a_piecewise_linear_map():
    def is_cycle(word):
        matrix, offset, steps = np.eye(2), np.zeros(2), [np.array([[t, 1], [-0.1, 0]]) for t in word]
        for step in steps:
            matrix, offset = step @ matrix, step @ offset + [1, 0]
        states = itertools.accumulate(
            steps, lambda x, step: step @ x + [1, 0], initial=np.linalg.solve(np.eye(2) - matrix, offset)
        )
        return all((x[0] < 0) == (t == 0.4) for x, t in zip(states, word, strict=False))

    words = [word for period in range(1, 8) for word in itertools.product("LR", repeat=period)]
    least = [word for word in words if all(word < word[k:] + word[:k] for k in range(1, len(word)))]
    expected = {"".join(word) for word in least if is_cycle([0.4 if k == "L" else -30 for k in word])}
    table = sweep.cycles(normal_form(tL=0.4, tR=-30), 7)
    assert len(expected) == 26
    assert sorted(table.word) == sorted(expected)
    for word, points in zip(table.word, table.points, strict=True):
        assert "".join("LR"[x >= 0] for x, _ in points) == word


def test_cycles_on_faces_are_exactly_there():
    job = several({"x": "x*exp(2.3*(1 - x) - y)", "y": "y*exp(1 - y - 3*x)"})
    table = sweep.cycles(job, 2)
    on_faces = table[[not np.all(points) for points in table.points]]
    assert on_faces.points.tolist()[:3] == [((0, 0),), ((0, pytest.approx(1)),), ((pytest.approx(1), 0),)]
    (cycle,) = on_faces[on_faces.period == 2].itertuples()
    assert cycle.stable
    assert np.exp(2 * (1 - 3)) in [pytest.approx(value) for value in cycle.multipliers]  # the mean of x is 1


def test_a_population_has_no_negative_cycles_unless_it_starts_there():
    formulas = {"x": "x*exp(1 - x - y/2)", "y": "y*exp(1 - y - 1.5*x)"}  # they would coexist at (2, -2)
    assert len(sweep.cycles(several(formulas), 1)) == 3
    assert (pytest.approx((2, -2)),) in sweep.cycles(several(formulas, start=-0.1), 1).points.tolist()


@pytest.mark.exhaustive
@pytest.mark.parametrize("K", [1e-4, 1e7])
def test_the_size_of_a_variable_does_not_matter(K):
    job = several({"x": "1 - 1.4*x^2 + y/K", "y": "0.3*K*x"}, K=K).replace({"initial.y": 0})
    assert counts(sweep.cycles(job, 7)) == [2, 1, 0, 1, 0, 2, 4]


def test_along_an_axis_and_exactly_at_bifurcations():
    table = sweep.cycles(named("henon", a=[-0.2, -0.0625, 0, 0.1875, 0.19], b=0.5), 2)
    assert table.groupby("a").period.agg(list).to_dict() == {
        -0.0625: [1],
        0: [1],
        0.1875: [1, 1],
        0.19: [1, 1, 2],
    }


def test_a_delay_has_complex_multipliers_and_plain_points():
    table = sweep.cycles(several({"x": "x*exp(r*(1 - x[-1]))"}, r=0.8), 1)
    assert table.points.tolist() == [(0,), (pytest.approx(1),)]
    assert table.multipliers[1] == pytest.approx((0.5 + 0.55**0.5 * 1j, 0.5 - 0.55**0.5 * 1j))
    assert table.stable.tolist() == [False, True]


def test_a_seasonal_cycle_starts_with_the_season():
    table = sweep.cycles(several({"x": "seasonal(3, 1, 2)*x/(1 + x)"}), 6)
    # 1/x is linear in each step.
    assert table.points.tolist() == [(0, 0, 0), pytest.approx((5 / 7, 5 / 4, 5 / 9))]
    assert table.multiplier.tolist() == pytest.approx([6, 1 / 6])


def test_a_counter_of_ones_own_is_listed_and_has_no_multiplier():
    job = several({"x": "x/2 + k", "k": "mod(k + 1, P)"}, P=2).replace({"initial.k": 0})
    (cycle,) = sweep.cycles(job, 4).itertuples()
    assert np.array(cycle.points) == pytest.approx(np.array([[4 / 3, 0], [2 / 3, 1]]))
    assert cycle.multipliers == (0.25,)


def test_the_cycles_of_a_torus_are_counted_once():
    table = sweep.cycles(several({"x": "mod(2*x + y, 1)", "y": "mod(x + y, 1)"}), 4)
    assert counts(table) == [1, 2, 5, 10]  # the cat map's iterates have 1, 5, 16 and 45 fixed points


def test_a_family_is_reported_and_not_listed():
    with pytest.warns(UserWarning, match="neutral cycles form a family"):
        assert sweep.cycles(several({"x": "(x + y)/2", "y": "(x + y)/2"}), 2).empty


def chain(count):
    return {f"x{k}": f"a*x{k}*(1 - x{(k + 1) % count}) + b" for k in range(count)}


FORCED = {"map": "a*x + b*cos(n)", "time": "n"}
PLANE = {"a": span(0.1, 1), "b": span(0.1, 1)}


@pytest.mark.parametrize(
    ("function", "job", "max_period", "message"),
    [
        ("curves", several(chain(9), **PLANE), 1, "curves need 1 to 8 state variables, .* has 9"),
        ("curves", several({"x": "a*x[-8] + b"}, **PLANE), 1, "each step of a delay as one, .* has 9"),
        ("cycles", named("henon", a=1.4, b=0.3), 40, "too many cycles; it has .* would have about"),
        ("curves", named("henon", a=span(1, 1.5), b=span(0.1, 0.3)), 20, "too many cycles"),
        ("cycles", several({"x": "seasonal(1, 2, 3)*x"}), 2, "max_period: .* season, .* at least 3"),
        ("curves", {"model": FORCED, "parameters": PLANE, "initial": {"x": 1}}, 2, "never repeats"),
        ("cycles", several({"x": "x/2 + k", "k": "mod(k + 1, P)"}, start=0, P=[2, 3]), 4, "parameters.P"),
        ("curves", several({"x": "x - a*x*y + b*y", "y": "y + a*x*y - b*y"}, **PLANE), 1, "conserved"),
        ("cycles", {"model": {"map": "x*normal()"}, "initial": {"x": 1}, "noise": {}}, 1, "random draws"),
    ],
)
@pytest.mark.exhaustive_after(2)
def test_refusals(function, job, max_period, message):
    with pytest.raises(sweep.JobError, match=message):
        getattr(sweep, function)(job, max_period)
