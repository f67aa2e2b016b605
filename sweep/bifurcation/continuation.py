"""Follow a curve from one of its points to both of its ends, by pseudo-arclength continuation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from sweep.arrays import Array, Floats
from sweep.bifurcation.newton import System

ON_WALL = 1e-11  # a margin may be this far below 0
CLOSED = 1e-7  # a gap this narrow has closed
SAG = 2e-7  # the most that a chord may stray from the curve, as a share of the plane
SPACING = 1 / 256  # the longest chord

_LONGEST_STEP, _CAUTIOUS_STEP, _SHORTEST_STEP = 0.05, 1e-3, 1e-7
_LEAST_COSINE = 0.97  # of the angle between the tangents at the two ends of a step
_MAX_STEPS = 4000
_NEARLY_ENDED = 1e-2


@dataclass(frozen=True)
class Arc:
    """Points along a curve, close enough to be joined by straight lines."""

    points: Floats  # (coordinate, point)
    finished: bool  # whether both ends are real ends


def admitted(system: System, points: Floats, sides: Floats | None = None) -> Array:
    """Whether each point meets the event's inequalities, with its gaps on the given sides of 0."""
    margins, gaps = system.event.limits(system.plane, points)
    widths = abs(gaps) if sides is None else (gaps.T * sides).T
    # A margin is NaN where it belongs to a part of the formula that is not in use.
    return np.asarray(~(margins < -ON_WALL).any(axis=0) & ~(widths < CLOSED).any(axis=0))


def follow(system: System, seed: Floats) -> Arc:
    """The whole curve through an admitted, regular point."""
    walk = _Walk(system, seed)
    ahead, closed = walk.half(1)
    if closed:
        return ahead
    behind, _ = walk.half(-1)
    return Arc(np.hstack([behind.points[:, :0:-1], ahead.points]), ahead.finished and behind.finished)


def last_where(system: System, holds: Callable[[Floats], Array], inside: Floats, outside: Floats) -> Floats:
    """Two neighbouring points of a curve, closed in on the place where a condition stops holding."""
    for _ in range(4):
        between, _, solved = system.project(np.linspace(inside, outside, 128, axis=1)[:, 1:-1])
        points = np.column_stack([inside, between[:, solved], outside])
        first_out = np.argmin(np.r_[True, holds(points[:, 1:-1]), False])
        inside, outside = points[:, first_out - 1], points[:, first_out]
    return np.column_stack([inside, outside])


class _Walk:
    def __init__(self, system: System, seed: Floats) -> None:
        self.system, self.seed = system, seed
        self.margins, self.gaps = system.event.limits(system.plane, seed)

    def admits(self, points: Floats) -> Array:
        return admitted(self.system, points, np.sign(self.gaps))

    def half(self, direction: int) -> tuple[Arc, bool]:
        """The curve on one side of the seed, and whether it came back to the seed."""
        corners, tangents = self.march(direction)
        points = self.filled_in(corners, tangents)
        inside = np.r_[True, self.admits(points[:, 1:])]
        if inside.all():
            closed = len(corners) > 1 and corners[-1] is self.seed
            return Arc(points, closed or self.is_nearly_over(points[:, -1])), closed
        count = int(np.argmin(inside))
        end = last_where(self.system, self.admits, points[:, count - 1], points[:, count])[:, 0]
        return Arc(np.column_stack([points[:, :count], end]), finished=True), False

    def march(self, direction: int) -> tuple[list[Floats], list[Floats]]:
        """Long steps, until one lands beyond the end or on the seed, or none succeeds."""
        jacobian, tangent = self.frame(self.seed)
        corners, tangents = [self.seed], [direction * tangent]
        length = _LONGEST_STEP / 4
        for _ in range(_MAX_STEPS):
            if (step := self.step(corners[-1], tangents[-1], jacobian, length)) is None:
                length /= 3
                if length < _SHORTEST_STEP:
                    break
                continue
            point, jacobian, tangent = step
            if len(corners) > 2 and _passes(corners[-1], point, self.seed) and tangent @ tangents[0] > 0:
                return [*corners, self.seed], [*tangents, tangents[0]]
            is_straight = tangent @ tangents[-1] > 1 - (1 - _LEAST_COSINE) / 6
            corners.append(point)
            tangents.append(tangent)
            if not self.admits(point):
                break
            length = min(2 * length, _LONGEST_STEP) if is_straight else length
        return corners, tangents

    def step(
        self, start: Floats, heading: Floats, jacobian: Floats, length: float
    ) -> tuple[Floats, Floats, Floats] | None:
        """The next point with its Jacobian and tangent, unless the step may have left the curve."""
        guess = start + length * heading
        point = self.system.correct(guess, heading, jacobian)
        if point is None or np.linalg.norm(point - guess) > 0.15 * length:
            return None
        # Where a gap closes, the curve crosses one of lower period, which solves the same equations.
        if length > _CAUTIOUS_STEP and len(self.gaps):
            gaps = self.system.event.limits(self.system.plane, point)[1]
            if (abs(gaps) < CLOSED).any():
                return None
        jacobian, tangent = self.frame(point)
        cosine = tangent @ heading
        return (point, jacobian, np.sign(cosine) * tangent) if abs(cosine) > _LEAST_COSINE else None

    def frame(self, point: Floats) -> tuple[Floats, Floats]:
        """The Jacobian and a unit tangent."""
        jacobian = self.system.linearised(point[:, None])[1][0]
        rows = jacobian / np.linalg.norm(jacobian, axis=1, keepdims=True)
        return jacobian, np.linalg.svd(rows)[2][-1] if np.isfinite(rows).all() else 0 * point

    def filled_in(self, corners: list[Floats], tangents: list[Floats]) -> Floats:
        """The corners, with enough points of the curve between them."""
        if len(corners) == 1:
            return self.seed[:, None]
        chords = np.diff(corners, axis=0)
        lengths = np.linalg.norm(chords, axis=1)
        along = np.r_[0, np.cumsum(lengths)]
        spline = CubicHermiteSpline(along, corners, tangents)
        # A cubic bends most at an end. Only bending across the chord, in the plane, makes it stray.
        spans = np.hypot(*chords[:, :2].T)
        across = np.column_stack([chords[:, 1], -chords[:, 0]]) / np.maximum(spans, SAG)[:, None]
        bends = [
            abs((spline(along[:-1] + share * lengths, 2)[:, :2] * across).sum(1)) for share in (0, 0.999)
        ]
        counts = np.maximum(lengths * np.sqrt(np.max(bends, axis=0) / (8 * SAG)), spans / SPACING)
        places = np.r_[0, np.cumsum(np.floor(counts) + 1)]
        points, _, solved = self.system.project(spline(np.interp(np.arange(places[-1]) + 1, places, along)).T)
        return np.column_stack([self.seed, points[:, solved]])

    def is_nearly_over(self, point: Floats) -> bool:
        """Whether a curve stalled just short of an end. The equations are often singular at one."""
        now = abs(np.concatenate(self.system.event.limits(self.system.plane, point)))
        before = abs(np.r_[self.margins, self.gaps])
        return bool(((now < _NEARLY_ENDED) & (before > CLOSED) & (now < before)).any())


def _passes(start: Floats, end: Floats, point: Floats) -> bool:
    detour = np.linalg.norm(point - start) + np.linalg.norm(end - point)
    return bool(detour < 1.01 * np.linalg.norm(end - start))
