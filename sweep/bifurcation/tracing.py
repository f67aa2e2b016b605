"""Collect the curves of a plane, each once.

1. Survey places spread over the whole plane, and turn what is found there into seeds.
2. Follow each seed that lies on no known curve, and keep the stretches that no known curve runs along.
3. Survey rings round the ends of the new curves, where small curves start, and go back to 2.
4. Given a result, survey the edges between its regimes that still have no curve.
"""

from collections import defaultdict
from dataclasses import replace

import numpy as np

from sweep.arrays import Array, Floats, runs_of
from sweep.bifurcation.continuation import SAG, Arc, arc_through, arclength
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.edges import Edges
from sweep.bifurcation.events import Collision, Crisis, Event
from sweep.bifurcation.labels.crises import ends_attractor
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.progress import Progress
from sweep.bifurcation.seeding import Hints, Survey, Surveyor, seeds_from

_INNER_PLACES, _EDGE_PLACES = 1024, 32
_PLASTIC = 1.324717957244746  # to the square what the golden ratio is to the line (Roberts 2018)
_EDGE_ROWS, _EDGE_SHIFT = (0.00137, 0.99863), 0.382  # off round values, where the curves tend to be
_RING_PLACES, _RING_RADII = 16, (3e-4, 0.02)  # out to about the spacing of the first survey
_GOLDEN_ANGLE, _FIRST_ANGLE = 2.4, 0.3  # no two places of a ring share a direction, or lie along an axis
_RING_DIGITS = 4  # ends that agree to these share a ring
_SHARES = (12, 4, 1, 1, 2)  # of the time: the first survey, three rounds of rings, and a result's edges
_STAGES = (1, 3)  # likewise of a stage and of all that follows it in a round
_SMALL, _LARGE = 0.1, 0.9  # quantiles of the states' sizes, which leave out those near 0 or infinity
_FAR = 1e5  # times a large state: a cycle out there is within about 1e-5 of the place where it leaves
_SHORTEST = 1e-5  # of a curve, as a share of the plane; what is shorter is a point
_SHARED = 0.02  # curves that run together for longer than this are one, and no longer merely tangent


def find_curves(
    surveyor: Surveyor, piecewise: PiecewiseMap, plane: Plane, edges: Edges | None, progress: Progress
) -> list[Curve]:
    first, *later, last = progress.parts(*_SHARES)
    surveying, tracing = first.parts(*_STAGES)
    survey = surveyor(_even_places(), None, surveying)
    tracer = _Tracer(surveyor, piecewise, _scaled(plane, survey))
    new = tracer.extend(survey, tracing)
    for part in later:
        new = tracer.explore(*_rings(new), part)
    if edges:
        at_edges, at_ends = last.parts(1, 1)
        new = tracer.explore(*edges.unexplained(tracer.found()), at_edges)
        tracer.explore(*_rings(new), at_ends)
    return tracer.found()


def _scaled(plane: Plane, survey: Survey) -> Plane:
    small, large = np.transpose(
        [np.quantile(row[row > 0], [_SMALL, _LARGE]) if row.any() else (1.0, 1.0) for row in survey.sizes()]
    )
    return replace(plane, units=tuple(small), far=tuple(_FAR * large), is_non_negative=survey.is_non_negative)


def _even_places() -> Floats:
    """A low-discrepancy set, which unlike a grid meets thin strips, and a row just inside each edge."""
    inner = (0.5 + np.arange(1, _INNER_PLACES + 1) / np.array([[_PLASTIC], [_PLASTIC**2]])) % 1
    along = (np.arange(_EDGE_PLACES) + _EDGE_SHIFT) / _EDGE_PLACES
    rows = [np.stack([along, np.full_like(along, edge)]) for edge in _EDGE_ROWS]
    return np.hstack([inner, *rows, *(row[::-1] for row in rows)])


def _rings(curves: list[Curve]) -> tuple[Floats, Hints]:
    """Places round the ends of the curves that create cycles or change their words, and the cycles there."""
    curves = [curve for curve in curves if not isinstance(curve.event, Crisis)]
    ends = np.hstack([curve.points[:, [0, -1]] for curve in curves] or [np.empty((2, 0))])
    centres, chosen = np.unique(np.round(ends[:2], _RING_DIGITS), axis=1, return_index=True)
    angles = _GOLDEN_ANGLE * np.arange(_RING_PLACES) + _FIRST_ANGLE
    ring = np.geomspace(*_RING_RADII, _RING_PLACES) * np.exp(1j * angles)
    places = (centres[:, :, None] + np.stack([ring.real, ring.imag])[:, None]).reshape(2, -1)
    inside = ((places > 0) & (places < 1)).all(axis=0)
    coordinates = ends[2:, np.repeat(chosen, _RING_PLACES)[inside]]
    return places[:, inside], lambda: np.array(curves[0].event.plane.state(coordinates))


def _is_trivial(curve: Curve) -> bool:
    """Whether a curve is a mere point, or the edge of the plane at which a parameter is 0."""
    parameters = curve.event.plane.parameters(curve.points)
    return bool(np.ptp(curve.points[:2], axis=1).max() < _SHORTEST) or any(
        0 in (axis.low, axis.high) and abs(parameters[axis.name]).max() < SAG * (axis.high - axis.low)
        for axis in curve.event.plane.axes
    )


class _Tracer:
    def __init__(self, surveyor: Surveyor, piecewise: PiecewiseMap, plane: Plane) -> None:
        self.surveyor, self.map, self.plane = surveyor, piecewise, plane
        self.curves: dict[tuple[str, int], list[Curve]] = defaultdict(list)

    def found(self) -> list[Curve]:
        return [curve for curves in self.curves.values() for curve in curves if not _is_trivial(curve)]

    def explore(self, places: Floats, hints: Hints, progress: Progress) -> list[Curve]:
        surveying, tracing = progress.parts(*_STAGES)
        return self.extend(self.surveyor(places, hints, surveying), tracing) if places.size else []

    def extend(self, survey: Survey, progress: Progress) -> list[Curve]:
        """Trace the curves that a survey leads to, and return those that are new."""
        seeding, following = progress.parts(*_STAGES)
        seeded = [
            (event, seeds)
            for event, guesses in seeding.over(list(survey.guesses(self.plane)))
            if (seeds := seeds_from(event, guesses)).size
        ]
        wanted = [(event, seeds) for event, seeds in seeded if not event.needs_attractor]
        doubtful = [
            (event, seeds) for event, seeds in seeded if isinstance(event, Crisis) and event.needs_attractor
        ]
        for (event, seeds), ends in zip(doubtful, ends_attractor(doubtful, self.map), strict=True):
            wanted.append((event, seeds[:, ends]))
        return [curve for event, seeds in following.over(wanted) for curve in self.trace(event, seeds)]

    def trace(self, event: Event, seeds: Floats) -> list[Curve]:
        word, known = self.map.word(event.cycle), self.curves[event.kind, len(event.cycle)]
        count = len(known)
        seeds = seeds[:, ~_covered(known, event, word, seeds)]
        while seeds.size:
            seed, seeds = seeds[:, 0], seeds[:, 1:]
            if event.is_real(seed, self.map):
                arc = arc_through(event, seed)
                partner = event.partner(seed, self.map) if isinstance(event, Collision) else ()
                whole = Curve(event, arc.points, arc.finished, word, partner)
                if arc.points.shape[1] > 1:
                    seeds = seeds[:, ~whole.covers(event, word, seeds)]
                    known += [replace(whole, points=part) for part in _new_parts(known, event, arc)]
        return known[count:]


def _covered(curves: list[Curve], event: Event, word: str | None, points: Floats) -> Array:
    covered = np.zeros(points.shape[1], bool)
    for curve in curves:
        if covered.all():
            break
        covered[~covered] = curve.covers(event, word, points[:, ~covered])
    return covered


def _new_parts(known: list[Curve], event: Event, arc: Arc) -> list[Floats]:
    """The stretches of an arc that no known curve runs along; crossing or touching one does not count."""
    along = arclength(arc.points)
    first, last = runs_of(_covered(known, event, None, arc.points)).T - [[0], [1]]
    shared = along[last] - along[first] > min(_SHARED, along[-1] / 2)
    starts, stops = np.r_[0, last[shared]], np.r_[first[shared], len(along) - 1]
    return [
        arc.points[:, start : stop + 1] for start, stop in zip(starts, stops, strict=True) if stop > start
    ]
