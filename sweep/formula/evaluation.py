"""Values of expressions on NumPy arrays, for checks and analysis on the host."""

from collections.abc import Callable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array
from sweep.formula.expression import Expr, walk

Operations = Mapping[str, Callable[..., Any]]

NUMPY: Operations = {
    "neg": np.negative,
    "add": np.add,
    "sub": np.subtract,
    "mul": np.multiply,
    "div": np.divide,
    "pow": np.power,
    "mod": lambda a, b, wraps: a - b * wraps,
    "lt": np.less,
    "le": np.less_equal,
    "eq": np.equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "isnan": np.isnan,
    "where": np.where,
    "exp": np.exp,
    "log": np.log,
    "sqrt": np.sqrt,
    "sin": np.sin,
    "cos": np.cos,
    "tanh": np.tanh,
    "floor": np.floor,
}


def evaluate(
    roots: Sequence[Expr], values: Mapping[str, ArrayLike], operations: Operations = NUMPY
) -> list[Array]:
    """Each root's value, broadcast from the symbols that it depends on."""
    results: dict[Expr, Any] = {}
    # Both sides of a `where` are computed, and the one left unused may well be out of range.
    with np.errstate(all="ignore"):
        for step in walk(roots):
            if step.op == "constant":
                results[step] = step.value
            elif step.op == "symbol":
                results[step] = np.asarray(values[step.label], dtype=float)
            else:
                results[step] = operations[step.op](*(results[arg] for arg in step.args))
    return [np.asarray(results[root]) for root in roots]
