"""Seasons, delays, samplers and rules on whole maps, as graphs: nothing here compiles a kernel."""

import math

import numpy as np
import pytest

from sweep import Job, JobError
from sweep.formula.evaluation import evaluate
from sweep.job.model_table import read_model
from sweep.model.branches import letter
from sweep.model.roles import Role


def path(table, parameters, initial, steps):
    """The reported variables and the yield of each step, by the model's graphs."""
    job = Job(model=table, parameters=parameters, initial=initial)
    model, rows = job.model, []
    state = job.starts.values(np.arange(1), np.zeros((), int), job.fixed)[:, 0]
    for _ in range(steps):
        values = job.fixed | dict(zip(model.variables, state, strict=True))
        state = evaluate(model.updates, values)
        rows.append([*state[: len(model.reported)], *evaluate(model.expressions[len(state) :], values)])
    return np.array(rows).T


@pytest.mark.parametrize(
    ("table", "season", "forcing"),
    [
        ({"map": "x + n", "time": "n"}, 0, lambda n: n),
        ({"map": "x + year", "time": "year", "season": 5}, 5, lambda n: n % 5),
        ({"map": "x + n + 1", "time": "n", "season": 1}, 1, lambda n: 1),
        ({"map": "x + seasonal(3, 3, 5, 3)"}, 4, lambda n: (3, 3, 5, 3)[n % 4]),
        ({"map": "x + seasonal(0, 1) + seasonal(0, 10, 20)"}, 6, lambda n: n % 2 + 10 * (n % 3)),
        ({"map": "x + seasonal(1, seasonal(2, 3, 4))"}, 6, lambda n: 2 + n % 3 if n % 2 else 1),
        ({"map": "x + n*seasonal(1, 2)", "time": "n", "season": 3}, 6, lambda n: n % 3 * (1 + n % 2)),
        ({"map": "x + n*seasonal(1, 2)", "time": "n"}, 0, lambda n: n * (1 + n % 2)),
        ({"growth": "x + a", "define": {"a": "2*t"}, "time": "t", "season": 4}, 4, lambda n: 2 * (n % 4)),
    ],
    ids=lambda value: str(value) if isinstance(value, dict) else "",
)
def test_time_and_seasons(table, season, forcing):
    assert read_model(table).season == season
    assert path(table, {}, {"x": 0}, 14)[0].tolist() == np.cumsum([forcing(n) for n in range(14)]).tolist()


def test_delays_and_seasons_in_every_formula():
    table = {
        "map": {"x": "x[n]*exp(g)", "y": "y[t-1]/2 + x[-1]"},
        "define": {"g": "seasonal(1, 2) - x[k-2]"},
        "yield": "k*y[-3]",
        "time": "k",
        "season": 2,
    }
    x, y, yields = [0.1, 0.3, 0.3], [0.6] * 4, []
    for k in range(9):
        yields.append(k % 2 * y[-4])
        x, y = [*x, x[-1] * math.exp(1 + k % 2 - x[-3])], [*y, y[-2] / 2 + x[-2]]
    found = path(table, {}, {"x": 0.3, "y": "2*x[-1]", "x[-2]": "x/3"}, 9)
    np.testing.assert_allclose(found, [x[3:], y[4:], yields], rtol=1e-13)
    model = read_model(table)
    assert model.reported == ("x", "y")
    assert model.roles == (*[Role.STOCK] * 2, *[Role.HISTORY] * 5, Role.CLOCK)


def test_a_delayed_and_seasonal_rule_keeps_its_floors():
    model = read_model({"growth": "x[-1]*(1 - exp(-x)) - c", "rule": "f - seasonal(H, 0)*x[-2]"})
    assert len(model.floors) == len(model.borders) == 2
    assert model.parameters == ("H", "c")


@pytest.mark.parametrize(
    ("update", "season"),
    [
        ("mod(k + 1, 4)", 4),
        ("(1 + k) % 12", 12),
        ("mod(k, 3) + 1", 3),
        ("mod(k + 2, 6)", 3),
        ("mod(k - 1, 2*3)", 6),
        ("mod(k + 1/12, 1)", 12),
        ("mod(k + 1, 365.25)", 1),
        ("k + 1", 0),
        ("k + dt", 0),
        ("mod(k + 1, P)", 1),
        ("k + 1 if k < 3 else 0", 1),
        ("1 - k", 1),
        ("-k", 1),
    ],
)
def test_a_counter_is_a_clock(update, season):
    model = read_model({"map": {"x": "x*k", "k": update}})
    assert (model.clocks, model.season, model.reported) == (("k",), season, ("x", "k"))


@pytest.mark.parametrize(
    "update",
    [
        "k",
        "k/2",
        "k + k",
        "mod(2*k, 5)",
        "mod(k + omega, 1)",
        "k + x",
        "mod(k + 1/sqrt(2), 1)",
        "k + seasonal(1, 2)",
        "k + k[-1]",
        "k + normal()",
        "max(k - H, 0)",
    ],
)
def test_other_variables_are_not(update):
    assert "k" not in read_model({"map": {"x": "x*k", "k": update}}).clocks


@pytest.mark.parametrize("start", [0, 0.3, -7])
def test_a_phase_repeats_exactly(start):
    table = {"map": {"x": "x*cos(p)", "p": "mod(p + 2*pi*5/12, 2*pi)"}}
    phases = path(table, {}, {"x": 1, "p": start}, 120)[1]
    np.testing.assert_array_equal(phases[12:], phases[:-12])
    np.testing.assert_allclose(
        np.exp(1j * phases), np.exp(1j * (start + np.arange(1, 121) * np.pi * 5 / 6)), atol=1e-11
    )


def test_a_lone_counter_and_a_growing_stock_are_not():
    assert not read_model({"map": "mod(x + 1, 4)"}).clocks
    assert not read_model({"map": {"x": "x/2", "y": "y + influx"}}).clocks


def test_each_call_is_a_draw_and_a_definition_is_shared():
    table = {
        "define": {"weather": "normal()"},
        "map": {"x": "poisson(x*exp(weather))", "y": "binomial(y, p) + weather + normal() - normal(0, s)"},
        "yield": "uniform(0, x)",
    }
    model = read_model(table, extinct_when="x + y[-1] < least")
    assert [draw.op for draw in model.draws] == [
        "normal",
        "poisson",
        "binomial",
        "normal",
        "normal",
        "uniform",
    ]
    assert [draw.label for draw in model.draws] == list("012345")
    assert model.parameters == ("least", "p", "s")
    assert (model.extinct_when.op, model.variables) == ("lt", ("x", "y", "y[-1]"))


def test_the_floors_of_a_rule_on_a_map_are_no_letters():
    model = read_model({"map": "beddington", "rule": {"parasitoid": "threshold"}})
    assert (len(model.floors), len(model.borders)) == (2, 3)
    assert [letter(model, code) for code in (0, 1)] == ["L", "R"]


def test_rules_on_several_variables():
    table = {"map": {"x": "2*x", "y": "x + y"}, "rule": {"y": "on_off", "x": "f - y[-1]/8"}}
    found = path(table, {"qE": 0.25, "B": 1.5}, {"x": 1, "y": 1}, 2)
    assert found.T.tolist() == [[1.875, 2, 0.125], [3.625, 3.375, 0.125 + 0.5]]


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ({"map": "x*x[-16]"}, r"with x\[-16\] the state has 17 variables; the limit is 16"),
        ({"map": {"x": "y[-8]", "y": "x[-999999999]"}}, "1,000,000,009 variables"),
        ({"growth": "ricker", "rule": "f - f[-1]/2"}, "model.rule: .*only a state variable has earlier"),
        ({"map": "r*x", "time": "n"}, "model.time: no formula uses it"),
        ({"map": "r*x", "time": "x"}, "model.time: 'x' cannot name the step counter"),
        ({"map": "r*x", "time": 4}, "model.time: expected text"),
        ({"map": "r*x", "time": "r"}, r"parameters.r: r is the step counter"),
        ({"map": "n*x", "season": 4}, "model.season: nothing changes with the season"),
        ({"map": "n*x", "time": "n", "season": 2.5}, "model.season: expected a whole number"),
        ({"map": "n*x", "time": "n", "season": 0}, "model.season: must be at least 1"),
        ({"map": "seasonal(n, 1)*x", "time": "n", "season": 65535}, "only after 131,070 steps"),
        ({"map": "seasonal(r)*x"}, "seasonal takes 2 or more"),
        ({"map": "x + normal(1)"}, "normal takes no argument, or a mean and"),
        ({"map": "r*x", "define": {"a": "x[-1]"}}, "model.define.a: no formula uses it"),
        ({"growth": "ricker", "define": {"K": "seasonal(1, 2)"}}, "type the model's own formula"),
        ({"growth": "lpa"}, 'write map = "lpa"'),
        ({"map": "henon", "rule": "threshold"}, "henon is no population"),
        ({"map": "on_off_hybrid", "rule": "threshold"}, "has a harvest of its own"),
        ({"map": {"u": "v", "v": "u"}, "rule": "threshold"}, 'as in rule = { u = "threshold" }'),
        ({"map": "lpa", "rule": {"adult": "threshold"}}, "model.rule.adult: .*did you mean 'adults'"),
        ({"map": {"H": "P", "P": "H"}, "rule": {"P": "constant_catch"}}, "has a parameter H"),
    ],
    ids=str,
)
def test_refusal(table, message):
    with pytest.raises(JobError, match=message):
        read_model(table, ["r"])
