"""Collect the curves of a plane, each once."""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sweep.arrays import Array, Floats
from sweep.bifurcation.continuation import SAG, Arc, follow
from sweep.bifurcation.crises import ends_attractor
from sweep.bifurcation.events import Collision, Crisis, Event
from sweep.bifurcation.newton import System
from sweep.bifurcation.piecewise import Branch, PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.seeds import Survey, seeds_from
from sweep.job import Job

_FIRST_PLACES = 1024
_ROUNDS = 4
_ON_CURVE = 10 * SAG
_SHORTEST = 1e-5  # of a curve, as a share of the plane


@dataclass(frozen=True, eq=False)
class Curve:
    """A traced curve."""

    system: System
    points: Floats
    finished: bool
    word: str
    beyond: Branch | None  # of a border collision: the branch on the other side of the border

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points[:2].T)

    @cached_property
    def _cycles(self) -> Floats:
        return _sorted_cycles(self.system, self.points)

    def covers(self, system: System, word: str | None, points: Floats) -> Array:
        """Which points of an event of the same kind and period are points of this curve.

        They must lie on it, and have its cycle or its word. The word unites the two of a symmetric pair.
        """
        # Near a cusp the nearest corners may all belong to the curve's other arm.
        nearest = self._tree.query(points[:2].T, k=8)[1].T
        first = np.clip(np.vstack([nearest - 1, nearest]), 0, self.points.shape[1] - 2)
        chords, offsets = np.diff(self.points[:2])[:, first], points[:2, None] - self.points[:2, first]
        shares = np.clip(np.nan_to_num((chords * offsets).sum(axis=0) / (chords**2).sum(axis=0)), 0, 1)
        close = np.hypot(*(offsets - shares * chords)) < _ON_CURVE
        if word != self.word and close.any():
            cycles = self._cycles[:, first] + shares * np.diff(self._cycles)[:, first]
            close &= (abs(cycles - _sorted_cycles(system, points)[:, None]) < 1e-3).all(axis=0)
        return np.asarray(close.any(axis=0))


def arclength(points: Floats) -> Floats:
    """The distance to each point of a curve, along it and in the plane."""
    return np.asarray(np.r_[0, np.cumsum(np.hypot(*np.diff(points[:2])))])


def _sorted_cycles(system: System, points: Floats) -> Floats:
    return np.sort(system.event.visited(system.plane, points), axis=0)


def find_curves(job: Job, piecewise: PiecewiseMap, plane: Plane, max_period: int) -> list[Curve]:
    """Survey the whole plane, and then the surroundings of the new curves' ends, where small curves start."""
    survey = Survey.at(_even_places(), job, piecewise, plane, max_period)
    small, large = survey.typical_states()
    atlas = _Atlas(piecewise, replace(plane, unit=small, far=1e5 * large))
    new = atlas.extend(survey)
    for _ in range(_ROUNDS - 1):
        if not (places := _places_near(new)).size:
            break
        new = atlas.extend(Survey.at(places, job, piecewise, plane, max_period))
    return [curve for curves in atlas.curves.values() for curve in curves if not _is_trivial(curve)]


def _even_places() -> Floats:
    """A low-discrepancy set, which unlike a grid meets thin strips, and a row just inside each edge."""
    plastic = 1.324717957244746
    inner = (0.5 + np.arange(1, _FIRST_PLACES + 1) / np.array([[plastic], [plastic**2]])) % 1
    along = (np.arange(32) + 0.382) / 32
    rows = [np.stack([along, np.full_like(along, edge)]) for edge in (0.00137, 0.99863)]
    return np.hstack([inner, *rows, *(row[::-1] for row in rows)])


def _places_near(curves: list[Curve]) -> Floats:
    """Rings round the ends of the curves that create cycles or change their words."""
    ends = [curve.points[:2, [0, -1]] for curve in curves if not isinstance(curve.system.event, Crisis)]
    centres = np.unique(np.round(np.hstack([np.empty((2, 0)), *ends]), 4), axis=1)
    turns = np.arange(16)
    ring = np.geomspace(3e-4, 0.02, len(turns)) * np.exp(2.4j * turns + 0.3j)
    places = (centres[:, :, None] + np.stack([ring.real, ring.imag])[:, None]).reshape(2, -1)
    return np.asarray(places[:, ((places > 0) & (places < 1)).all(axis=0)])


def _is_trivial(curve: Curve) -> bool:
    """Whether a curve is a mere point, or the edge of the plane at which a parameter is 0."""
    parameters = curve.system.plane.parameters(curve.points)
    return bool(np.ptp(curve.points[:2], axis=1).max() < _SHORTEST) or any(
        0 in (axis.low, axis.high) and abs(parameters[axis.name]).max() < SAG * (axis.high - axis.low)
        for axis in curve.system.plane.axes
    )


class _Atlas:
    def __init__(self, piecewise: PiecewiseMap, plane: Plane) -> None:
        self.map, self.plane = piecewise, plane
        self.curves: dict[tuple[str, int], list[Curve]] = defaultdict(list)

    def extend(self, survey: Survey) -> list[Curve]:
        """Trace the curves that a survey leads to, and return those that are new."""
        systems = ((System(event, self.plane), guesses) for event, guesses in survey.guesses(self.plane))
        seeded = [
            (system, seeds) for system, guesses in systems if (seeds := seeds_from(system, guesses)).size
        ]
        groups = [group for group in seeded if not group[0].event.needs_attractor]
        doubtful = [group for group in seeded if group[0].event.needs_attractor]
        for (system, seeds), ends in zip(doubtful, ends_attractor(doubtful, self.map), strict=True):
            groups.append((system, seeds[:, ends]))
        return [curve for group in groups for curve in self.trace(*group)]

    def trace(self, system: System, seeds: Floats) -> list[Curve]:
        event, word = system.event, self.map.word(system.event.cycle)
        known = self.curves[event.kind, len(event.cycle)]
        count = len(known)
        seeds = seeds[:, ~_covered(known, system, word, seeds)]
        while seeds.size:
            seed, seeds = seeds[:, 0], seeds[:, 1:]
            if self.is_real(event, seed):
                arc = follow(system, seed)
                whole = Curve(system, arc.points, arc.finished, word, self.beyond(event, seed))
                if arc.points.shape[1] > 1:
                    seeds = seeds[:, ~whole.covers(system, word, seeds)]
                    known += [replace(whole, points=part) for part in _new_parts(known, system, arc)]
        return known[count:]

    def is_real(self, event: Event, point: Floats) -> bool:
        """False on a border across which the map is the same."""
        if not isinstance(event, Collision | Crisis) or event.wall is None:
            return True
        if self.map.is_seam(event.wall, self.plane.parameters(point)):
            return False
        beyond = self.beyond(event, point)
        return not (beyond and beyond.formula is event.cycle[event.phase].formula)

    def beyond(self, event: Event, point: Floats) -> Branch | None:
        if not isinstance(event, Collision):
            return None
        path = event.path(self.plane, point)
        x = path.states[event.phase]
        outward = -np.sign(event.wall.measure(x, path.parameters, self.plane.unit)[1])
        outside = x + 1e-8 * outward * (abs(x) + self.plane.unit)
        return self.map.itinerary(self.map.locate(np.array([outside]), path.parameters))[0]


def _covered(curves: list[Curve], system: System, word: str | None, points: Floats) -> Array:
    covered = np.zeros(points.shape[1], bool)
    for curve in curves:
        if covered.all():
            break
        covered[~covered] = curve.covers(system, word, points[:, ~covered])
    return covered


def _new_parts(known: list[Curve], system: System, arc: Arc) -> list[Floats]:
    """The stretches of an arc that no known curve runs along; crossing or touching one does not count."""
    along = arclength(arc.points)
    changes = np.diff(_covered(known, system, None, arc.points), prepend=False, append=False)
    first, last = np.flatnonzero(changes).reshape(-1, 2).T - [[0], [1]]
    shared = along[last] - along[first] > min(0.02, along[-1] / 2)
    starts, stops = np.r_[0, last[shared]], np.r_[first[shared], len(along) - 1]
    return [
        arc.points[:, start : stop + 1] for start, stop in zip(starts, stops, strict=True) if stop > start
    ]
