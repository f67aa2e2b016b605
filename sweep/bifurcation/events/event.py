"""What all events share: a cycle that closes, stays on its branches and keeps its period."""

from abc import abstractmethod
from dataclasses import dataclass
from functools import cached_property
from typing import Any, ClassVar

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import State, stacked
from sweep.bifurcation.branch import Branch
from sweep.bifurcation.continuation import CLOSED, System
from sweep.bifurcation.events.path import Path
from sweep.bifurcation.found import shorter_periods
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane


@dataclass(frozen=True)
class Event(System):
    """Something that happens to a cycle. A point is a place in the plane, and the cycle's first state."""

    kind: ClassVar[str]
    needs_derivative: ClassVar[bool] = False
    plane: Plane
    cycle: tuple[Branch, ...]
    absent: tuple[int, ...]  # variables held at exactly 0 at the start, so that the cycle stays on its face

    @property
    def needs_attractor(self) -> bool:
        """Whether its curves are listed only if an attractor is involved somewhere on them."""
        return False

    def is_real(self, point: Floats, piecewise: PiecewiseMap) -> bool:
        """False on a border across which the map is the same."""
        return True

    def path(self, point: Any, linearised: bool = False) -> Path:
        state = self.plane.state(point[2:])
        for variable in self.absent:
            state[variable] = 0 * point[2]
        return Path.of(self.cycle, state, self.plane.parameters(point), linearised)

    def residuals(self, point: Any) -> Array:
        return stacked(self._equations(point, self.path(point, self.needs_derivative)), point[0])

    def limits(self, point: Floats) -> tuple[Floats, Floats]:
        plane, path = self.plane, self.path(point, self.needs_derivative)
        margins, gaps = self._limits(point, path)
        is_defined = np.isfinite(sum(path.states[-1], self._equations(point, path)[-1]))
        margins += [*plane.margins(point), 2 * is_defined - 1, *path.clearances(plane.units)]
        if self.absent:
            last = plane.coordinates(path.states[-1])
            margins += [-abs(last[variable]) for variable in self.absent]
        if plane.is_non_negative:
            # A species that dies out leaves the cycle on a face, with curves of its own.
            totals = plane.coordinates([sum(values) for values in zip(*path.states[1:], strict=True)])
            gaps += [total for variable, total in enumerate(totals) if variable not in self.absent]
            margins += list(point[2:])
        vectors = [[gap] for gap in gaps] + [self._moved(point, path.states[steps]) for steps in self._shifts]
        padded = np.zeros((len(vectors), len(plane.units), *point[0].shape))
        for row, vector in zip(padded, vectors, strict=True):
            row[: len(vector)] = vector
        return stacked(margins, point[0]), padded

    def landmarks(self, point: Any) -> Array:
        """The coordinates of the cycle's states, one after another.

        Two unstable cycles can be very close at one of their points, but not at all of them.
        """
        states = self.path(point).states[1:]
        return stacked([x for state in states for x in self.plane.coordinates(state)], point[0])

    def is_branch_point(self, landmarks: Floats) -> bool:
        """Curves cross where a cycle shrinks to a shorter period."""
        states = landmarks.reshape(len(self.cycle), -1)
        return any(abs(states[steps - 1] - states[-1]).max() < CLOSED for steps in self._shifts)

    def shrinkage(self, points: Floats) -> Floats:
        """How far the cycle is from one of a shorter period on the same branches."""
        states, nearest = self.path(points).states, np.full(points.shape[1], np.inf)
        for steps in self._shifts:
            if self.cycle[steps:] == self.cycle[:-steps]:
                nearest = np.fmin(nearest, np.linalg.norm(self._moved(points, states[steps]), axis=0))
        return nearest

    @cached_property
    def _shifts(self) -> list[int]:
        clocks = self.cycle[0].clocks
        return [steps for steps in shorter_periods(len(self.cycle)) if self.cycle[steps].clocks == clocks]

    def _moved(self, point: Any, state: State) -> list[Any]:
        return [x - point[2 + variable] for variable, x in enumerate(self.plane.coordinates(state))]

    def _closure(self, point: Any, path: Path) -> list[Any]:
        closure = self._moved(point, path.states[-1])
        for variable in self.absent:
            closure[variable] = -point[2 + variable]
        return closure

    @abstractmethod
    def _equations(self, point: Any, path: Path) -> list[Any]: ...

    def _limits(self, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        """The event's own margins, and its own gaps, which are numbers."""
        return [], []
