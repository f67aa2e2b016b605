"""The kernels' elementary functions, against mpmath."""

import itertools

import mpmath
import numpy as np
import pytest

from sweep.backends import devices
from sweep.formula.evaluation import NUMPY
from sweep.measure.elementwise import FUNCTIONS, kernel_operations
from tools import coefficients

RNG = np.random.default_rng(7)
EXACT = {"pow": mpmath.power, "log2": lambda x: mpmath.log(x, 2)}
SPECIAL = [0.0, -0.0, 1.0, -1.0, 0.5, -0.5, 2.0, -2.0, 3.0, -3.0, np.inf, -np.inf, np.nan, 5e-324, 1.7e308]


def spread(low, high, signed=False):
    sizes = np.exp(RNG.uniform(np.log(low), np.log(high), 1500))
    return sizes * RNG.choice([-1, 1], sizes.size) if signed else sizes


def apply(function, backend, *operands):
    device = devices(backend)[0]
    with device.activated():
        return kernel_operations(device)[function](*operands)


@pytest.mark.parametrize(
    ("function", "operands", "ulps"),
    [
        ("exp", [spread(1e-20, 709.7, signed=True)], 1),
        ("exp", [RNG.uniform(-745, -700, 500)], 1),
        ("exp", [RNG.uniform(-3, 3, 1500)], 1),
        ("log", [spread(5e-324, 1e308)], 0.6),
        ("log", [1 + spread(1e-16, 0.9, signed=True)], 0.6),
        ("sin", [spread(1e-20, 1e9, signed=True)], 2),
        ("sin", [np.pi * np.arange(1, 500)], 2),
        ("cos", [spread(1e-20, 1e9, signed=True)], 2),
        ("cos", [np.pi * (np.arange(500) + 0.5)], 2),
        ("tanh", [spread(1e-20, 40, signed=True)], 3),
        ("pow", [spread(1e-4, 1e4), spread(0.01, 12, signed=True)], 1.5),
        ("pow", [spread(0.5, 2), spread(100, 1000, signed=True)], 16),
        ("expm1", [spread(1e-300, 709.7, signed=True)], 2.5),
        ("expm1", [RNG.uniform(-2, 2, 1500)], 2.5),
        ("expm1", [RNG.uniform(709, 709.78, 100)], 1),
        ("log1p", [spread(1e-300, 1e300)], 1.5),
        ("log1p", [spread(1e-18, 1, signed=True)], 1.5),
        ("log2", [spread(5e-324, 1e308)], 0.6),
        ("log2", [2.0 ** np.arange(-1074, 1024)], 1e-9),
        ("log10", [1 + spread(1e-16, 0.9, signed=True)], 0.6),
        ("log10", [np.array([float(10**power) for power in range(23)])], 1e-9),
        ("tan", [spread(1e-8, 1e9, signed=True)], 3),
        ("tan", [np.pi / 2 * np.arange(1, 500)], 3),
        ("atan", [spread(1e-9, 1e17, signed=True)], 1.5),
        ("atan", [RNG.uniform(-3, 3, 1500)], 1.5),
        ("atan2", [spread(0.1, 10, signed=True), spread(0.1, 10, signed=True)], 1.5),
        ("atan2", [spread(1e307, 1.79e308, signed=True), spread(1e307, 1.79e308, signed=True)], 1.5),
        ("atan2", [spread(5e-324, 1e-320, signed=True), spread(5e-324, 1e-320, signed=True)], 1.5),
        ("asin", [np.r_[RNG.uniform(-1, 1, 1500), 1 - spread(1e-16, 1)]], 2.5),
        ("acos", [np.r_[RNG.uniform(-1, 1, 1500), 1 - spread(1e-16, 1)]], 2.5),
        ("sinh", [np.r_[spread(1e-9, 710.4, signed=True), 710.4]], 2.5),
        ("cosh", [np.r_[spread(1e-9, 710.4, signed=True), 710.4]], 2),
        ("erf", [np.r_[spread(1e-20, 30, signed=True), RNG.uniform(0, 6, 1500)]], 1.5),
        ("floor", [spread(1e-3, 1e18, signed=True)], 0),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
@pytest.mark.exhaustive_after(8)
def test_accuracy(function, operands, ulps, backend):
    exact = EXACT.get(function) or getattr(mpmath, function)
    with mpmath.workprec(200):
        for result, *point in zip(apply(function, backend, *operands), *operands, strict=True):
            value = exact(*map(mpmath.mpf, point))
            assert abs(mpmath.mpf(result) - value) <= ulps * mpmath.mpf(np.spacing(abs(float(value)))), point


@pytest.mark.parametrize("function", FUNCTIONS)
def test_special_values_are_those_of_ieee(function, backend):
    values = SPECIAL[:-1] if function in ("sin", "cos", "tan") else [*SPECIAL, 710.0, -746.0]
    operands = np.array(list(itertools.product(values, repeat=1 + (function in ("pow", "atan2"))))).T
    with np.errstate(all="ignore"):
        expected = NUMPY[function](*operands)
    result = apply(function, backend, *operands)
    np.testing.assert_allclose(result, expected, rtol=2e-15, atol=0)
    numbers = ~np.isnan(expected)
    np.testing.assert_array_equal(np.signbit(result[numbers]), np.signbit(expected[numbers]))


@pytest.mark.usefixtures("gpu")
@pytest.mark.parametrize("function", FUNCTIONS)
def test_both_back_ends_give_the_same_bits(function):
    operands = [spread(1e-3, 30, signed=True) for _ in range(1 + (function in ("pow", "atan2")))]
    np.testing.assert_array_equal(apply(function, "cpu", *operands), apply(function, "cuda", *operands))


def test_the_coefficients_are_the_scripts():
    assert coefficients.HEADER.read_text(encoding="utf-8") == coefficients.header()


def test_an_angle_without_digits_is_nan(backend):
    assert np.isnan(apply("sin", backend, [1e15, -1e300])).all()
