"""Values of expressions on NumPy arrays, for checks and analysis on the host."""

import operator
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array
from sweep.formula.cancellation import AGREED, CANCELLED
from sweep.formula.expression import Expr, symbol, walk

Operations = Mapping[str, Callable[..., Any]]


def _erf(x: Any) -> Any:
    from scipy.special import erf  # slow to import, and seldom needed

    return erf(x)


def _refined(then: Any, otherwise: Any, rewritten: Any, typed: Any, term: Any) -> Any:
    cancels = abs(typed) < CANCELLED * abs(term)
    return np.where(cancels & (abs(rewritten - typed) < AGREED * abs(term)), then, otherwise)


# The kernels have their own of these, under the same names.
ELEMENTARY: Operations = {
    "exp": np.exp,
    "expm1": np.expm1,
    "log": np.log,
    "log1p": np.log1p,
    "log2": np.log2,
    "log10": np.log10,
    "pow": np.power,
    "sin": np.sin,
    "cos": np.cos,
    "tan": np.tan,
    "asin": np.arcsin,
    "acos": np.arccos,
    "atan": np.arctan,
    "atan2": np.arctan2,
    "sinh": np.sinh,
    "cosh": np.cosh,
    "tanh": np.tanh,
    "erf": _erf,
    "floor": np.floor,
}
NUMPY: Operations = {
    **ELEMENTARY,
    # On scalars, Python's operators take a tenth of the time of NumPy's functions.
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
    "sqrt": np.sqrt,
    "mod": lambda a, b, wraps: a - b * wraps,
    "lt": np.less,
    "le": np.less_equal,
    "eq": np.equal,
    "and": np.logical_and,
    "or": np.logical_or,
    "not": np.logical_not,
    "isnan": np.isnan,
    "where": np.where,
    "refined": _refined,
}


class Evaluator:
    """Expressions laid out once for many evaluations, on NumPy scalars and arrays.

    The symbols named in `variables` are passed by position. The caller silences floating-point warnings.
    """

    def __init__(
        self, roots: Sequence[Expr], variables: Sequence[str] = (), operations: Operations = NUMPY
    ) -> None:
        nodes = walk(roots)
        constants = [step for step in nodes if step.op == "constant"]
        named = [step for step in nodes if step.op == "symbol" and step.label not in variables]
        steps = [step for step in nodes if step.op not in ("constant", "symbol")]
        slot = {
            step: place for place, step in enumerate([*constants, *map(symbol, variables), *named, *steps])
        }
        self.names = [step.label for step in named]
        self._constants = [np.float64(step.value) for step in constants]
        # Pairs of arguments are unpacked here, once: on small arrays the loop costs as much as the work.
        places = ([slot[arg] for arg in step.args] for step in steps)
        self._steps: list[tuple[Any, ...]] = [
            (operations[step.op], *(args if len(args) == 2 else (-1, -1)), args)
            for step, args in zip(steps, places, strict=True)
        ]
        self._results = [slot[root] for root in roots]

    def __call__(self, state: Iterable[Any], values: Mapping[str, Any]) -> list[Any]:
        """Each root's value; one that depends on no array stays a scalar."""
        slots = [*self._constants, *state, *[values[name] for name in self.names]]
        value_at = slots.__getitem__
        for function, first, second, args in self._steps:
            if first >= 0:
                slots.append(function(slots[first], slots[second]))
            else:
                slots.append(function(*map(value_at, args)))
        return list(map(value_at, self._results))


def evaluate(
    roots: Sequence[Expr], values: Mapping[str, ArrayLike], operations: Operations = NUMPY
) -> list[Array]:
    """Each root's value, broadcast from the symbols that it depends on."""
    evaluator = Evaluator(roots, operations=operations)
    # Both sides of a `where` are computed, and the one left unused may well be out of range.
    with np.errstate(all="ignore"):
        results = evaluator((), {name: np.asarray(values[name], dtype=float) for name in evaluator.names})
    return [np.asarray(result) for result in results]
