import numpy as np
import pytest

from sweep.formula.evaluation import evaluate
from sweep.job.model_table import read_model
from sweep.model.catalogue import GROWTH, RULES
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
