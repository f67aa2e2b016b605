"""Guesses at the curves of any map, from the cycles that shooting finds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sweep.arrays import Floats
from sweep.bifurcation.events import Fold
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.progress import Progress
from sweep.bifurcation.seeding import Guesses, Hints, collisions, cycle_groups, local_guesses
from sweep.bifurcation.shooting.collection import NEUTRAL_WITHIN
from sweep.bifurcation.shooting.search import Findings, Search
from sweep.bifurcation.shooting.space import Space
from sweep.errors import JobError
from sweep.job import Job

MAX_CYCLES = 150  # at one place; each has about three curves, which take a few tenths of a second each

_ROUNDING = 1e-12  # of a cycle's largest variable: another that stays below this has no size of its own
_EFFORT = 1 / 2  # a curve needs its cycle found at one place only
_PILOT_STRIDE, _PILOT_EFFORT = 47, 1 / 16  # a search of every so-manyth place, to refuse within seconds


@dataclass(frozen=True)
class ShootingSurvey:
    map: PiecewiseMap
    places: Floats
    found: list[Findings]
    space: Space

    @property
    def is_non_negative(self) -> bool:
        return self.space.is_non_negative

    def sizes(self) -> Floats:
        sizes = np.hstack([abs(found.cycles.points).max(axis=0) for found in self.found])
        return np.hstack([np.where(sizes > _ROUNDING * sizes.max(axis=0), sizes, 0), self.space.scale])

    def guesses(self, plane: Plane) -> Iterator[Guesses]:
        for found in self.found:
            for group in cycle_groups(found.cycles, self.places, self.map, plane):
                yield from local_guesses(group)
        # These point to windows that are too narrow to hold a surveyed place, such as thin Arnold tongues.
        for found in self.found:
            for group in cycle_groups(found.virtual, self.places, self.map, plane):
                yield from collisions(group)
            for group in cycle_groups(found.returns, self.places, self.map, plane):
                if group.present:
                    yield Fold(plane, group.cycle, group.absent, group.present), group.points


class ShootingSurveyor:
    def __init__(self, job: Job, piecewise: PiecewiseMap, plane: Plane, max_period: int) -> None:
        self._job, self._map, self._plane, self._max_period = job, piecewise, plane, max_period
        self._is_non_negative: bool | None = None  # as the first survey, which is of the whole plane, finds

    def __call__(self, places: Floats, hints: Hints | None, progress: Progress) -> ShootingSurvey:
        space = Space.of(self._job, self._map, self._plane.parameters(places), places.shape[1])
        if self._is_non_negative is None:
            self._is_non_negative = space.is_non_negative
            self._pilot(space[::_PILOT_STRIDE], places[:, ::_PILOT_STRIDE])
        space = replace(space, is_non_negative=self._is_non_negative)
        search = Search(space, places, hints() if hints else None, _EFFORT)
        return ShootingSurvey(self._map, places, search.up_to(self._max_period, MAX_CYCLES, progress), space)

    def _pilot(self, space: Space, places: Floats) -> None:
        found = Search(space, places, effort=_PILOT_EFFORT).up_to(self._max_period, MAX_CYCLES)
        cycles = [each.cycles for each in found]
        are_isolated = ((abs(batch.multipliers - 1) > NEUTRAL_WITHIN).all(axis=1) for batch in cycles)
        if len(cycles[0].continua) and not any(map(np.any, are_isolated)):
            raise JobError(
                "model.map: its cycles form families, as when a total is conserved, and have no curves; "
                "if so, write one variable in terms of the others"
            )
