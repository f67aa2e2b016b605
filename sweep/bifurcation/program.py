"""Expressions laid out once for many evaluations, on real or complex NumPy scalars and arrays."""

import operator
from collections.abc import Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from sweep.arrays import Array
from sweep.formula.evaluation import NUMPY, Operations
from sweep.formula.expression import Expr, walk

Parameters: TypeAlias = Mapping[str, Any]  # each a scalar, or an array with one value for each state

# On scalars, Python's operators take a tenth of the time of NumPy's functions.
_ARITHMETIC: Operations = {
    "neg": operator.neg,
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": operator.truediv,
}


class Program:
    """Some functions of the state. The caller silences NumPy's floating-point warnings."""

    def __init__(self, roots: Sequence[Expr], variable: str, operations: Operations = NUMPY) -> None:
        nodes = walk(roots)
        constants = [step for step in nodes if step.op == "constant"]
        symbols = [step for step in nodes if step.op == "symbol"]
        steps = [step for step in nodes if step.args]
        slot = {step: place for place, step in enumerate([*constants, *symbols, *steps])}
        functions = {**operations, **_ARITHMETIC}
        self._variable = variable
        self._constants = [np.float64(step.value) for step in constants]
        self._names = [step.label for step in symbols]
        self._steps = [(functions[step.op], [slot[arg] for arg in step.args]) for step in steps]
        self._results = [slot[root] for root in roots]

    def __call__(self, x: Any, parameters: Parameters) -> list[Any]:
        """Each root's value; one that depends on no array stays a scalar."""
        slots: list[Any] = self._constants + [
            x if name == self._variable else parameters[name] for name in self._names
        ]
        for function, args in self._steps:
            if len(args) == 2:
                slots.append(function(slots[args[0]], slots[args[1]]))
            else:
                slots.append(function(*[slots[arg] for arg in args]))
        return [slots[place] for place in self._results]


def stacked(rows: Sequence[Any], like: Any) -> Array:
    """The rows as one array, each with the shape and the type of `like`."""
    table = np.empty((len(rows), *like.shape), like.dtype)
    for place, row in enumerate(rows):
        table[place] = row
    return table


def selected(parameters: Parameters, which: Any) -> Parameters:
    """The parameters of some of the states."""
    return {name: value[which] if value.ndim else value for name, value in parameters.items()}
