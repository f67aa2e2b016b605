"""An orbit along given branches."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import Parameters, State
from sweep.bifurcation.branch import Branch
from sweep.bifurcation.matrices import Matrix, as_stack, eigenvalues


class Path(NamedTuple):
    parameters: Parameters
    branches: Sequence[Branch]
    states: list[State]  # one more than the steps
    derivative: Sequence[Any]  # of the last state by the first, row by row; empty unless it was asked for

    @classmethod
    def of(
        cls, branches: Sequence[Branch], state: State, parameters: Parameters, linearised: bool = False
    ) -> "Path":
        count, states = len(state), [state]
        values = [*state, *_identity(count)] if linearised else list(state)
        for branch in branches:
            values = (branch.linearised_step if linearised else branch.step)(values, parameters)
            states.append(values[:count])
        return cls(parameters, branches, states, values[count:])

    def matrix(self, block: Sequence[int]) -> Matrix:
        """The derivative's entries in these rows and columns."""
        count = len(self.states[0])
        return [[self.derivative[row * count + column] for column in block] for row in block]

    def matrices(self, block: Sequence[int] | None = None) -> Floats:
        """The derivative, or a block of it, at each of many states, as (..., row, column)."""
        stack = as_stack(self.matrix(range(len(self.states[0])) if block is None else block))
        return np.broadcast_to(stack, (*np.shape(self.states[0][0]), *stack.shape[-2:]))

    def multipliers(self, block: Sequence[int] | None = None) -> Array:
        return eigenvalues(self.matrices(block))

    def clearances(self, units: Sequence[float], *, borders_only: bool = False) -> list[Any]:
        return [
            wall.clearance(state, self.parameters, units)
            for branch, state in zip(self.branches, self.states, strict=False)
            for wall in (branch.borders if borders_only else branch.walls)
        ]


@cache
def _identity(count: int) -> tuple[Any, ...]:
    return tuple(np.eye(count).ravel())
