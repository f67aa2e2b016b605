import math
import pickle
import tomllib

import numpy as np
import pytest

from sweep import Job, JobError
from sweep.job.job import SECTIONS
from tests.orbits import TCC, span

JOB = Job(model=TCC, parameters={"r": 3, "T": span(0, 2, 5), "H": np.array([0.1, 0.5, 0.3])})


def test_axes_keep_their_order_and_starts_come_last():
    assert JOB.sizes == {"T": 5, "H": 3, "start": len(JOB.starts)}
    assert JOB.axes["H"].tolist() == [0.1, 0.5, 0.3]


def test_log_axis():
    job = JOB.replace(T=span(0.01, 100, 5) | {"log": True})
    np.testing.assert_array_equal(job.axes["T"], np.geomspace(0.01, 100, 5))


def test_replace_leaves_the_original():
    assert JOB.replace({"T.num": 9, "orbit.bands": True}, r=2).sizes["T"] == 9
    assert (JOB.sizes["T"], JOB.fixed["r"], JOB.budget.bands) == (5, 3, False)


@pytest.mark.parametrize("name", SECTIONS)
def test_replace_finds_a_parameter_that_is_named_like_a_table(name):
    job = Job(model={"map": f"{name}*x"}, parameters={name: span(0, 1, 3)}, initial={"x": 1})
    assert job.replace({name: 0.5}).fixed == job.replace(**{name: 0.5}).fixed == {name: 0.5}
    assert job.replace({name: [1, 2]}).sizes[name] == job.replace({name: span(0, 1, 2)}).sizes[name] == 2
    assert job.replace({f"parameters.{name}.num": 7}).sizes[name] == 7
    if name != "parameters":
        assert job.replace({f"{name}.num": 7}).sizes[name] == 7


def test_replace_still_finds_the_table_that_a_parameter_is_named_like():
    job = Job(
        model={"growth": "noise*title*record*x"},
        parameters={"noise": 1, "title": 1, "record": 1},
        initial={"x": 1},
    )
    changed = job.replace({"noise": {}, "noise.steps": 8, "title": "Text", "record": ["x_mean"]})
    assert (changed.noise.steps, changed.title, changed.fixed["noise"]) == (8, "Text", 1)
    assert list(changed.outputs) == ["extinction_risk", "x_mean"]


def test_round_trips():
    for copy in (Job(tomllib.loads(JOB.to_toml())), pickle.loads(pickle.dumps(JOB)), Job(JOB.resolved())):
        assert copy.resolved() == JOB.resolved()
        assert list(copy.axes) == ["T", "H"]


def test_max_steps_is_never_less_than_one_attempt():
    assert JOB.replace({"orbit.transient": 10**5}).budget.max_steps == 10**5 + 1024


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"model.grwth": "ricker"}, "model.grwth: unknown key; did you mean 'growth'"),
        ({"model.growth": "riker"}, "model.growth: unknown name 'riker'; did you mean 'ricker'"),
        ({"model.growth": "beverton-holt"}, "did you mean 'beverton_holt'"),
        ({"model.map": "henon"}, "model.map: give either"),
        ({"model.rule": "x - H*T"}, "model.rule: the formula does not use f"),
        ({"parameters": {"r": 3, "H": 1}}, "parameters.T: missing"),
        ({"parameters": {"r": 3, "H": 1, "t": 1}}, "parameters.t: unused.*did you mean 'T'"),
        ({"x": 1}, r"parameters.x: .*\[initial\]"),
        ({"r": math.nan}, "parameters.r: expected a finite number, got NaN"),
        ({"r": "2*T"}, "parameters.r: expected a number or a formula of numbers, but '2.T' uses T"),
        ({"r": True}, "parameters.r: expected a number"),
        ({"r": []}, "parameters.r: the axis is empty"),
        ({"r": [2, 2]}, "more than once"),
        ({"T.num": 0}, "parameters.T.num: the axis is empty"),
        ({"T.num": 2.5}, "whole number"),
        ({"T.nun": 2}, "did you mean 'num'"),
        ({"T.log": True}, "same sign"),
        ({"T.start": -1}, "parameters.T: the model needs T >= 0, but T = -1"),
        ({"T.num": 10**6, "H": span(0, 1, 10**6)}, "orbits; the limit is"),
        ({"initial.x": -1}, "initial.x: a stock cannot be negative"),
        ({"initial.x": "K"}, "initial.x: 'K' is not a parameter"),
        ({"initial.x": "1/T"}, "initial.x: a formula is NaN or infinite"),
        ({"initial.y": 1}, "initial.y: unknown key"),
        ({"orbit.observe": 0}, "orbit.observe: must be at least 1"),
        ({"record": ["perod"]}, "record: .*did you mean 'period'"),
    ],
    ids=str,
)
def test_bad_input_gets_one_line_with_key_and_cause(changes, message):
    with pytest.raises(JobError, match=message) as error:
        JOB.replace(changes)
    assert "\n" not in str(error.value)
