"""Decide where on a curve an attractor is involved."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import median_filter

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import stacked
from sweep.bifurcation.continuation import SPACING, arclength, last_where
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.events import Collision, Crisis, Path
from sweep.bifurcation.found import NEUTRAL
from sweep.bifurcation.labels.crises import ends_attractor
from sweep.bifurcation.piecewise import JUMP, PiecewiseMap


def marked(curves: Sequence[Curve], piecewise: PiecewiseMap) -> list[tuple[Curve, Array]]:
    """Each curve that is worth listing, with a flag for each of its points."""
    crises = [curve for curve in curves if isinstance(curve.event, Crisis)]
    result = [
        (curve, flags)
        for curve, flags in zip(crises, _crisis_flags(crises, piecewise), strict=True)
        if flags.any() or not curve.event.needs_attractor
    ]
    for curve in curves:
        if isinstance(curve.event, Collision):
            result.append(_marked_collision(curve, curve.event, piecewise))
        elif not isinstance(curve.event, Crisis):
            # With one variable, a multiplier that passes 1 or -1 is that of an attractor on one side.
            result.append((curve, np.ones(curve.points.shape[1], bool)))
    return result


def _marked_collision(curve: Curve, event: Collision, piecewise: PiecewiseMap) -> tuple[Curve, Array]:
    partner = curve.partner
    plane = event.plane

    def compare(points: Floats) -> tuple[Floats, Floats, Array]:
        """The multipliers on the two sides of the border, and whether the map is continuous there."""
        own = event.path(points, linearised=True)
        other = Path.of(partner, own.states[0], own.parameters, linearised=True)
        jump = np.subtract(*(plane.coordinates(path.states[event.phase + 1])[0] for path in (own, other)))
        a, b, jump = stacked([*own.derivative, *other.derivative, jump], points[0])
        return a, b, abs(jump) < JUMP

    is_kink = compare(curve.points)[2].mean() > 0.5

    def attracts(points: Floats) -> Array:
        a, b, _ = compare(points)
        if not is_kink:
            return np.asarray(abs(a) < NEUTRAL)
        # Near a kink the iterate is a skew tent, which can have a chaotic attractor and no stable cycle.
        holds_its_peak = (a * b < 0) & (1 / abs(a) + 1 / abs(b) > 1)
        return np.asarray((np.fmin(abs(a), abs(b)) < NEUTRAL) | holds_its_peak)

    points, flags = curve.points, attracts(curve.points)
    flags[[0, -1]] = flags[[1, -2]]  # a multiplier is often exactly 1 or -1 at an end
    for place in np.flatnonzero(np.diff(flags))[::-1]:
        inside, outside = (place, place + 1) if flags[place] else (place + 1, place)
        edge = last_where(curve.event, attracts, points[:, inside], points[:, outside])
        points, flags = np.insert(points, place + 1, edge, axis=1), np.insert(flags, place + 1, True)
    # At a kink two cycles collide at once. Name the curve after the one that exists on it.
    word = piecewise.word(partner) if is_kink and not event.wall.closed else curve.word
    return replace(curve, points=points, word=word), flags


def _crisis_flags(crises: Sequence[Curve], piecewise: PiecewiseMap) -> list[Array]:
    """The verdict of the middle of each short stretch, by the majority of five stretches in a row."""
    groups, stretches = [], []
    for curve in crises:
        _, first, stretch, counts = np.unique(
            arclength(curve.points) // SPACING, return_index=True, return_inverse=True, return_counts=True
        )
        groups.append((curve.event, curve.points[:, first + counts // 2]))
        stretches.append(stretch)
    verdicts = ends_attractor(groups, piecewise)
    return [median_filter(flags, 5, mode="mirror")[at] for flags, at in zip(verdicts, stretches, strict=True)]
