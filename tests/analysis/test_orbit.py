import math

import numpy as np
import pytest

import sweep
from tests import reference
from tests.analysis.test_attractors import DELAYED_LOGISTIC
from tests.orbits import CIRCLE, HENON, LOGISTIC, TCC, TH, span

JOB = {"model": TCC, "parameters": {"r": 3, "T": 1.5, "H": span(0.3, 1.6, 9)}, "initial": {"x": [0.3, 0.9]}}


def test_states_yields_and_symbols(backend):
    path, step = (
        sweep.orbit(JOB, 20, H=0.77, backend=backend),
        reference.stepper(*TCC.values(), {"r": 3, "T": 1.5, "H": 0.77}),
    )
    assert (path.sizes["step"], path.x[0]) == (21, 0.3)
    stocks, yields = np.array([step(x) for x in path.x.values]).T
    np.testing.assert_array_equal(path.x[1:], stocks[:-1])
    np.testing.assert_array_equal(path["yield"], yields)
    np.testing.assert_array_equal(path.branch, np.where(yields > 0, "R", "L"))


@pytest.mark.parametrize(
    ("job", "values", "period", "word", "rotation"),
    [
        (JOB, {"H": 0.83}, 2, "LR", 1 / 2),
        (JOB, {"H": 0.77, "x": 1.2}, 7, "LRLRLRR", 4 / 7),
        ({"model": CIRCLE, "parameters": {"K": 1, "omega": 0.65}}, {}, 3, "LRR", 2 / 3),
        ({"model": LOGISTIC, "parameters": {"r": 3.83}}, {}, 3, "LLL", 1 / 3),
    ],
)
def test_word_and_rotation_number(job, values, period, word, rotation):
    path = sweep.orbit(job, 0, **values)
    assert (path.regime, path.period, path.word, path.rotation_number) == ("periodic", period, word, rotation)


def test_the_rotation_number_on_an_invariant_circle_is_the_sweeps():
    job = {"model": DELAYED_LOGISTIC, "parameters": {"r": [2.1, 2.19]}, "initial": {"x": 0.2, "y": 0.2}}
    found = [sweep.orbit(job, 0, r=r).rotation_number for r in (2.1, 2.19)]
    assert found == [pytest.approx(0.15610602, abs=1e-6), 1 / 7]
    swept = sweep.run(job | {"record": ["rotation_number"]})["rotation_number"]
    np.testing.assert_array_equal(np.float32(found), swept.squeeze())


def test_the_spectrum():
    job = {"model": HENON, "parameters": {"a": 1, "b": 0.3}}
    assert sweep.orbit(job, 0).lyapunov_spectrum == pytest.approx([-0.1612, -1.0428], abs=2e-4)
    path = sweep.orbit(JOB, 0, H=0.83)
    assert path.lyapunov_spectrum == [path.lyapunov]


def test_harvest_that_begins_later():
    job = {"model": TH, "parameters": {"r": 2.6, "K": 60, "T": 50}, "initial": {"x": 20}}
    path = sweep.orbit(job, 14, harvest_from=10)
    wild = sweep.orbit(job, 10, T=1000)
    np.testing.assert_array_equal(path.x[:11], wild.x)
    assert not path["yield"][:10].any()
    assert path.x[11:].max() == 50
    assert sweep.orbit(job, 4, harvest_from=10).x.equals(wild.x[:5])


def test_several_variables_and_divergence():
    job = {"model": HENON, "parameters": {"a": 1.4, "b": 0.3}}
    path = sweep.orbit(job, 2)
    assert (path.x.values.tolist(), path.y.values.tolist()) == ([0, 1, 1 - 1.4], [0, 0, 0.3])
    lost = sweep.orbit(job, 100, a=1.75)
    assert (path.regime, lost.regime, math.isnan(lost.rotation_number)) == ("chaotic", "divergent", True)


@pytest.mark.parametrize(
    ("steps", "values", "message"),
    [
        (5, {}, "H: the job sweeps it"),
        (5, {"h": 1}, "did you mean 'H'"),
        (-1, {"H": 1}, "steps: must be at least"),
    ],
)
def test_bad_input(steps, values, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.orbit(JOB, steps, **values)
