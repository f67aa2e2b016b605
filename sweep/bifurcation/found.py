"""Cycles as either search finds them."""

from dataclasses import dataclass, field
from functools import cached_property, reduce

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.matrices import eigenvalues

_NEUTRAL = 1 - 1e-12  # a multiplier that is 1 in size but for rounding does not attract
_CIRCUITS = 5  # they part multipliers whose ratio is over 1000; closer ones lose only three digits together
_PARTED = 1e-14  # what is left below the diagonal then is rounding


@dataclass(frozen=True)
class Cycles:
    """Cycles of one period, in many cells: the cells are the parameter values that were searched."""

    cell: Array
    points: Floats  # (step, variable, cycle), from the start of a season
    branches: Array  # (step, cycle)
    jacobians: Floats  # (step, cycle, row, column)
    continua: Array = field(default_factory=lambda: np.empty(0, int))  # cells with neutral families left out

    @cached_property
    def derivatives(self) -> Floats:
        """Of each whole cycle, as (cycle, row, column)."""
        return reduce(lambda product, jacobian: jacobian @ product, self.jacobians)

    @cached_property
    def multipliers(self) -> Array:
        """(cycle, multiplier), the largest in size first.

        In the plain product of the Jacobians, the small ones would drown in the rounding of the large. So a
        frame is carried round the cycle until it returns, and the product is of triangular factors: the
        periodic Schur form (Bojanczyk, Golub and Van Dooren 1992).
        """
        if self.jacobians.shape[-1] == 1:
            return np.asarray(self.jacobians[..., 0].prod(axis=0) + 0.0)  # the sum turns -0 into 0
        frame = identity = np.eye(self.jacobians.shape[-1])
        for _ in range(_CIRCUITS):
            first, product = frame, identity
            for jacobian in self.jacobians:
                frame, factor = np.linalg.qr(jacobian @ frame)
                product = factor @ product
        turn = first.mT @ frame
        values = eigenvalues(np.where(abs(turn) < _PARTED, 0, turn) @ product) + 0.0
        return np.take_along_axis(values, np.lexsort((-values.imag, -abs(values))), -1)


def is_stable(multipliers: Array) -> Array:
    """Of multipliers along the last axis."""
    return np.asarray((abs(multipliers) < _NEUTRAL).all(axis=-1))


def shorter_periods(period: int, season: int = 1) -> list[int]:
    """The periods that a cycle could have which also closes after this one."""
    return [divisor for divisor in range(season, period, season) if period % divisor == 0]
