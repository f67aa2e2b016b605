"""Tell a boundary crisis, which ends an attractor, from a critical orbit that merely lands on a cycle.

No local quantity does, so the critical orbit is followed on both sides of the curve. At a boundary crisis
(Grebogi, Ott and Yorke 1983) it keeps returning to the unstable cycle on one side, and has left on the other.
"""

from collections.abc import Sequence
from typing import cast

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import Parameters, stacked
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.events import Crisis
from sweep.bifurcation.labels.rows import by_majority, stretches
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.formula.evaluation import Evaluator

_ASIDE = 1e-6  # how far from the curve its two sides are tried: far beyond the error of its points
_BLOCK, _TRANSIENT_BLOCKS, _WATCHED_BLOCKS = 128, 4, 24  # steps to a block, and blocks
_TOUCHES, _AVOIDS = 0.01, 0.03  # distances from the unstable cycle, as shares of the attractor's width
_AT_REST = 1e-4  # an orbit narrower than this share of its size is still settling on a point
_SMALLEST_STOCK, _STOCKS = 1e-3, 1024  # where to look for a stock that dies at once: in units, and how many


def ends_attractor(groups: Sequence[tuple[Crisis, Floats]], piecewise: PiecewiseMap) -> list[Array]:
    """For each point of each group of points on a crisis curve, whether an attractor ends or begins there."""
    if not groups:
        return []
    trials = np.concatenate([_trials(*group) for group in groups], axis=-1)
    possible = np.flatnonzero(np.isfinite(trials).all(axis=(0, 1)))
    ends = np.zeros(trials.shape[-1], bool)
    ends[possible[_one_sided(trials[..., possible], groups[0][0].plane, piecewise)]] = True
    by_group = np.split(ends, np.cumsum([points.shape[1] for _, points in groups])[:-1])
    return [
        flags | _opens_extinction(event, points, piecewise)
        for flags, (event, points) in zip(by_group, groups, strict=True)
    ]


def crisis_flags(crises: Sequence[Curve], piecewise: PiecewiseMap) -> list[Array]:
    """Where each curve is observable: the verdict of the middle of each short stretch, by a majority."""
    samples = [stretches(curve.points) for curve in crises]
    groups = [
        (cast(Crisis, curve.event), curve.points[:, middles])
        for curve, (middles, _) in zip(crises, samples, strict=True)
    ]
    verdicts = ends_attractor(groups, piecewise)
    return [by_majority(flags)[at] for flags, (_, at) in zip(verdicts, samples, strict=True)]


def _opens_extinction(event: Crisis, points: Floats, piecewise: PiecewiseMap) -> Array | bool:
    """Whether a critical value is the first to reach the floor, so that a repelling 0 gains a basin."""
    plane = event.plane
    if not (piecewise.model.extinction and event.absent and len(event.approach) == 1):
        return False
    safe, fatal = _trials(event, points).swapaxes(0, 1)
    stocks = np.geomspace(_SMALLEST_STOCK * plane.units[0], plane.far[0], _STOCKS)[:, None]
    (killed,) = Evaluator([piecewise.model.killed], piecewise.variables)([stocks], plane.parameters(safe))
    is_floor = piecewise.step([fatal[2]], plane.parameters(fatal))[0] == 0
    return np.asarray(is_floor & np.isfinite(safe[3]) & ~np.atleast_2d(killed).any(axis=0))


def _trials(event: Crisis, points: Floats) -> Floats:
    """The place in the plane, the critical orbit's landing and the cycle's point, each by (side, point).

    On the first side the orbit lands above the cycle, and on the second below.
    """
    across = event.across(points)
    across *= _ASIDE / np.linalg.norm(across, axis=0)
    sides = np.stack([points + across, points - across], axis=1)
    cycle = event.path(sides, linearised=True)
    # A negative multiplier puts the attractor on both sides of the cycle, which then bounds no basin.
    target = np.where(cycle.derivative[0] > 1, cycle.states[event.phase][0], np.nan)
    return stacked([*sides[:2], *event.critical_path(sides).states[-1], target], sides[0])


def _one_sided(trials: Floats, plane: Plane, piecewise: PiecewiseMap) -> Array:
    """The trials in which one side's orbit keeps returning to the cycle, and the other's stays away."""
    live: Array = np.arange(trials.shape[-1])
    orbit = trials[2:3]
    for _ in range(_TRANSIENT_BLOCKS):
        orbit = _orbit(orbit[-1], plane.parameters(trials), piecewise)
    least, most = orbit[-1], orbit[-1]
    nearest: Array = np.full((2, *least.shape), np.inf)  # (from above or from below, side, trial)
    for _ in range(_WATCHED_BLOCKS):
        target = trials[3][:, live]
        orbit = _orbit(orbit[-1], plane.parameters(trials[..., live]), piecewise)
        least, most = np.minimum(least, orbit.min(axis=0)), np.maximum(most, orbit.max(axis=0))
        for record, offsets in zip(nearest, (orbit - target, target - orbit), strict=True):
            np.minimum(record, offsets.min(axis=0, where=offsets > 0, initial=np.inf), out=record)
        own, other = nearest[[0, 1], [0, 1]], nearest[[0, 1], [1, 0]]
        width = most - least
        is_moving = width > np.maximum(_AT_REST * abs(target), _ASIDE * plane.units[0])
        is_alone = is_moving & (other > _AVOIDS * width)
        found = live[(is_alone & (own < _TOUCHES * width)).any(axis=0)]
        # Once both orbits have come near, or come to rest, no later step can change the verdict.
        live, orbit, least, most, nearest = (
            part[..., is_alone.any(axis=0)] for part in (live, orbit[-1:], least, most, nearest)
        )
    return np.asarray(found)


def _orbit(x: Floats, parameters: Parameters, piecewise: PiecewiseMap) -> Floats:
    return piecewise.orbit(x[None], parameters, 1 + _BLOCK)[1:, 0]
