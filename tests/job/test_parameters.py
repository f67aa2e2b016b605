import math

import numpy as np
import pytest

from sweep import Job, JobError

JOB = Job(model={"map": "r*x*(1 - x)"}, parameters={"r": 3}, initial={"x": 0.3})


def axis(**given):
    return JOB.replace(r=given).axes["r"]


def test_formulas_of_numbers():
    assert JOB.replace(r="1 + sqrt(6)").fixed["r"] == 1 + math.sqrt(6)
    assert JOB.replace(r=["1/3", 2, "2*π"]).axes["r"].tolist() == [1 / 3, 2, 2 * math.pi]
    assert axis(start="-pi", stop="pi", num="2^2 - 1").tolist() == [-math.pi, 0, math.pi]


@pytest.mark.parametrize(
    ("start", "stop", "step", "num"),
    [
        (0, 0.3, 0.1, 4),
        (2.8, 4, 0.001, 1201),
        (1, 0, -0.25, 5),
        (1, 0, 0.25, 5),
        (0, 1, "1/3", 4),
        (2, 2, 1, 1),
    ],
)
def test_a_step_that_lands_on_the_stop_gives_the_values_of_num(start, stop, step, num):
    np.testing.assert_array_equal(axis(start=start, stop=stop, step=step), np.linspace(start, stop, num))


def test_a_step_never_passes_the_stop():
    np.testing.assert_allclose(axis(start=0, stop="pi/4", step=0.01), np.arange(79) / 100, rtol=1e-15)
    assert axis(start=1, stop=0, step=0.375).tolist() == [1, 0.625, 0.25]
    assert len(JOB.replace({"initial.x": {"start": 0.1, "stop": 0.9, "step": 0.1}}).starts) == 9


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"r": "1/0"}, "parameters.r: expected a finite number"),
        ({"r": "sqrt(-1)"}, "parameters.r: expected a finite number, got NaN"),
        ({"orbit.max_steps": "10^6"}, "expected a whole number, .*; write 1000000, without quotes"),
        ({"r": "2pi"}, r"parameters.r: .*write: 2\*pi"),
        ({"r": "e^2"}, r"write: exp\(2\)"),
        ({"r": "2*e"}, r"write exp\(1\) for e"),
        ({"r": "uniform()"}, "only the model's formulas"),
        ({"r": {"start": 0, "stop": 1}}, "parameters.r.num: missing; .* or else a step"),
        ({"r": {"start": 0, "stop": 1, "step": 0.5, "num": 3}}, "either num or step"),
        ({"r": {"start": 1, "stop": 2, "step": 0.5, "log": True}}, "give num instead"),
        ({"r": {"start": 0, "stop": 1, "step": 0}}, "never leads from 0 to 1"),
        ({"r": {"start": 0, "stop": 1, "step": -1}}, "never leads from 0 to 1"),
        ({"r": {"start": 0, "stop": 1, "step": 5e-324}}, "past the limit"),
        ({"model.map": "rx*(1 - x)"}, r"parameters.rx: missing; if it is a product, write r\*x"),
        ({"model.map": "r*x*cos(t)"}, 'add time = "t" to'),
    ],
    ids=str,
)
def test_refusal(changes, message):
    with pytest.raises(JobError, match=message):
        JOB.replace(changes)
