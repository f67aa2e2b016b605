"""Seeded random models and parameters, against the plain reference."""

import numpy as np
import pytest

from sweep.job.model_table import read_model
from tests import reference
from tests.orbits import single

pytestmark = pytest.mark.exhaustive  # each pair of growth and rule is compiled


def random_pairs(seed):
    """Every rule, and every growth map at least once."""
    growths = np.random.default_rng(seed).permutation(list(reference.GROWTH)).tolist() * 2
    return list(zip(growths, reference.RULES, strict=False))


@pytest.mark.parametrize(("growth", "rule"), random_pairs(2026))
def test_random_parameters(growth, rule):
    rng, model = np.random.default_rng(len(growth + rule)), {"growth": growth, "rule": rule}
    compared = 0
    for _ in range(25):
        parameters = {name: rng.uniform(*reference.RANGES[name]) for name in read_model(model).parameters}
        x = rng.uniform(0.05, 1)
        regime, cycle = reference.classify(reference.stepper(growth, rule, parameters), x)
        if regime is None:
            continue
        compared += 1
        result = single(model, x, **parameters)
        assert (result.regime, result.period) == (regime, len(cycle or ())), (parameters, x)
        if cycle:
            stocks, yields = np.array(cycle).T
            expected = (stocks.mean(), stocks.min(), stocks.max(), yields.mean(), np.mean(yields > 0))
            measured = (
                result.x_mean,
                result.x_min,
                result.x_max,
                result.mean_yield,
                result.harvest_frequency,
            )
            assert measured == pytest.approx(expected, rel=1e-6), (parameters, x)
    assert compared >= 20
