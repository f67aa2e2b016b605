"""Cycles as either search finds them."""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from sweep.arrays import Array, Floats

NEUTRAL = 1 - 1e-12  # a multiplier that is 1 in size but for rounding does not attract


@dataclass(frozen=True)
class Cycles:
    """Cycles of one period, in many cells: the cells are the parameter values that were searched."""

    cell: Array
    points: Floats  # (step, variable, cycle), from the start of a season
    branches: Array  # (step, cycle)
    jacobians: Floats  # (step, cycle, row, column)
    continua: Array = field(default_factory=lambda: np.empty(0, int))  # cells with neutral families left out

    @cached_property
    def multipliers(self) -> Array:
        """(cycle, multiplier), the largest in size first."""
        return self.jacobians[..., 0].prod(axis=0) + 0.0  # the sum turns -0 into 0


def shorter_periods(period: int, season: int = 1) -> list[int]:
    """The periods that a cycle could have which also closes after this one."""
    return [divisor for divisor in range(season, period, season) if period % divisor == 0]
