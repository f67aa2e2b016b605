"""Follow a curve from one of its points to both ends, by pseudo-arclength continuation (Keller 1977).

1. Predict along the tangent, and correct on the hyperplane across it.
2. Reject a step that may have landed on another curve, and try a shorter one. Lengthen one that went easily.
3. Stop beyond the first inequality that fails, or back at the seed.
4. Fill in between these corners from a cubic spline, densely enough for straight lines, all at once.
5. Close in on the place where the inequality fails.
"""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from sweep.arrays import Array, Floats
from sweep.bifurcation.continuation.system import CLOSED, IMAGINARY_STEP, ON_WALL, System, within

SAG = 2e-7  # the most that a chord may stray from the curve, so that crossings read off have six digits
SPACING = 1 / 256  # the longest chord, so that what changes along a straight curve is seen

_LONGEST_STEP = 0.05  # a longer one could pass over a wall and back
_FIRST_STEP = _LONGEST_STEP / 4  # two easy steps reach the longest
_SHORTENING = 3  # of a step that failed: more than the doubling of an easy one, which so cannot undo it
_CAUTIOUS_STEP = 1e-3  # the longest that may pass a place where curves cross
_SHORTEST_STEP = 1e-7  # as `CLOSED`: the walk has stalled at a singular point
_LEAST_COSINE = 0.97  # between the tangents at the ends of a step; at 14 degrees a cubic still fits well
# Doubling a step doubles its angle, and makes 1 - cosine four times as large. This leaves room for that.
_EASY_COSINE = 1 - (1 - _LEAST_COSINE) / 6
_STRAY = 0.15  # the most that a step may miss its prediction by, as a share of its length: about tan(7°)
_MAX_STEPS = 2000  # a hundred crossings of the plane
_NEARLY_ENDED = 1e-2  # a walk that stalls with a limit this near has met the singularity at that end
_ALONG_WALL = 100 * ON_WALL  # a margin this small at the seed is 0 all along the curve ...
_MAGNIFIED = 1e-6  # ... but for rounding, which an unstable cycle can magnify to this
_DETOUR = 1.01  # a step passes a point if the way through the point is no longer than this many steps
_ENDS = (0, 0.999)  # of a piece of the spline, as shares of it; at 1 the next piece would answer
_SECTIONS, _ROUNDS = 128, 4  # to close in on a place: they leave 2e-11 of a chord of `SPACING`


@dataclass(frozen=True)
class Arc:
    """Points along a curve, close enough to be joined by straight lines."""

    points: Floats  # (coordinate, point)
    finished: bool  # whether both ends are real ends


def arc_through(system: System, seed: Floats) -> Arc:
    """The whole curve through an admitted, regular point."""
    walk = _Walk(system, seed)
    start = _Corner.at(system, seed, np.ones_like(seed))
    ahead, closed = walk.half(start)
    if closed:
        return ahead
    behind, _ = walk.half(_Corner.at(system, seed, -start.tangent))
    return Arc(np.hstack([behind.points[:, :0:-1], ahead.points]), ahead.finished and behind.finished)


def last_where(system: System, holds: Callable[[Floats], Array], inside: Floats, outside: Floats) -> Floats:
    """The last point at which a condition holds, between two neighbouring points of a curve."""
    for _ in range(_ROUNDS):
        between, _, solved = system.project(np.linspace(inside, outside, _SECTIONS, axis=1)[:, 1:-1])
        if not solved.any():
            break
        points = np.column_stack([inside, between[:, solved], outside])
        first_out = np.argmin(np.r_[True, holds(points[:, 1:-1]), False])
        inside, outside = points[:, first_out - 1], points[:, first_out]
    return inside


def arclength(points: Floats) -> Floats:
    """The distance to each point of a curve, along it and in the plane."""
    return np.asarray(np.r_[0, np.cumsum(np.hypot(*np.diff(points[:2])))])


@dataclass(frozen=True)
class _Corner:
    """A point of the curve, and what a step from it needs."""

    point: Floats
    jacobian: Floats
    tangent: Floats
    orientation: float  # the same all along a curve, and opposite on its nearest neighbours
    landmarks: Floats
    landmark_slopes: Floats  # along the tangent

    @classmethod
    def at(cls, system: System, point: Floats, heading: Floats) -> "_Corner":
        jacobian = system.linearised(point[:, None])[1][0]
        rows = jacobian / np.linalg.norm(jacobian, axis=1, keepdims=True)
        tangent = np.linalg.svd(rows)[2][-1] if np.isfinite(rows).all() else 0 * point
        tangent *= np.copysign(1, tangent @ heading)
        orientation = np.sign(np.linalg.det(np.vstack([rows, tangent])))
        landmarks = system.landmarks(point + 1j * IMAGINARY_STEP * tangent)
        return cls(point, jacobian, tangent, orientation, landmarks.real, landmarks.imag / IMAGINARY_STEP)


class _Walk:
    def __init__(self, system: System, seed: Floats) -> None:
        self.system, self.seed = system, seed
        self.margins, self.gaps = system.limits(seed)
        self.slack = np.where(abs(self.margins) < _ALONG_WALL, _MAGNIFIED, ON_WALL)

    def admits(self, margins: Floats, gaps: Floats, earlier_gaps: Floats) -> Array:
        directions = earlier_gaps / np.linalg.norm(earlier_gaps, axis=1, keepdims=True)
        return within(margins, (gaps * directions).sum(axis=1), self.slack)

    def half(self, start: _Corner) -> tuple[Arc, bool]:
        """The curve on one side of the seed, and whether it came back to the seed."""
        corners = self.march(start)
        points = self.filled_in([corner.point for corner in corners], [corner.tangent for corner in corners])
        margins, gaps = self.system.limits(points)
        inside = np.r_[True, self.admits(margins[:, 1:], gaps[..., 1:], gaps[..., :-1])]
        if inside.all():
            closed = len(corners) > 1 and corners[-1] is start
            is_over = self.is_singular(corners[-1]) or self.is_nearly_over(margins[:, -1], gaps[..., -1])
            return Arc(points, closed or is_over), closed
        count = int(np.argmin(inside))
        end = last_where(
            self.system,
            lambda between: self.admits(*self.system.limits(between), gaps[..., count - 1, None]),
            points[:, count - 1],
            points[:, count],
        )
        return Arc(np.column_stack([points[:, :count], end]), finished=True), False

    def march(self, start: _Corner) -> list[_Corner]:
        """Long steps, until one lands beyond the end or on the seed, or none succeeds."""
        corners, earlier_gaps, length, grows = [start], self.gaps, _FIRST_STEP, True
        while len(corners) < _MAX_STEPS and length > _SHORTEST_STEP:
            last = corners[-1]
            if (new := self.step(last, length)) is None:
                length, grows = length / _SHORTENING, False
                continue
            if (
                len(corners) > 2
                and _passes(last.point, new.point, start.point)
                and new.tangent @ start.tangent > 0
            ):
                return [*corners, start]
            corners.append(new)
            margins, gaps = self.system.limits(new.point)
            if not self.admits(margins, gaps, earlier_gaps) or self.is_singular(new):
                break
            if grows and new.tangent @ last.tangent > _EASY_COSINE:
                length = min(2 * length, _LONGEST_STEP)
            earlier_gaps, grows = gaps, True
        return corners

    def step(self, last: _Corner, length: float) -> _Corner | None:
        """The next corner, unless the step may have landed on another curve."""
        guess = last.point + length * last.tangent
        point = self.system.correct(guess, last.tangent, last.jacobian)
        if point is None or np.linalg.norm(point - guess) > _STRAY * length:
            return None
        new = _Corner.at(self.system, point, last.tangent)
        surprise = abs(new.landmarks - last.landmarks - length * last.landmark_slopes).max()
        if (
            surprise > _STRAY * length * max(1, *abs(last.landmark_slopes))
            or not new.tangent @ last.tangent > _LEAST_COSINE
        ):
            return None
        may_have_crossed = self.system.is_branch_point(new.landmarks) or new.orientation != last.orientation
        return None if length > _CAUTIOUS_STEP and may_have_crossed else new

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
        bends = [abs((spline(along[:-1] + share * lengths, 2)[:, :2] * across).sum(1)) for share in _ENDS]
        # A chord of length h strays from a curve of curvature k by k·h²/8.
        counts = np.maximum(lengths * np.sqrt(np.max(bends, axis=0) / (8 * SAG)), spans / SPACING)
        places = np.r_[0, np.cumsum(np.floor(counts) + 1)]
        points, _, solved = self.system.project(spline(np.interp(np.arange(places[-1]) + 1, places, along)).T)
        return np.column_stack([self.seed, points[:, solved]])

    def is_singular(self, corner: _Corner) -> bool:
        least = self.system.least_regularity
        return bool(least and np.linalg.svd(np.nan_to_num(corner.jacobian), compute_uv=False)[-1] < least)

    def is_nearly_over(self, margins: Floats, gaps: Floats) -> bool:
        """Whether a curve stalled just short of an end. The equations are often singular at one."""
        now = np.r_[abs(margins), np.linalg.norm(gaps, axis=1)]
        before = np.r_[abs(self.margins), np.linalg.norm(self.gaps, axis=1)]
        return bool(((now < _NEARLY_ENDED) & (before > CLOSED) & (now < before)).any())


def _passes(start: Floats, end: Floats, point: Floats) -> bool:
    detour = np.linalg.norm(point - start) + np.linalg.norm(end - point)
    return bool(detour < _DETOUR * np.linalg.norm(end - start))
