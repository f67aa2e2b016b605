"""Find points on the curves, from the cycles and the critical points at some places in the plane."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.continuation import admitted
from sweep.bifurcation.critical import SMOOTH, Joints, find_joints
from sweep.bifurcation.events import ALL_CRISES_UP_TO, Collision, Crisis, Event, Exchange, Flip, Fold
from sweep.bifurcation.laps import Cycles, find_cycles
from sweep.bifurcation.newton import System, shortest_steps
from sweep.bifurcation.pieces import Cells
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.job import Job

CRISIS_STEPS = 2  # the critical value, and its image
_REACH = 0.1  # how far across the plane a guess may be from its curve
_CLOSE = 0.01
_REGULAR = 1e-6  # the least singular value of a Jacobian that defines a curve


@dataclass(frozen=True)
class Survey:
    """What the map looks like at some places."""

    map: PiecewiseMap
    places: Floats  # (2, cell)
    cycles: list[Cycles]
    joints: Joints
    max_period: int

    @classmethod
    def at(cls, places: Floats, job: Job, piecewise: PiecewiseMap, plane: Plane, max_period: int) -> "Survey":
        cells = Cells.of(job, piecewise, plane.parameters(places), places.shape[1])
        joints = find_joints(cells, max(max_period, CRISIS_STEPS))
        return cls(piecewise, places, find_cycles(cells, max_period), joints, max_period)

    def typical_states(self) -> tuple[float, float]:
        """A small and a large size among the cycles and critical points."""
        sizes = np.concatenate(
            [abs(self.joints.x), *(abs(batch.points).max(axis=0) for batch in self.cycles)]
        )
        small, large = np.quantile(sizes[sizes > 0], [0.1, 0.9]) if sizes.any() else (1, 1)
        return small, large

    def guesses(self, plane: Plane) -> Iterator[tuple[Event, Floats]]:
        """Events, each with points from which Newton's method may reach its curve."""
        for batch in self.cycles:
            at_origin = ~batch.points.any(axis=0)
            for (*numbers, is_origin), which in _groups(np.vstack([batch.branches, at_origin])):
                cycle, cell = self.map.itinerary(np.array(numbers)), batch.cell[which]
                points = np.vstack([self.places[:, cell], plane.coordinate(batch.points[0, which])])
                fold = Fold(cycle, bool(is_origin))
                yield from ((event, points) for event in _local_events(fold))
                yield from self._crises(fold, cell, points, batch.multiplier[which], plane)
        yield from self._returns_to_borders(plane)

    def _crises(
        self, of: Event, cell: Array, points: Floats, multiplier: Floats, plane: Plane
    ) -> Iterator[tuple[Event, Floats]]:
        joints = self.joints
        is_target = of.at_origin | (
            (abs(multiplier) if len(of.cycle) <= ALL_CRISES_UP_TO else multiplier) > 1
        )
        cycle, joint = np.nonzero((cell[:, None] == joints.cell) & joints.is_critical & is_target[:, None])
        for steps in range(1, CRISIS_STEPS + 1):
            for (place, *numbers), which in _groups(
                np.vstack([joints.wall, joints.itinerary[:steps]])[:, joint]
            ):
                approach = self.map.itinerary(np.array(numbers))
                wall = None if place == SMOOTH else approach[0].borders[place]
                guesses = np.vstack([points[:, cycle[which]], plane.coordinate(joints.x[joint[which]])])
                for phase in range(len(of.cycle)):
                    yield Crisis(of.cycle, of.at_origin, phase, approach, wall), guesses

    def _returns_to_borders(self, plane: Plane) -> Iterator[tuple[Event, Floats]]:
        """A border's own orbit points to cycles whose windows are too narrow to hold a surveyed place."""
        joints = self.joints
        points = np.vstack([self.places[:, joints.cell], plane.coordinate(joints.x)])
        for period in range(1, self.max_period + 1):
            for (place, *numbers), which in _groups(np.vstack([joints.wall, joints.itinerary[:period]])):
                if place != SMOOTH:
                    cycle = self.map.itinerary(np.array(numbers))
                    yield Collision(cycle, False, 0, cycle[0].borders[place]), points[:, which]


def _local_events(fold: Fold) -> Iterator[Event]:
    yield from (fold, Flip(fold.cycle, fold.at_origin))
    if not fold.at_origin:
        yield from (Exchange(fold.cycle, False, axis) for axis in range(2))
        for phase, branch in enumerate(fold.cycle):
            yield from (Collision(fold.cycle, False, phase, wall) for wall in branch.borders)


def _groups(keys: Array) -> Iterator[tuple[Array, Array]]:
    """Each distinct column, and where it stands."""
    distinct, labels = np.unique(keys.T, axis=0, return_inverse=True)
    return ((key, np.flatnonzero(labels == label)) for label, key in enumerate(distinct))


def _thinned(system: System, guesses: Floats) -> Floats:
    """The guesses after one Newton step. Of those that land close together, the one that moved least."""
    residuals, jacobians = system.linearised(guesses)
    steps = shortest_steps(jacobians, residuals)
    near = np.flatnonzero(np.hypot(*steps[:2]) < _REACH)
    landings = (guesses - steps)[:, near[np.argsort(np.linalg.norm(steps[:, near], axis=0))]]
    return landings[:, np.unique(landings.T // _CLOSE, axis=0, return_index=True)[1]]


def seeds_from(system: System, guesses: Floats) -> Floats:
    """The regular points of the event's curves that the guesses lead to, the most regular first."""
    points, converged, _ = system.project(_thinned(system, guesses), _REACH)
    points = points[:, converged]
    if points.size:
        points = points[:, admitted(system, points)]
    if not points.size:
        return points
    jacobians = np.nan_to_num(system.linearised(points)[1])
    regularity = np.linalg.svd(jacobians, compute_uv=False)[:, -1]
    order = np.argsort(-regularity)
    return points[:, order[regularity[order] > _REGULAR]]
