"""Guesses at the curves of a one-variable map, from its cycles and its critical points."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import groups
from sweep.bifurcation.events import ALL_CRISES_UP_TO, Collision, Crisis
from sweep.bifurcation.found import Cycles
from sweep.bifurcation.laps.critical import SMOOTH, Joints, find_joints
from sweep.bifurcation.laps.pieces import Cells
from sweep.bifurcation.laps.search import find_cycles
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.progress import Progress
from sweep.bifurcation.seeding import CycleGroup, Guesses, Hints, cycle_groups, local_guesses
from sweep.job import Job

CRISIS_STEPS = 2  # the critical value, and its image


@dataclass(frozen=True)
class LapSurvey:
    """What the map looks like at some places."""

    map: PiecewiseMap
    places: Floats  # (2, cell)
    cycles: list[Cycles]
    joints: Joints
    max_period: int
    is_non_negative: bool = False  # where it holds, the search has kept to it and the floor ends the curves

    @classmethod
    def at(
        cls,
        job: Job,
        piecewise: PiecewiseMap,
        plane: Plane,
        max_period: int,
        places: Floats,
        hints: Hints | None,
        progress: Progress,
    ) -> "LapSurvey":
        """It is complete and quick, so it needs no hints and reports no progress."""
        cells = Cells.of(job, piecewise, plane.parameters(places), places.shape[1])
        joints = find_joints(cells, max(max_period, CRISIS_STEPS))
        return cls(piecewise, places, find_cycles(cells, max_period), joints, max_period)

    def sizes(self) -> Floats:
        return np.hstack(
            [abs(self.joints.x[None]), *(abs(batch.points).max(axis=0) for batch in self.cycles)]
        )

    def guesses(self, plane: Plane) -> Iterator[Guesses]:
        for batch in self.cycles:
            for group in cycle_groups(batch, self.places, self.map, plane):
                yield from local_guesses(group)
                yield from self._crises(group, batch.cell[group.members], plane)
        yield from self._returns_to_borders(plane)

    def _crises(self, group: CycleGroup, cell: Array, plane: Plane) -> Iterator[Guesses]:
        joints, multiplier = self.joints, group.cycles.multipliers[group.members, 0]
        is_repelling = (abs(multiplier) if len(group.cycle) <= ALL_CRISES_UP_TO else multiplier) > 1
        is_target = bool(group.absent) | is_repelling
        cycle, joint = np.nonzero((cell[:, None] == joints.cell) & joints.is_critical & is_target[:, None])
        for steps in range(1, CRISIS_STEPS + 1):
            for (place, *numbers), which in groups(
                np.vstack([joints.wall, joints.itinerary[:steps]])[:, joint]
            ):
                approach = self.map.itinerary(numbers)
                wall = None if place == SMOOTH else approach[0].borders[place]
                points = np.vstack(
                    [group.points[:, cycle[which]], *plane.coordinates([joints.x[joint[which]]])]
                )
                for phase in range(len(group.cycle)):
                    yield Crisis(plane, group.cycle, group.absent, phase, approach, wall), points

    def _returns_to_borders(self, plane: Plane) -> Iterator[Guesses]:
        """A border's own orbit points to cycles whose windows are too narrow to hold a surveyed place."""
        joints = self.joints
        points = np.vstack([self.places[:, joints.cell], *plane.coordinates([joints.x])])
        for period in range(1, self.max_period + 1):
            for (place, *numbers), which in groups(np.vstack([joints.wall, joints.itinerary[:period]])):
                if place != SMOOTH:
                    cycle = self.map.itinerary(numbers)
                    yield Collision(plane, cycle, (), 0, cycle[0].borders[place]), points[:, which]
