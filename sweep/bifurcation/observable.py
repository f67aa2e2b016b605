"""Decide where on a curve an attractor is involved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from sweep.arrays import Array, Floats
from sweep.bifurcation.atlas import Curve
from sweep.bifurcation.continuation import SPACING, last_where
from sweep.bifurcation.events import Collision, Crisis, Path
from sweep.bifurcation.laps import NEUTRAL
from sweep.bifurcation.newton import shortest_steps
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.program import stacked

_ASIDE = 1e-6  # how far from a crisis curve its two sides are tried
_TRANSIENT, _WATCHED = 1024, 3072
_TOUCHES, _AVOIDS = 0.01, 0.03  # distances from the unstable cycle, as shares of the attractor's width


def marked(curves: Sequence[Curve], piecewise: PiecewiseMap) -> list[tuple[Curve, Array]]:
    """Each curve, with a flag for each of its points."""
    crises = [curve for curve in curves if isinstance(curve.system.event, Crisis)]
    destroys = dict(zip(crises, _destroy_attractors(crises, piecewise), strict=True))
    result = []
    for curve in curves:
        if isinstance(curve.system.event, Collision):
            result.append(_marked_collision(curve, curve.system.event, piecewise))
        else:
            # With one variable, a multiplier that passes 1 or -1 is that of an attractor on one side.
            result.append((curve, destroys.get(curve, np.ones(curve.points.shape[1], bool))))
    return result


def _marked_collision(curve: Curve, event: Collision, piecewise: PiecewiseMap) -> tuple[Curve, Array]:
    assert curve.beyond
    partner = (*event.cycle[: event.phase], curve.beyond, *event.cycle[event.phase + 1 :])
    plane = curve.system.plane

    def compare(points: Floats) -> tuple[Floats, Floats, Array]:
        """The multipliers on the two sides of the border, and whether the map is continuous there."""
        own = event.path(plane, points)
        other = Path.of(partner, own.states[0], own.parameters)
        jump = plane.coordinate(own.states[event.phase + 1]) - plane.coordinate(other.states[event.phase + 1])
        a, b, jump = stacked([own.multiplier, other.multiplier, jump], points[0])
        return a, b, abs(jump) < 1e-9

    is_kink = compare(curve.points)[2].mean() > 0.5

    def attracts(points: Floats) -> Array:
        a, b, _ = compare(points)
        if not is_kink:
            return np.asarray(abs(a) < NEUTRAL)
        # Near a kink the iterate is a skew tent, which can have a chaotic attractor and no stable cycle.
        holds_its_peak = (a * b < 0) & (1 / abs(a) + 1 / abs(b) > 1)
        return np.asarray((np.minimum(abs(a), abs(b)) < NEUTRAL) | holds_its_peak)

    points, flags = curve.points, attracts(curve.points)
    flags[[0, -1]] = flags[[1, -2]]  # a multiplier is often exactly 1 or -1 at an end
    for place in np.flatnonzero(np.diff(flags))[::-1]:
        inside, outside = (place, place + 1) if flags[place] else (place + 1, place)
        edge = last_where(curve.system, attracts, points[:, inside], points[:, outside])[:, 0]
        points, flags = np.insert(points, place + 1, edge, axis=1), np.insert(flags, place + 1, True)
    # At a kink two cycles collide at once. Name the curve after the one that exists on it.
    word = piecewise.word(partner) if is_kink and not event.wall.closed else curve.word
    return replace(curve, points=points, word=word), flags


def _destroy_attractors(crises: Sequence[Curve], piecewise: PiecewiseMap) -> list[Array]:
    """For each point of each crisis curve, whether an attractor ends there. All orbits run in one batch."""
    if not crises:
        return []
    samples, stretches = zip(*map(_samples, crises), strict=True)
    trials = [_trials(curve, curve.points[:, sample]) for curve, sample in zip(crises, samples, strict=True)]
    table = np.concatenate(trials, axis=-1)
    possible = np.isfinite(table).all(axis=(0, 1))
    ends = np.zeros(len(possible), bool)
    ends[possible] = _attractor_ends(table[..., possible], crises[0].system.plane, piecewise)
    by_curve = np.split(ends, np.cumsum([len(sample) for sample in samples])[:-1])
    return [
        median_filter(flags, 5, mode="mirror")[stretch]
        for flags, stretch in zip(by_curve, stretches, strict=True)
    ]


def _samples(curve: Curve) -> tuple[Array, Array]:
    """The middle point of each short stretch of a curve, and the stretch that each point is in."""
    along = np.r_[0, np.cumsum(np.hypot(*np.diff(curve.points[:2])))]
    _, first, stretch, counts = np.unique(along // SPACING, True, True, True)
    return first + counts // 2, stretch


def _trials(curve: Curve, points: Floats) -> Floats:
    """(share, share, critical orbit's landing, cycle's point) by (side, sample); NaN where no crisis can be."""
    event, plane = curve.system.event, curve.system.plane
    assert isinstance(event, Crisis)
    residuals, jacobians = curve.system.linearised(points)
    across = shortest_steps(jacobians, np.zeros_like(residuals) + [0, 0, 1])
    sides = (
        points[:, None] + np.array([[_ASIDE], [-_ASIDE]]) * (across / np.linalg.norm(across, axis=0))[:, None]
    )
    cycle = event.path(plane, sides)
    landing = event.critical_path(plane, sides).states[-1]
    # A cycle with a negative multiplier has the attractor on both of its sides, so it cannot bound a basin.
    target = np.where(cycle.multiplier > 1, cycle.states[event.phase], np.nan)
    return stacked([*sides[:2], landing, target], sides[0])


def _attractor_ends(trials: Floats, plane: Plane, piecewise: PiecewiseMap) -> Array:
    """Whether the critical orbit keeps returning to the cycle on one side of the curve, and not on the other."""
    parameters, x, target = plane.parameters(trials), trials[2], trials[3]
    for _ in range(_TRANSIENT):
        (x,) = piecewise.step(x, parameters)
    above, below, least, most = np.full((4, *target.shape), np.inf) * np.array([1, 1, 1, -1])[:, None, None]
    for _ in range(_WATCHED):
        (x,) = piecewise.step(x, parameters)
        least, most = np.minimum(least, x), np.maximum(most, x)
        np.minimum(above, x - target, out=above, where=x > target)
        np.minimum(below, target - x, out=below, where=x < target)
    # The first side's orbit landed above the cycle, and the second's below.
    width = np.where(
        (most - least > 1e-4 * abs(target)) & (most - least > _ASIDE * plane.unit), most - least, 0
    )
    from_above = (above[0] < _TOUCHES * width[0]) & (above[1] > _AVOIDS * width[0])
    from_below = (below[1] < _TOUCHES * width[1]) & (below[0] > _AVOIDS * width[1])
    return np.asarray(from_above | from_below)
