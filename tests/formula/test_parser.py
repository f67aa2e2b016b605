import math

import pytest

from sweep import JobError
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import parse


def value(text, **symbols):
    return evaluate([parse(text, "key")], symbols)[0].item()


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("2*x^2 + 1", 19),
        ("-x^2", -9),
        ("2^-x", 0.125),
        ("2^x^2", 512),
        ("2**x*2", 16),
        ("1/2", 0.5),
        ("x - 1 - 1", 1),
        ("12/x/2", 2),
        ("x^-2", 1 / 9),
        ("x^0", 1),
        ("x^0.5", math.sqrt(3)),
        ("1 < x <= 3", 1),
        ("not x > 1 or x != 3", 0),
        ("x*(x > 1 and x < 2)", 0),
        ("1 if x < 0 else 2 if x < 5 else 3", 2),
        ("where(x - 3, 1, 2)", 2),
        ("min(5, x, 4) + max(x, -1) + abs(-x)", 9),
        ("mod(-x, 2.5) + floor(-0.5)", 1),
        ("cos(pi)", -1),
        ("a = x + 1; b = a*a; b - a", 12),
        ("1e1 + .5 + 007", 17.5),
        ("2 × x − x²", -3),
    ],
)
def test_meaning(text, expected):
    assert value(text, x=3) == pytest.approx(expected, rel=1e-15)


@pytest.mark.parametrize("name", ["lambda", "gamma", "E", "e", "int", "α", "None", "in", "nan", "_0", "j"])
def test_any_other_name_is_a_parameter(name):
    assert value(f"2*{name}", **{name: 4}) == 8


@pytest.mark.parametrize("text", ["min(n, 1)", "min(1, n)", "max(n, y)", "max(y, n)", "max(0, n)", "abs(n)"])
def test_nan_is_not_lost(text):
    assert math.isnan(value(f"n = log(x); {text}", x=-1, y=1))


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("", "empty"),
        ("2x", "operator is missing"),
        ("r(1 - x)", r"to multiply, write r\*"),
        ("ln(x)", "did you mean 'log'"),
        ("exp(x, 2)", "takes 1"),
        ("exp", "needs arguments"),
        ("(x", "parentheses"),
        ("x +", "breaks off"),
        ("x % 2", "write mod"),
        ("0,5*x", "decimals take a point"),
        ("x.real", "not part of the formula language"),
        ("__import__('os')", "not part of the formula language"),
        ("x[0]", "not part of the formula language"),
        ("x // 2", "breaks off"),
        ("1e999*x", "too large"),
        ("a = a + 1; a", "before it is defined"),
        ("(" * 400 + "x" + ")" * 400, "limit"),
        ("x+" * 3000 + "x", "limit is 4000"),
    ],
    ids=lambda value: value[:20],
)
def test_refusal(text, cause):
    with pytest.raises(JobError, match=f"^key: .*{cause}"):
        parse(text, "key")
