import numpy as np
import pytest

from sweep.arrays import is_logarithmic


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        (np.geomspace(10, 0.01, 200), True),
        (np.geomspace(-1, -1e3, 9), True),
        (np.geomspace(1, 1.1, 50), True),
        ([0.1, 0.3, 1, 3, 10], True),
        ([0.01, 10], True),
        (np.linspace(0.01, 10, 200), False),
        (np.linspace(1, 1 + 1e-13, 100), False),
        ([0.05, 0.1, 0.3, 0.7, 0.9, 1.45, 1.9], False),
        ([0, 1, 10, 100], False),
        ([1, 3], False),
        ([5], False),
    ],
)
def test_the_scale_of_an_axis(values, expected):
    assert is_logarithmic(np.array(values, float)) is expected
