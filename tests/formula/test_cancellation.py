"""Rewritten formulas, against the typed text in mpmath at 400 digits."""

import itertools

import mpmath
import numpy as np
import pytest

from sweep.formula.cancellation import without_cancellation
from sweep.formula.derivative import derivative
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import parse
from sweep.formula.zeros import exactly_zero
from sweep.job.model_table import read_model
from sweep.measure import trace
from sweep.model.catalogue import GROWTH, RULES

VARIABLES = frozenset({"x", "y", "z"})
FIXED = {"x": 0.7, "a": 1.3, "k": 2.6, "p": 0.35}
SIZES = [1e-150, 1e-30, 1e-17, 1e-12, 1e-6, 1e-3, 0.02, 0.4, 7.0]
VANISHING = [
    "1 - exp(-a*y)",
    "exp(a*y) - 1",
    "-1 + exp(y)",
    "exp(y)*(x + y) - (x + y)",
    "x - x*exp(-a*y)",
    "p*y + x - exp(-a*y)*x + y*y",
    "k*x*(1 - exp(-a*y/(1 + p*x)))",
    "x*exp(k*(1 - x)) - x*exp(k*(1 - x) - a*y)",
    "x*exp(k*(1 - x)) - x*exp(k*(1 - x))*exp(-a*y)",
    "1 - exp(-a*y - k*z)",
    "x - x*exp(-a*y)*exp(-k*z)",
    "2 - exp(-y) - exp(-z)",
    "1 - 1/exp(y)",
    "1 - exp(-y)^2",
    "1 - exp(-a*y^p)",
    "1 - exp(-a*min(y, k))",
    "1 - exp(-(1 - exp(-y)))",
    "x*(1 - (p + (1 - p)*exp(-a*y)))",
    "1 - 0.25 - 0.75*exp(-y)",
    "log(1 + a*y)",
    "log(y + 1)/k",
    "log(1 - y/9)",
    "log(1 + y + z)",
    "log((k + y)/k)",
    "log(1 + a*y) + (a*y - ((1 + a*y) - 1))/(1 + a*y)",
    "log(k + y) - log(k)",
    "1 - (1 + a*y/k)^-k",
    "1 - (1 + a*y/2)^-2",
    "1 - (1 + y/1000)^-1000",
    "1 - (k/(k + a*y))^k",
    "1 - 1/(1 + a*y/k)^k",
    "x - x*(1 + a*y)^-0.5",
    "1 - p^y",
    "1 - (1 - p)^(a*y)",
    "1 - 1/(1 + a*y)",
    "1 - 1/(1 + a*y + z)",
    "1 - x/(x + y)",
    "1 - (1 - y)*(1 - z)",
    "sqrt(1 + y) - 1",
    "1 - cos(y)",
]


def rewritten(text):
    return without_cancellation(parse(text, "key"), VARIABLES)


def exact(text, point):
    return eval(text.replace("^", "**"), vars(mpmath) | {name: mpmath.mpf(v) for name, v in point.items()})


@pytest.mark.parametrize("text", VANISHING)
def test_a_rare_species_keeps_its_digits(text):
    formula = rewritten(text)
    roots = [formula, derivative(formula, "x"), derivative(formula, "y")]
    with mpmath.workdps(400):
        for size in SIZES:
            point = FIXED | {"y": size, "z": size / 3}
            value, *slopes = evaluate(roots, point)
            assert value == pytest.approx(float(exact(text, point)), rel=1e-11, abs=0)
            for name, slope in zip("xy", slopes, strict=True):
                step = mpmath.mpf(point[name]) / 10**30
                rise = exact(text, point | {name: point[name] + step}) - exact(text, point)
                assert slope == pytest.approx(float(rise / step), rel=1e-10, abs=0)


@pytest.mark.parametrize("text", VANISHING)
def test_zero_is_by_design_only_where_the_species_is_absent(text):
    formula, y = rewritten(text), np.array([0, 5e-324, 1e-20])
    value, by_design = evaluate([formula, exactly_zero(formula, VARIABLES)], FIXED | {"y": y, "z": y})
    assert value[0] == 0
    assert by_design.tolist() == [True, False, False]


@pytest.mark.parametrize("text", [*VANISHING, "1 - exp(-y)*(1 + y)", "1 - exp(-y)*exp(z)"])
def test_far_from_the_limit_it_is_what_was_typed(text):
    values = [0, -3, -1, 0.5, 2, 40, 40.01, 800]
    point = dict(zip("xyzkp", np.array(list(itertools.product(values, repeat=5))).T, strict=True)) | {"a": 1}
    typed, new = evaluate([parse(text, "key"), rewritten(text)], point)
    finite = np.isfinite(typed)
    np.testing.assert_allclose(new[finite], typed[finite], rtol=1e-9, atol=1e-7)


def test_named_parts_and_many_substeps():
    point = FIXED | {"y": 1e-40}
    escaping = rewritten("u = p + (1 - p)*exp(-a*y); u*(1 - u)")
    assert evaluate([escaping], point)[0] == pytest.approx(0.65 * 1.3e-40, rel=1e-14, abs=0)
    months = rewritten(
        "; ".join(f"y{k + 1} = y{k or ''} - y{k or ''}*exp(y{k or ''})/2" for k in range(60)) + "; y60"
    )
    assert evaluate([months], point)[0] == pytest.approx(1e-40 / 2**60, rel=1e-14, abs=0)


def test_a_saturated_sigmoid_and_small_parameters():
    assert evaluate([rewritten("1 - 1/(1 + exp(-x))")], {"x": 100})[0] == pytest.approx(np.exp(-100), abs=0)
    assert evaluate([rewritten("x*(1 - 1/(1 + a*k))")], {"x": 1, "a": 1e-20, "k": 1})[0] == 1e-20


@pytest.mark.parametrize(
    "text",
    [
        *(entry.formula for entry in (GROWTH | RULES).values()),
        "x*exp(r*(1 - x) - a*y)",
        "r*x*(1 - x^k)",
        "(1 + r)*x - r*x^2 - c*x*y",
        "x - min(x, T)",
        "sqrt(x*x) - x",
        "log(x) + 1 + exp(y)",
    ],
)
def test_what_does_not_cancel_is_left_alone(text):
    assert without_cancellation(parse(text, "key"), VARIABLES | {"f"}) is parse(text, "key")


def test_the_kernels_keep_a_rare_parasitoid(backend):
    texts = {"x": "x - x*exp(-a*y)", "y": "1 - (1 + a*y/k)^-k", "z": "log(1 + y)"}
    model, states = read_model({"map": texts}), [[0.7] * len(SIZES), SIZES, SIZES]
    assert not model.borders
    after = trace(model, {"a": 1.3, "k": 2.6}, states, 1, backend=backend).states[1]
    with mpmath.workdps(400):
        expected = [[float(exact(text, FIXED | {"y": y})) for y in SIZES] for text in texts.values()]
    np.testing.assert_allclose(after, expected, rtol=1e-13)
