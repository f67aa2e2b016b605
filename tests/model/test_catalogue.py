from math import exp

import numpy as np
import pytest

from sweep import Job
from sweep.formula.evaluation import evaluate
from sweep.job.labels import checked_label
from sweep.job.model_table import read_model
from sweep.model.catalogue import GROWTH, MAPS, POPULATIONS, RULES
from tests import reference


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("growth", GROWTH)
def test_any_growth_goes_with_any_rule(growth, rule):
    model, rng = read_model({"growth": growth, "rule": rule}), np.random.default_rng(1)
    parameters = {name: rng.uniform(*reference.RANGES[name]) for name in model.parameters}
    stocks = np.linspace(0, 3, 41)
    expected = np.array([reference.stepper(growth, rule, parameters)(x) for x in stocks]).T
    left, caught = evaluate([model.updates[0], model.harvest], parameters | {"x": stocks})
    np.testing.assert_allclose(np.broadcast_arrays(left, caught), expected, rtol=1e-13, atol=1e-14)


def patches(fished, reserve, r, K, d):
    grown = [x * exp(r * (1 - x / K)) for x in (fished, reserve)]
    return [own + d * (other - own) for own, other in (grown, grown[::-1])]


STEPS = {
    "beddington": lambda n, p, r, K, a, c: (
        n * exp(r * (1 - n / K)) * exp(-a * p),
        c * n * (1 - exp(-a * p)),
    ),
    "ricker_competition": lambda x, y, r, s, a, b: (
        x * exp(r - r * (x + a * y)),
        y * exp(s - s * (b * x + y)),
    ),
    "lpa": lambda L, P, A, b, c_el, c_ea, c_pa, mu_l, mu_a: (
        b * A * exp(-c_ea * A) * exp(-c_el * L),
        L - mu_l * L,
        P * exp(-c_pa * A) + A - mu_a * A,
    ),
    "juvenile_adult": lambda J, A, b, g, s_j, s_a: (
        np.array([[s_j * (1 - g), b * exp(-(J + A))], [s_j * g, s_a]]) @ [J, A]
    ),
    "reserve": patches,
    "clark_delay": lambda x, last, old, r, K, alpha: (
        alpha * x + (1 - alpha) * old * exp(r * (1 - old / K)),
        x,
        last,
    ),
}


@pytest.mark.parametrize("rule", RULES)
@pytest.mark.parametrize("name", POPULATIONS)
def test_any_population_goes_with_any_rule(name, rule):
    model, rng = read_model({"map": name, "rule": rule}), np.random.default_rng(2)
    own = {key: rng.uniform(0.2, 0.9) for key in read_model({"map": name}).parameters}
    others = {key: rng.uniform(*reference.RANGES[key]) for key in model.parameters if key not in own}
    assert len(others) == len(read_model({"growth": "x", "rule": rule}).parameters)
    place = model.variables.index(POPULATIONS[name].harvested or "x")
    for state in rng.uniform(0, 3, (20, len(model.variables))):
        expected = list(STEPS[name](*state, **own))
        grown = expected[place]
        expected[place] = max(reference.RULES[rule](state[place], grown, **others), 0)
        found = evaluate(model.expressions, own | others | dict(zip(model.variables, state, strict=True)))
        np.testing.assert_allclose(found, [*expected, grown - expected[place]], rtol=1e-12, atol=1e-14)


@pytest.mark.parametrize(
    "table",
    [
        *({"growth": name} for name in GROWTH),
        *({"growth": "ricker", "rule": name} for name in RULES),
        *({"map": name} for name in MAPS),
    ],
    ids=str,
)
def test_an_entry_brings_starts_and_a_label_for_each_parameter(table):
    model = read_model(table)
    job = Job(model=table, parameters=dict.fromkeys(model.parameters, 1))
    assert len(job.starts) >= 1
    assert set(job.labels) == set(model.parameters)
    assert all(checked_label(label, "key").count("$") >= 2 for label in job.labels.values())
