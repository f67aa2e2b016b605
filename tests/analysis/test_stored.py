import numpy as np

import sweep
from sweep.analysis.stored import final_states
from tests.orbits import HENON

JOB = {"model": HENON, "parameters": {"a": [1.4, 0.2, 1], "b": [0.1, 0.3]}, "initial": {"x": [0, 0.1]}}


def test_states_that_were_not_recorded_are_measured_again():
    whole, bare = sweep.run(JOB), sweep.run(JOB | {"record": ["regime"]})
    for part in ({}, {"a": [2, 0]}, {"b": 1, "start": [1]}):
        expected = [whole[name].isel(part) for name in ("x_final", "y_final")]
        for ds in (whole, bare, bare.chunk(a=2).transpose()):
            np.testing.assert_array_equal(final_states(ds.isel(part)), expected)
