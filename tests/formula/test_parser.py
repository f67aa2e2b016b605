import math

import numpy as np
import pytest

from sweep import JobError
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import Scope, parse

SCOPE = Scope(variables=["x"], parameters=["r", "K"])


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
        ("exp(x, 2)", "takes 1"),
        ("exp", "needs arguments"),
        ("(x", "parentheses"),
        ("x +", "breaks off"),
        ("0,5*x", "decimals take a point"),
        ("x.real", "not part of the formula language"),
        ("__import__('os')", "not part of the formula language"),
        ("x[0]", "a delay is a whole number of steps back"),
        ("x[n+1]", "a delay is a whole number of steps back"),
        ("x[n-r]", "a delay is a whole number of steps back"),
        ("x[-1.5]", "a delay is a whole number of steps back"),
        ("r[n]*x", "only a state variable has earlier values"),
        ("x if x > 1", "'else' is missing"),
        ("x > 1 ? x", "':' is missing"),
        ("(x]", "breaks off"),
        ("x if x = 1 else 0", "compare with '=='"),
        ("log(x, 10)", r"write log\(x\)/log\(b\)"),
        ("np.inf", "'np.inf' is not part"),
        ("normal()", "only the model's formulas"),
        ("seasonal(1, 2)", "only the model's formulas"),
        ("step(x)", r"not a function; write heaviside\(x\)"),
        ("rnorm(1)", r"not a function; write normal\(\)"),
        ("atanh(x)", r"not a function; write log\("),
        ("EXP(x)", "did you mean 'exp'"),
        ("sqr(x)", r"write x\^2"),
        ("sqrtt(x)", "did you mean 'sqrt'"),
        ("gamma(x)", r"to multiply, write gamma\*.*the functions are abs, "),
        ("-" * 400 + "x", "limit"),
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
        parse(text, "key", SCOPE)


@pytest.mark.parametrize(
    ("text", "corrected"),
    [
        ("2x", "2*x"),
        ("r x (1 - x)", "r*x*(1 - x)"),
        ("r(1 - x)(1 + x)", "r*(1 - x)*(1 + x)"),
        ("r*x[1 - x]", "r*x*[1 - x]"),
        ("r*x[K - x]", "r*x*[K - x]"),
        ("2π x", "2*π*x"),
        ("e^x", "exp(x)"),
        ("x*e**(r*(1 - x))", "x*exp(r*(1 - x))"),
        ("x e^{r(1 - x)}", "x*exp{r*(1 - x)}"),
        ("e^-2x + 1", "exp(-2*x) + 1"),
        ("x*e^r(1 - x)", "x*exp(r*(1 - x))"),
        ("e^r x", "exp(r)*x"),
        ("r*x(n)*(1 - x(n-1))", "r*x[n]*(1 - x[n-1])"),
        ("x(t)", "x[t]"),
        ("r*x_n*(1 - x_{n-1})", "r*x*(1 - x[n-1])"),
        ("x[n+1] = r*x[n]", "r*x[n]"),
        ("x_{t+1} = r x_t", "r*x"),
        ("a = 2; x' = a*x", "a = 2; a*x"),
        ("sin x + ln 2x", "sin(x) + ln(2*x)"),
        ("1 - r*|x|", "1 - r*abs(x)"),
        ("!x > 1", "not x > 1"),
    ],
)
def test_what_is_ambiguous_is_refused_with_a_formula_that_works(text, corrected):
    with pytest.raises(JobError) as error:
        parse(text, "key", SCOPE)
    assert str(error.value).endswith(f"; write: {corrected}")
    parse(corrected, "key", SCOPE)


def test_a_product_after_a_divisor_comes_with_a_warning():
    with pytest.raises(JobError, match=r"belongs to a divisor .* write: r/2\*x"):
        parse("r/2x", "key", SCOPE)


@pytest.mark.parametrize(
    ("spelling", "plain"),
    [
        ("ln(x) + np.log(r) + math.exp(x)", "log(x) + log(r) + exp(x)"),
        ("pow(x, r) + np.power(x, 2)", "x^r + x^2"),
        ("arctan(x) + np.arcsin(x) + arccos(x) + arctan2(x, r)", "atan(x) + asin(x) + acos(x) + atan2(x, r)"),
        ("ifelse(x > r, 1, x) + np.where(x > r, 2, x)", "where(x > r, 1, x) + where(x > r, 2, x)"),
        (
            "pmin(x, r) + pmax(x, K) + np.minimum(x, 1) + maximum(x, 2)",
            "min(x, r) + max(x, K) + min(x, 1) + max(x, 2)",
        ),
        ("r*x % K", "mod(r*x, K)"),
        ("r*x %% K", "r*mod(x, K)"),
        ("-x %% K + 1", "mod(-x, K) + 1"),
        ("x > 1 && x < r || !(x > K)", "x > 1 and x < r or not x > K"),
        ("(x > 1) & ~(x ~= r) | (x > K)", "x > 1 and not x != r or x > K"),
        ("r.*x.^2./(1 .+ x) .- 2.^x", "r*x^2/(1 + x) - 2^x"),
        ("exp.(x)", "exp(x)"),
        ("x > r ? 1 : x > K ? 2 : 3", "1 if x > r else 2 if x > K else 3"),
        ("if (x > r) x - 1 else x", "x - 1 if x > r else x"),
        ("a <- r*x; a*a;", "a = r*x; a*a"),
        ("x[n]*x[t] + x[n-2] + x[ t - 1 ]", "x*x + x[-2] + x[-1]"),
        ("2*π + np.pi", "2*pi + pi"),
        ("np.e**x", "exp(x)"),
        ("x*exp[r*{1 - x}] + √(x)", "x*exp(r*(1 - x)) + sqrt(x)"),
    ],
)
def test_other_spellings(spelling, plain):
    assert parse(spelling, "key", SCOPE) is parse(plain, "key", SCOPE)


def test_the_jobs_own_names_come_first():
    own = {"e": 2, "π": 3, "tan": 4, "sign": 5, "ln": 6, "normal": 7, "x_n": 8}
    formula = parse("e^x + π + tan*tan(0) + sign*sign(-x) + ln + normal + x_n", "key", Scope({}, ["x"], own))
    assert evaluate([formula], own | {"x": 3})[0] == 8 + 3 + 0 - 5 + 6 + 7 + 8


@pytest.mark.parametrize(
    ("text", "reference"),
    [
        ("sign(x)", np.sign),
        ("ceil(x)", np.ceil),
        ("round(x)", np.rint),
        ("clip(x, -1, 2.5)", lambda x: np.clip(x, -1, 2.5)),
        ("heaviside(x)", lambda x: np.heaviside(x, 0.5)),
        ("heaviside(x, 1)", lambda x: np.heaviside(x, 1)),
        ("atan2(x, -1)", lambda x: np.arctan2(x, -1)),
        ("atan2(-1, x)", lambda x: np.arctan2(-1, x)),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_functions_with_borders(text, reference):
    x = np.r_[np.arange(-4, 4.1, 0.25), 0.49999999999999994, 5e-324, -5e-324, 1e300, np.inf, -np.inf, np.nan]
    np.testing.assert_array_equal(evaluate([parse(text, "key")], {"x": x})[0], reference(x))


def test_length_is_not_depth():
    assert value(" + ".join(f"x/{k}" for k in range(1, 400)), x=1) == sum(1 / k for k in range(1, 400))
    assert value("1 + (" * 150 + "x" + ")" * 150, x=1) == 151
    assert value("abs(1 + " * 150 + "x" + ")" * 150, x=1) == 151
