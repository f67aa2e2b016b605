"""Find points on the curves, from the cycles at some places in the plane.

1. Sort the cycles into groups that share their branches and their face.
2. Offer each group to every event that could befall it.
3. Take one Newton step from each cycle, and keep one of those that land close together.
4. Finish Newton's method. The seeds are the points that meet the inequalities, and are regular.
"""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import distinct_columns, groups
from sweep.bifurcation.branch import Branch
from sweep.bifurcation.continuation import shortest_steps
from sweep.bifurcation.events import Collision, DoubleFlip, Event, Exchange, Flip, Fold, NeimarkSacker
from sweep.bifurcation.found import Cycles
from sweep.bifurcation.matrices import diagonal_blocks, null_vectors
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.progress import Progress

_FARTHEST = 0.1  # across the plane, from a guess to its curve: three times the spacing of a survey
_CLOSE = 0.01  # guesses that land within this of each other lead to the same curve
_REGULAR = 1e-6  # the least singular value of a Jacobian that defines a curve, well above a singular one's
_UNSOLVED = 1e-3  # on a cycle so unstable that rounding leaves this residual, Newton's steps are tiny anyway

Guesses: TypeAlias = tuple[Event, Floats]  # points from which Newton's method may reach the event's curve
Hints: TypeAlias = Callable[[], Floats]  # gives a state near a cycle at each place, if the search wants one


class Survey(Protocol):
    """What a search found at some places in the plane."""

    @property
    def is_non_negative(self) -> bool:
        """Whether curves are to end where a variable turns negative."""

    def sizes(self) -> Floats:
        """How large the states of interest are, as (variable, sample)."""

    def guesses(self, plane: Plane) -> Iterator[Guesses]: ...


Surveyor: TypeAlias = Callable[[Floats, Hints | None, Progress], Survey]  # from places, as (2, place)


@dataclass(frozen=True)
class CycleGroup:
    """Cycles with the same branches, in which the same variables are 0."""

    plane: Plane
    cycle: tuple[Branch, ...]
    absent: tuple[int, ...]
    points: Floats  # the place and the first state of each
    cycles: Cycles
    members: Array  # their numbers among `cycles`

    @property
    def present(self) -> tuple[int, ...]:
        return tuple(variable for variable in range(len(self.plane.units)) if variable not in self.absent)


def cycle_groups(
    cycles: Cycles, places: Floats, piecewise: PiecewiseMap, plane: Plane
) -> Iterator[CycleGroup]:
    period, is_zero = len(cycles.points), cycles.points == 0
    # The face may change from step to step, as when the generations of a species do not overlap.
    is_absent = is_zero[0] & is_zero.any(axis=1).all(axis=0)
    for key, members in groups(np.vstack([cycles.branches, is_absent])):
        states = cycles.points[0][:, members]
        points = np.vstack([places[:, cycles.cell[members]], *plane.coordinates(states)])
        absent = tuple(np.flatnonzero(key[period:]).tolist())
        yield CycleGroup(plane, piecewise.itinerary(key[:period]), absent, points, cycles, members)


def local_guesses(group: CycleGroup) -> Iterator[Guesses]:
    """For the events that concern a cycle alone."""
    shared = group.plane, group.cycle, group.absent
    derivatives = group.cycles.derivatives[group.members]
    for block in diagonal_blocks((derivatives != 0).any(axis=0)):
        events = [
            Fold(*shared, block),
            Flip(*shared, block),
            NeimarkSacker(*shared, block),
            DoubleFlip(*shared, block),
        ]
        # A pair needs a block of two, and the symmetry of a double flip one of three.
        yield from ((event, group.points) for event in events[: 1 + len(block)])
    if present := group.present:
        units = np.take(group.plane.units, present)
        scaled = derivatives[:, present][..., present] * units / units[:, None]
        pivots = np.argmax(np.abs(null_vectors(scaled - np.eye(len(present)))), axis=-1)
        for (row, column), which in groups(pivots):
            for axis in range(2):
                yield Exchange(*shared, present, axis, row, column), group.points[:, which]
        yield from collisions(group)


def collisions(group: CycleGroup) -> Iterator[Guesses]:
    for phase, branch in enumerate(group.cycle):
        for wall in branch.borders:
            yield Collision(group.plane, group.cycle, group.absent, phase, wall), group.points


def seeds_from(event: Event, guesses: Floats) -> Floats:
    """The regular points of the event's curves that the guesses lead to, the most regular first."""
    points, converged, _ = event.project(_thinned(event, guesses), _FARTHEST)
    points = points[:, converged]
    if points.size:
        points = points[:, event.admits(points)]
    if not points.size:
        return points
    residuals, jacobians = event.linearised(points)
    regularity = np.linalg.svd(np.nan_to_num(jacobians), compute_uv=False)[:, -1]
    regularity[abs(residuals).max(axis=1) > _UNSOLVED] = 0
    order = np.argsort(-regularity)
    return points[:, order[regularity[order] > _REGULAR]]


def _thinned(event: Event, guesses: Floats) -> Floats:
    """The guesses after one Newton step. Of those that land close together, the one that moved least."""
    residuals, jacobians = event.linearised(guesses)
    steps = shortest_steps(jacobians, residuals)
    near = np.flatnonzero(np.hypot(*steps[:2]) < _FARTHEST)
    landings = (guesses - steps)[:, near[np.argsort(np.linalg.norm(steps[:, near], axis=0))]]
    return landings[:, np.unique(distinct_columns(landings // _CLOSE)[1], return_index=True)[1]]
