import numpy as np
import pytest

from sweep.formula.derivative import derivative
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import parse

X = np.linspace(0.113, 2.9, 37)


@pytest.mark.parametrize(
    "text",
    [
        "a*x/(1 + x) - x^3 + x^-2",
        "exp(-x)*log(x) + sqrt(x)",
        "sin(a*x)*cos(x) + tanh(x)",
        "x^a + a^x + x^x",
        "min(x, a) + max(x*x, 2) + abs(x - 1)",
        "mod(3*x, a) + floor(x) + mod(5, x + 0.01)",
        "tan(x/2) + atan(a*x) + asin(x/3) + 2*acos(x/4)",
        "atan2(x - 1, a - x*x) + atan2(a, x)",
        "sinh(x)*cosh(a*x) + erf(x - 1)",
        "expm1(-a*x) + log1p(x*x) + log2(x) + log10(a + x)",
        "x*(sign(x - 1) + ceil(x) + round(x) + heaviside(x - 2)) + clip(x, 0.5, a)",
        "x*x if x > a else -x",
    ],
)
def test_against_central_differences(text):
    formula = parse(text, "key")
    above, below = (evaluate([formula], {"x": X + side * 1e-6, "a": 1.7})[0] for side in (1, -1))
    (slope,) = evaluate([derivative(formula, "x")], {"x": X, "a": 1.7})
    np.testing.assert_allclose(slope, (above - below) / 2e-6, rtol=1e-6, atol=1e-8)


@pytest.mark.parametrize(
    ("text", "x", "slope"), [("x^a", 0, 0), ("max(x, 0)", 0, 1), ("min(x, a)", 2.5, 0), ("sign(x)", 0, 0)]
)
def test_at_special_points(text, x, slope):
    assert evaluate([derivative(parse(text, "key"), "x")], {"x": x, "a": 2.5})[0] == slope
