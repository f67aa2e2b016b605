"""Find points on the curves, from the cycles at some places in the plane.

1. Sort the cycles into families that share their branches and their face.
2. Offer each family to every event that could befall it.
3. Take one Newton step from each cycle, and keep one of those that land close together.
4. Finish Newton's method. The seeds are the points that meet the inequalities, and are regular.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Protocol, TypeAlias

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import distinct_columns, groups
from sweep.bifurcation.branch import Branch
from sweep.bifurcation.continuation import shortest_steps
from sweep.bifurcation.events import Collision, Event, Exchange, Flip, Fold
from sweep.bifurcation.found import Cycles
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane

_FARTHEST = 0.1  # across the plane, from a guess to its curve: three times the spacing of a survey
_CLOSE = 0.01  # guesses that land within this of each other lead to the same curve
_REGULAR = 1e-6  # the least singular value of a Jacobian that defines a curve, well above a singular one's

Guesses: TypeAlias = tuple[Event, Floats]  # points from which Newton's method may reach the event's curve


class Survey(Protocol):
    """What a search found at some places in the plane."""

    def sizes(self) -> Floats:
        """How large the states of interest are, as (variable, sample)."""

    def guesses(self, plane: Plane) -> Iterator[Guesses]: ...


@dataclass(frozen=True)
class Family:
    """Cycles with the same branches, in which the same variables are 0."""

    plane: Plane
    cycle: tuple[Branch, ...]
    absent: tuple[int, ...]
    points: Floats  # the place and the first state of each
    cycles: Cycles
    members: Array  # their numbers among `cycles`


def families(cycles: Cycles, places: Floats, piecewise: PiecewiseMap, plane: Plane) -> Iterator[Family]:
    period, is_absent = len(cycles.points), ~cycles.points.any(axis=0)
    for key, members in groups(np.vstack([cycles.branches, is_absent])):
        points = np.vstack(
            [places[:, cycles.cell[members]], *plane.coordinates(cycles.points[0][:, members])]
        )
        absent = tuple(np.flatnonzero(key[period:]).tolist())
        yield Family(plane, piecewise.itinerary(key[:period]), absent, points, cycles, members)


def local_guesses(family: Family) -> Iterator[Guesses]:
    """The events that concern a cycle alone."""
    shared = family.plane, family.cycle, family.absent
    events: list[Event] = [Fold(*shared), Flip(*shared)]
    if not family.absent:
        events += [Exchange(*shared, axis) for axis in range(2)]
        events += [
            Collision(*shared, phase, wall)
            for phase, branch in enumerate(family.cycle)
            for wall in branch.borders
        ]
    return ((event, family.points) for event in events)


def seeds_from(event: Event, guesses: Floats) -> Floats:
    """The regular points of the event's curves that the guesses lead to, the most regular first."""
    points, converged, _ = event.project(_thinned(event, guesses), _FARTHEST)
    points = points[:, converged]
    if points.size:
        points = points[:, event.admits(points)]
    if not points.size:
        return points
    jacobians = np.nan_to_num(event.linearised(points)[1])
    regularity = np.linalg.svd(jacobians, compute_uv=False)[:, -1]
    order = np.argsort(-regularity)
    return points[:, order[regularity[order] > _REGULAR]]


def _thinned(event: Event, guesses: Floats) -> Floats:
    """The guesses after one Newton step. Of those that land close together, the one that moved least."""
    residuals, jacobians = event.linearised(guesses)
    steps = shortest_steps(jacobians, residuals)
    near = np.flatnonzero(np.hypot(*steps[:2]) < _FARTHEST)
    landings = (guesses - steps)[:, near[np.argsort(np.linalg.norm(steps[:, near], axis=0))]]
    return landings[:, np.unique(distinct_columns(landings // _CLOSE)[1], return_index=True)[1]]
