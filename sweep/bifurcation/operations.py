"""The formula's operations as this package needs them: open to complex steps, and with ties decided."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

from sweep.formula import expression as ex
from sweep.formula.derivative import derivative
from sweep.formula.evaluation import NUMPY, Evaluator, Operations

TIE = 1e-12  # two sides of a comparison that agree this well are equal, so that the formula decides

# NumPy's complex versions of these keep every digit of the real part and of a tiny imaginary part.
_COMPLEX_IN_NUMPY = {
    *("neg", "add", "sub", "mul", "div", "pow", "mod", "where", "refined", *ex.CONDITIONS),
    *("exp", "expm1", "log", "sqrt", "sin", "cos", "tan", "sinh", "cosh", "tanh"),
}


@cache
def _with_slopes(op: str, count: int) -> Evaluator:
    names = [str(place) for place in range(count)]
    value = ex.node(op, *map(ex.symbol, names))
    return Evaluator([value, *(derivative(value, name) for name in names)], names)


def _to_first_order(op: str) -> Callable[..., Any]:
    """An operation extended to arguments just off the real axis, by its symbolic derivative."""

    def extended(*args: Any) -> Any:
        if not any(map(np.iscomplexobj, args)):
            return NUMPY[op](*args)
        value, *slopes = _with_slopes(op, len(args))([arg.real for arg in args], {})
        return value + 1j * sum(slope * arg.imag for slope, arg in zip(slopes, args, strict=True))

    return extended


def _tied(a: Any, b: Any) -> Any:
    return abs(a - b) <= TIE * np.minimum(abs(a), abs(b))


ANALYTIC: Operations = {op: NUMPY[op] if op in _COMPLEX_IN_NUMPY else _to_first_order(op) for op in NUMPY}
WITH_TIES: Operations = {
    **NUMPY,
    "lt": lambda a, b: (a < b) & ~_tied(a, b),
    "le": lambda a, b: (a <= b) | _tied(a, b),
    "floor": lambda a: np.floor(a + TIE * abs(a)),
}
