"""An orbit along given branches."""

from collections.abc import Sequence
from functools import cache
from typing import Any, NamedTuple

import numpy as np

from sweep.bifurcation.batches import Parameters, State
from sweep.bifurcation.branch import Branch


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

    def clearances(self, units: Sequence[float], *, borders_only: bool = False) -> list[Any]:
        return [
            wall.clearance(state, self.parameters, units)
            for branch, state in zip(self.branches, self.states, strict=False)
            for wall in (branch.borders if borders_only else branch.walls)
        ]


@cache
def _identity(count: int) -> tuple[Any, ...]:
    return tuple(np.eye(count).ravel())
