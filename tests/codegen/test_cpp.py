"""Generated code against Python's own evaluation of the same text."""

import math

import numpy as np
import pytest

from sweep.job.model_table import read_model
from sweep.measure import trace

FORMULAS = {
    "u": "exp(-u*v) + log(1 + w**2)/sqrt(a) - (-2.5)*-u",
    "v": "sin(u + a)*cos(v) + tanh(w*b) + abs(v)**b + floor(3*u)/7",
    "w": "(min(u, v, b) if u > v and not w >= a else max(w, 0) - 1) + (a < b or u == v)*mod(u, b) + (a != b)",
}


def test_every_operation(backend):
    rng = np.random.default_rng(3)
    states, a = rng.uniform(-2, 2, (3, 201)), rng.uniform(0.1, 2, 201)
    after = trace(read_model({"map": FORMULAS}), {"a": a, "b": 1.3}, states, 1, backend=backend).states[1]
    for before, value, result in zip(states.T, a, after.T, strict=True):
        names = vars(math) | dict(zip("uvw", before, strict=True)) | {"a": value, "b": 1.3, "mod": np.mod}
        assert result.tolist() == pytest.approx([eval(text, names) for text in FORMULAS.values()], abs=1e-13)


def test_a_map_without_parameters(backend):
    assert trace(
        read_model({"map": "x/2"}), {}, [[8]], 2, skip=1, backend=backend
    ).states.ravel().tolist() == [4, 2, 1]
