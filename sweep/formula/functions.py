"""The functions that a formula may call.

Those that jump or bend are built from comparisons and `floor`, which are all that borders are looked for in.
"""

from collections.abc import Callable, Container
from difflib import get_close_matches
from functools import partial, reduce
from typing import NamedTuple

from sweep.formula import expression as ex
from sweep.formula.expression import ONE, ZERO, Expr, node
from sweep.formula.tokens import KEYWORDS

# Any other name is a function only before '(', and free to be a parameter.
BARE_FUNCTIONS = frozenset("where min max abs mod exp log sqrt sin cos tanh floor".split())  # noqa: SIM905
RESERVED = BARE_FUNCTIONS | KEYWORDS | {"pi"}

_HALF, _TWO, _MINUS_ONE = ex.constant(0.5), ex.constant(2), ex.constant(-1)
_TWO_OR_MORE = range(2, 2**31)


class Function(NamedTuple):
    build: Callable[..., Expr]
    counts: Container[int] = (1,)  # of its arguments
    takes: str = "1 argument"


def as_number(value: Expr) -> Expr:
    return ex.where(value, ONE, ZERO) if value.op in ex.CONDITIONS else value


def as_condition(value: Expr) -> Expr:
    return value if value.op in ex.CONDITIONS else node("not", node("eq", value, ZERO))


def choice(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return ex.where(as_condition(condition), as_number(then), as_number(otherwise))


def _jump(x: Expr, below: Expr, at: Expr, above: Expr) -> Expr:
    at_or_nan = node("add", node("mul", ZERO, x), at)
    return ex.where(node("lt", x, ZERO), below, ex.where(node("lt", ZERO, x), above, at_or_nan))


def _round(x: Expr) -> Expr:
    """A half goes to the even side, as in R, NumPy and Julia."""
    nearest = node("floor", x + _HALF)
    even = _TWO * node("floor", nearest * _HALF + ex.constant(0.25))  # the quarter keeps it off a border
    return ex.where(node("eq", nearest - x, _HALF), even, nearest)


def _atan2(y: Expr, x: Expr) -> Expr:
    """The angle jumps by a turn across the negative x axis, so each half plane is a branch."""
    side = ex.where(node("lt", y, ZERO), _MINUS_ONE, ONE)
    return side * node("atan2", side * y, x)


def _normal(draw: str, mean: Expr = ZERO, deviation: Expr = ONE) -> Expr:
    return mean + deviation * node("normal", label=draw)


def _uniform(draw: str, low: Expr = ZERO, high: Expr = ONE) -> Expr:
    return low + (high - low) * node("uniform", label=draw)


_PRIMITIVES = "exp expm1 log log1p log2 log10 sqrt sin cos tan asin acos atan sinh cosh tanh erf floor"
FUNCTIONS = {
    **{name: Function(partial(node, name)) for name in _PRIMITIVES.split()},
    "abs": Function(ex.absolute),
    "sign": Function(lambda x: _jump(x, _MINUS_ONE, ZERO, ONE)),
    "ceil": Function(lambda x: -node("floor", -x)),
    "round": Function(_round),
    "heaviside": Function(lambda x, at=_HALF: _jump(x, ZERO, at, ONE), (1, 2), "1 or 2 arguments"),
    "pow": Function(ex.power, (2,), "2 arguments"),
    "mod": Function(ex.modulo, (2,), "2 arguments"),
    "atan2": Function(_atan2, (2,), "2 arguments"),
    "where": Function(choice, (3,), "3 arguments"),
    "clip": Function(lambda x, low, high: ex.minimum(ex.maximum(x, low), high), (3,), "3 arguments"),
    "min": Function(lambda *args: reduce(ex.minimum, args), _TWO_OR_MORE, "2 or more arguments"),
    "max": Function(lambda *args: reduce(ex.maximum, args), _TWO_OR_MORE, "2 or more arguments"),
    "seasonal": Function(partial(node, "seasonal"), _TWO_OR_MORE, "2 or more arguments"),
    # A sampler is given the number of its draw first.
    "normal": Function(_normal, (0, 2), "no argument, or a mean and a standard deviation"),
    "uniform": Function(_uniform, (0, 2), "no argument, or the two ends"),
    "poisson": Function(lambda draw, mean: node("poisson", mean, label=draw)),
    "binomial": Function(lambda draw, n, p: node("binomial", n, p, label=draw), (2,), "2 arguments"),
}
SYNONYMS = {
    **{"ln": "log", "power": "pow", "fabs": "abs", "absolute": "abs", "sgn": "sign", "clamp": "clip"},
    **{"arcsin": "asin", "arccos": "acos", "arctan": "atan", "arctan2": "atan2"},
    **{"ifelse": "where", "if_else": "where", "ceiling": "ceil", "rint": "round"},
    **{"pmin": "min", "minimum": "min", "pmax": "max", "maximum": "max"},
}

# Functions that look like one of ours and are not, or that mean different things in different languages.
_INSTEAD = {
    "step": "heaviside(x), or a comparison such as (x >= T)",
    "logistic sigmoid expit plogis": "1/(1 + exp(-x))",
    "logit qlogis": "log(x/(1 - x))",
    "erfc": "1 - erf(x)",
    "pnorm normcdf": "(1 + erf(x/sqrt(2)))/2",
    "cot": "1/tan(x)",
    "sec": "1/cos(x)",
    "csc": "1/sin(x)",
    "sinc": "sin(x)/x, or sin(pi*x)/(pi*x)",
    "asinh arcsinh": "log(x + sqrt(x^2 + 1))",
    "acosh arccosh": "log(x + sqrt(x^2 - 1))",
    "atanh arctanh": "log((1 + x)/(1 - x))/2",
    "exp2": "2^x",
    "sqr square": "x^2",
    "cbrt": "sign(x)*abs(x)^(1/3)",
    "lg": "log10(x) or log2(x)",
    "trunc fix int": "floor(x), if x is not negative",
    "fmod rem remainder": "mod(a, b), which has the sign of b",
    "fmin": "min(a, b)",
    "fmax": "max(a, b)",
    "rnorm randn normrnd gauss": "normal() or normal(mean, sd)",
    "runif rand random": "uniform() or uniform(low, high)",
    "rpois poissrnd": "poisson(mean)",
    "rbinom binornd": "binomial(n, p)",
    "lognormal rlnorm": "exp(normal(mean, sd))",
    "lag delay": "x[-1] for the step before x",
}
_TYPING_SLIP = 0.75  # the least likeness of a misspelt name: one wrong letter in four


def lookup(name: str) -> str | None:
    """The name in FUNCTIONS of what is called `name`."""
    return name if name in FUNCTIONS else SYNONYMS.get(name)


def advice(unknown: str) -> str:
    for names, formula in _INSTEAD.items():
        if unknown.lower() in names.split():
            return f"write {formula}"
    if slips := get_close_matches(unknown.lower(), [*FUNCTIONS, *SYNONYMS], n=1, cutoff=_TYPING_SLIP):
        return f"did you mean {slips[0]!r}?"
    return f"to multiply, write {unknown}*(...); the functions are {', '.join(sorted(FUNCTIONS))}"
