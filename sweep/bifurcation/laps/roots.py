"""Zeros of many functions of one variable at once."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Self, TypeAlias

import numpy as np
from scipy.optimize.elementwise import find_root

from sweep.arrays import Array, Floats

Functions: TypeAlias = Callable[[Floats, Array], Floats]  # (x, which function each x belongs to) -> values

EPSILON = float(np.finfo(float).eps)
_HUGE = 1e300  # stands in for infinity at a pole, where `find_root` would give up
_MAX_STEPS = 400  # enough to halve a bracket down to a zero a hundred decades smaller


def solve(function: Functions, low: Floats, high: Floats, owner: Array) -> Floats:
    """The zero in each bracket, to the last digits, by the method of Chandrupatla (1997)."""
    if not len(owner):
        return low
    result = find_root(
        lambda x, which: np.clip(function(x, which.astype(int)), -_HUGE, _HUGE),
        (low, high),
        args=(owner,),
        tolerances={"xrtol": 2 * EPSILON, "fatol": 0},
        maxiter=_MAX_STEPS,
    )
    return np.where(np.isfinite(result.x), result.x, low)


@dataclass(frozen=True)
class Knots:
    """The places at which many functions are sampled, in order of owner and then of x."""

    owner: Array
    x: Floats

    def zeros(self, function: Functions, values: Floats | None = None) -> tuple[Array, Floats]:
        """The knots after which the sign changes, and the zeros there. No bracket spans x = 0."""
        signs = np.sign(function(self.x, self.owner) if values is None else values)
        joined = (self.owner[:-1] == self.owner[1:]) & ((self.x[:-1] >= 0) | (self.x[1:] <= 0))
        after = np.flatnonzero(joined & (signs[:-1] * signs[1:] < 0))
        return after, solve(function, self.x[after], self.x[after + 1], self.owner[after])

    def including(self, after: Array, *points: Floats) -> Self:
        """With more knots: after each knot named, one from each array of `points`."""
        inside = np.clip(points, self.x[after], self.x[after + 1]).T.ravel()
        places = np.repeat(after + 1, len(points))
        return type(self)(
            np.insert(self.owner, places, self.owner[places]), np.insert(self.x, places, inside)
        )
