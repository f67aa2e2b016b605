"""Short ways to ask for a few orbits."""

from types import SimpleNamespace

import numpy as np

import sweep
from sweep.regime import Outcome, Regime


def single(model, x=None, backend="auto", orbit=None, **parameters):
    """The result of one orbit, with the regime and the outcome as words."""
    initial = {} if x is None else x if isinstance(x, dict) else {"x": x}
    job = {"model": model, "parameters": parameters, "initial": initial, "orbit": orbit or {}}
    values = {name: array.item() for name, array in sweep.run(job, backend=backend).data_vars.items()}
    words = {
        "regime": Regime(values["regime"]).name.lower(),
        "outcome": Outcome(values["outcome"]).name.lower(),
    }
    return SimpleNamespace(**values | words)


def span(start, stop, num):
    return {"start": start, "stop": stop, "num": num}


def assert_same_bits(a, b):
    assert list(a) == list(b)
    for name in a:
        left, right = np.asarray(a[name]), np.asarray(b[name])
        assert left.dtype == right.dtype
        np.testing.assert_array_equal(left.view(f"u{left.itemsize}"), right.view(f"u{left.itemsize}"), name)


TCC = {"growth": "beverton_holt", "rule": "threshold_constant_catch"}
PTH = {"growth": "ricker", "rule": "proportional_threshold"}
TH = {"growth": "ricker", "rule": "threshold"}
ON_OFF = {"growth": "schaefer", "rule": "on_off"}
RICKER = {"growth": "ricker"}
LOGISTIC = {"map": "logistic"}
HENON = {"map": "henon"}
PARASITOID = {"map": {"x": "x*exp(r*(1 - x) - a*y)", "y": "x*(1 - exp(-a*y))"}}
DELAYED = {"map": {"x": "r*x*(1 - y)", "y": "x"}}
RIVALS = {"map": {"x": "(1 - q)*x*exp(r - x - y/2)", "y": "y*exp(s - y - x/2)"}}
CIRCLE = {"map": "circle"}
