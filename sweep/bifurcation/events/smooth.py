"""A multiplier on the unit circle."""

from dataclasses import dataclass
from typing import Any

from sweep.arrays import Floats
from sweep.bifurcation.events.event import Event
from sweep.bifurcation.events.path import Path


@dataclass(frozen=True)
class Fold(Event):
    """The multiplier is 1."""

    kind, needs_derivative = "fold", True

    def _equations(self, point: Any, path: Path) -> list[Any]:
        return [*self._closure(point, path), path.derivative[0] - 1]


@dataclass(frozen=True)
class Flip(Event):
    """The multiplier is -1."""

    kind, needs_derivative = "flip", True

    def _equations(self, point: Any, path: Path) -> list[Any]:
        return [*self._closure(point, path), path.derivative[0] + 1]


@dataclass(frozen=True)
class Exchange(Event):
    """The multiplier is 1 and the cycle lives on: a transcritical or pitchfork bifurcation.

    A fold's equations are singular there, so the closure gives way to its derivative along an axis.
    """

    kind, needs_derivative = "fold", True
    axis: int

    def _equations(self, point: Any, path: Path) -> list[Any]:
        axis, drift = self.plane.axes[self.axis], [0 * point[0]]
        for branch, state in zip(self.cycle, path.states, strict=False):
            drift = branch.drift(axis.name)([*state, *drift], path.parameters)
        return [drift[0] * (axis.high - axis.low) / self.plane.units[0], path.derivative[0] - 1]

    def _limits(self, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        return [-abs(miss) for miss in self._closure(point, path)], []
