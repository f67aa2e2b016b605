"""The equations that define each kind of curve, and the inequalities that say where it ends.

An event fixes the branch of every step, so its equations are smooth. They are one fewer than its unknowns.
Points have their coordinates along the first axis, and may be complex, for differentiation.
"""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.laps import proper_divisors
from sweep.bifurcation.piecewise import Branch, Wall
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.program import Parameters, stacked

KINDS = ("fold", "flip", "border_collision", "crisis")
ALL_CRISES_UP_TO = 2  # in a chaotic plane, critical orbits land on longer cycles along thousands of curves


@dataclass(frozen=True)
class Path:
    """The steps of an orbit along given branches."""

    parameters: Parameters
    branches: Sequence[Branch]
    states: list[Any]  # one more than the steps
    slopes: list[Any]

    @classmethod
    def of(cls, branches: Sequence[Branch], x: Any, parameters: Parameters) -> "Path":
        states, slopes = [x], []
        for branch in branches:
            x, slope = branch.step(x, parameters)
            states.append(x)
            slopes.append(slope)
        return cls(parameters, branches, states, slopes)

    @property
    def multiplier(self) -> Any:
        product = self.slopes[0]
        for slope in self.slopes[1:]:
            product = product * slope
        return product

    def clearances(self, plane: Plane, *, borders_only: bool = False) -> list[Any]:
        return [
            wall.measure(x, self.parameters, plane.unit)[0]
            for branch, x in zip(self.branches, self.states, strict=False)
            for wall in (branch.borders if borders_only else branch.walls)
        ]


@dataclass(frozen=True)
class Event(ABC):
    """Something that happens to a cycle. The third coordinate of a point is the cycle's first state."""

    kind: ClassVar[str]
    cycle: tuple[Branch, ...]
    at_origin: bool  # the cycle is the fixed point 0; held there exactly, it cannot slip onto another one

    @property
    def needs_attractor(self) -> bool:
        """Whether its curves are listed only if an attractor is involved somewhere on them."""
        return False

    def path(self, plane: Plane, point: Any) -> Path:
        x = 0 * point[2] if self.at_origin else plane.state(point[2])
        return Path.of(self.cycle, x, plane.parameters(point))

    def visited(self, plane: Plane, point: Any) -> Array:
        """The coordinates of the cycle's points."""
        return np.asarray(plane.coordinate(stacked(self.path(plane, point).states[1:], point[0])))

    def residuals(self, plane: Plane, point: Any) -> Array:
        """What is 0 on the curve."""
        return stacked(self._equations(plane, point, self.path(plane, point)), point[0])

    def limits(self, plane: Plane, point: Floats) -> tuple[Floats, Floats]:
        """The margins, which may not turn negative, and the gaps, which may not close."""
        path = self.path(plane, point)
        margins, gaps = self._limits(plane, point, path)
        defined = np.isfinite(self._equations(plane, point, path)[-1] + path.states[-1])
        margins += [*point[:2], *(1 - point[:2]), *(plane.coordinate(plane.far) - abs(point[2:]))]
        margins += [np.where(defined, 1, -1), *path.clearances(plane)]
        if self.at_origin:
            margins.append(-abs(plane.coordinate(path.states[1])))
        gaps += [
            plane.coordinate(path.states[shift]) - point[2] for shift in proper_divisors(len(self.cycle))
        ]
        return stacked(margins, point[0]), stacked(gaps, point[0])

    def _closure(self, plane: Plane, point: Any, path: Path) -> Any:
        return plane.coordinate(0 if self.at_origin else path.states[-1]) - point[2]

    @abstractmethod
    def _equations(self, plane: Plane, point: Any, path: Path) -> list[Any]: ...

    def _limits(self, plane: Plane, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        return [], []


@dataclass(frozen=True)
class Fold(Event):
    """The multiplier is 1."""

    kind = "fold"

    def _equations(self, plane: Plane, point: Any, path: Path) -> list[Any]:
        return [self._closure(plane, point, path), path.multiplier - 1]


@dataclass(frozen=True)
class Flip(Event):
    """The multiplier is -1."""

    kind = "flip"

    def _equations(self, plane: Plane, point: Any, path: Path) -> list[Any]:
        return [self._closure(plane, point, path), path.multiplier + 1]


@dataclass(frozen=True)
class Exchange(Event):
    """The multiplier is 1 and the cycle lives on: a transcritical or pitchfork bifurcation.

    A fold's equations are singular there, so the closure gives way to its derivative along an axis.
    """

    kind = "fold"
    axis: int

    def _equations(self, plane: Plane, point: Any, path: Path) -> list[Any]:
        axis, drift = plane.axes[self.axis], 0
        for branch, x, slope in zip(self.cycle, path.states, path.slopes, strict=False):
            program = branch.sensitivities.get(axis.name)
            drift = slope * drift + (program(x, path.parameters)[0] if program else 0)
        return [drift * (axis.high - axis.low) / plane.unit, path.multiplier - 1]

    def _limits(self, plane: Plane, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        return [-abs(self._closure(plane, point, path))], []


@dataclass(frozen=True)
class Collision(Event):
    """One point of the cycle lies on a border."""

    kind = "border_collision"
    phase: int
    wall: Wall

    def _equations(self, plane: Plane, point: Any, path: Path) -> list[Any]:
        contact, _ = self.wall.measure(path.states[self.phase], path.parameters, plane.unit)
        return [self._closure(plane, point, path), contact]


@dataclass(frozen=True)
class Crisis(Event):
    """The orbit of a critical point, which is the fourth coordinate, lands on an unstable cycle or on 0."""

    kind = "crisis"
    phase: int
    approach: tuple[Branch, ...]
    wall: Wall | None  # the border that the critical point lies on; none at a smooth turning point

    @property
    def needs_attractor(self) -> bool:
        return len(self.cycle) > ALL_CRISES_UP_TO

    def critical_path(self, plane: Plane, point: Any) -> Path:
        return Path.of(self.approach, plane.state(point[3]), plane.parameters(point))

    def _equations(self, plane: Plane, point: Any, path: Path) -> list[Any]:
        orbit = Path.of(self.approach, plane.state(point[3]), path.parameters)
        x = orbit.states[0]
        critical = self.wall.measure(x, path.parameters, plane.unit)[0] if self.wall else orbit.slopes[0]
        miss = plane.coordinate(orbit.states[-1]) - plane.coordinate(path.states[self.phase])
        return [self._closure(plane, point, path), critical, miss]

    def _limits(self, plane: Plane, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        orbit = self.critical_path(plane, point)
        margins = orbit.clearances(plane)
        # With the orbit on the cycle a step earlier, or the cycle on a border, this is another curve.
        gaps = [plane.coordinate(orbit.states[-2]) - plane.coordinate(path.states[:-1][self.phase - 1])]
        if not self.at_origin:
            margins.append(abs(path.multiplier) - 1)
            gaps += path.clearances(plane, borders_only=True)
        if self.wall:  # where two borders merge, the curve would run back along itself
            gaps.append(self.wall.measure(orbit.states[0], path.parameters, plane.unit)[1])
        return margins, gaps
