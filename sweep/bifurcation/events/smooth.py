"""A multiplier on the unit circle. The defining systems are those of Kuznetsov (2004), section 10.2.

The multipliers are the eigenvalues of M, the derivative of the whole cycle. Where M is block triangular, as
on a face, each diagonal block has events of its own: those of an absent species' block are its invasions.
"""

from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation import matrices
from sweep.bifurcation.continuation import CLOSED, ON_WALL
from sweep.bifurcation.events.event import Event
from sweep.bifurcation.events.path import Path

# Towards its tip, the two folds of an Arnold tongue differ by a high power of the cycle's width. Once they
# are this near to singular, rounding can lead a walk from one to the other.
_TONGUE_TIP = 1e-9


@dataclass(frozen=True)
class Smooth(Event):
    """The block of M in the rows and columns `block` has a critical multiplier."""

    needs_derivative = True
    block: tuple[int, ...]

    def spectrum(self, points: Floats) -> tuple[Array, Array]:
        """The critical multipliers and all the others, each as (point, multiplier)."""
        path = self.path(points, linearised=True)
        rest = [variable for variable in range(len(self.plane.units)) if variable not in self.block]
        critical, others = self._parted(path.multipliers(self.block))
        return critical, np.hstack([others, path.multipliers(rest)]) if rest else others

    def _parted(self, multipliers: Array) -> tuple[Array, Array]:
        places = matrices.nearest_unit_pair(multipliers)
        is_critical = (np.arange(multipliers.shape[-1]) == places[..., None]).any(axis=-2)
        return tuple(multipliers[mask].reshape(len(places), -1) for mask in (is_critical, ~is_critical))

    def cosine(self, path: Path) -> Any:
        """Half the sum of the pair of multipliers whose product is 1: the cosine of their angle."""
        values = path.multipliers(self.block)
        return np.take_along_axis(values, matrices.nearest_unit_pair(values), -1).real.mean(axis=-1)


@dataclass(frozen=True)
class _Real(Smooth):
    multiplier: ClassVar[int]

    def _equations(self, point: Any, path: Path) -> list[Any]:
        return [*self._closure(point, path), self._singularity(path)]

    def _singularity(self, path: Path) -> Any:
        return matrices.determinant(matrices.less(path.matrix(self.block), self.multiplier))

    def _parted(self, multipliers: Array) -> tuple[Array, Array]:
        ordered = np.take_along_axis(multipliers, abs(multipliers - self.multiplier).argsort(), -1)
        # Two multipliers that nearly agree have half their digits each, but their sum has all.
        ordered[:, 1:2] += ordered[:, :1] - self.multiplier
        return np.full_like(ordered[:, :1], self.multiplier), ordered[:, 1:]


@dataclass(frozen=True)
class Fold(_Real):
    """A multiplier is 1."""

    kind, multiplier = "fold", 1

    @property
    def least_regularity(self) -> float:
        return _TONGUE_TIP if len(self.block) > 1 and self._shifts else 0.0

    def correct(self, guess: Floats, normal: Floats, jacobian: Floats) -> Floats | None:
        """In a thin tongue, a Jacobian from nearby is useless, and only Newton's own method converges."""
        if not self.least_regularity:
            return super().correct(guess, normal, jacobian)
        points, _, solved = self.project(guess[:, None])
        return points[:, 0] if solved[0] else None


@dataclass(frozen=True)
class Flip(_Real):
    """A multiplier is -1."""

    kind, multiplier = "flip", -1


@dataclass(frozen=True)
class Exchange(Fold):
    """A multiplier is 1 and the cycle lives on: a transcritical or pitchfork bifurcation off the faces.

    A fold's equations are singular there. So one row of the closure gives way to the condition that M - I is
    still singular when one of its columns is replaced by the closure's derivative along an axis.
    """

    axis: int
    row: int  # these two are places in `block` at which the left and the right null vector are not small
    column: int

    def _equations(self, point: Any, path: Path) -> list[Any]:
        axis, sensitivity = self.plane.axes[self.axis], [0 * point[0]] * len(self.plane.units)
        for branch, state in zip(self.cycle, path.states, strict=False):
            sensitivity = branch.sensitivity(axis.name)([*state, *sensitivity], path.parameters)
        width, unit = axis.high - axis.low, self.plane.units[self.block[self.column]]
        replaced = [
            [*row[: self.column], sensitivity[variable] * width / unit, *row[self.column + 1 :]]
            for variable, row in zip(self.block, matrices.less(path.matrix(self.block), 1), strict=True)
        ]
        equations = super()._equations(point, path)
        equations[self.block[self.row]] = matrices.determinant(replaced)
        return equations

    def _limits(self, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        return [-abs(self._closure(point, path)[self.block[self.row]])], []


@dataclass(frozen=True)
class _Pair(Smooth):
    def _equations(self, point: Any, path: Path) -> list[Any]:
        return [*self._closure(point, path), matrices.pair_test(path.matrix(self.block))]


@dataclass(frozen=True)
class NeimarkSacker(_Pair):
    """Two multipliers have the product 1, and are complex. A real pair is a neutral saddle, and no event."""

    kind = "neimark_sacker"

    def _limits(self, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        room = 1 - abs(self.cosine(path))
        # The gap keeps out a pair that is real all along; it is scaled so that the end is as exact as any.
        return [room], [room * CLOSED / ON_WALL]


@dataclass(frozen=True)
class DoubleFlip(_Pair):
    """Two multipliers are -1 all along, as in a ring of equal patches. That makes a `Flip` singular."""

    kind = "flip"

    def _limits(self, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        return [-abs(1 + self.cosine(path))], []
