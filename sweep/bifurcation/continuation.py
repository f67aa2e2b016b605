"""Follow a curve from one of its points to both of its ends, by pseudo-arclength continuation."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from scipy.interpolate import CubicHermiteSpline

from sweep.arrays import Array, Floats
from sweep.bifurcation.laps import proper_divisors
from sweep.bifurcation.newton import IMAGINARY_STEP, System

ON_WALL = 1e-11  # a margin may be this far below 0
CLOSED = 1e-7  # a gap this narrow has closed
SAG = 2e-7  # the most that a chord may stray from the curve, as a share of the plane
SPACING = 1 / 256  # the longest chord

_LONGEST_STEP, _CAUTIOUS_STEP, _SHORTEST_STEP = 0.05, 1e-3, 1e-7
_LEAST_COSINE = 0.97  # of the angle between the tangents at the two ends of a step
_STRAY = 0.15  # the most that a step may miss its prediction by, as a share of its length
_MAX_STEPS = 2000
_NEARLY_ENDED = 1e-2


@dataclass(frozen=True)
class Arc:
    """Points along a curve, close enough to be joined by straight lines."""

    points: Floats  # (coordinate, point)
    finished: bool  # whether both ends are real ends


def admitted(
    system: System, points: Floats, sides: Floats | None = None, slack: Floats | float = ON_WALL
) -> Array:
    """Whether each point meets the event's inequalities, with its gaps on the given sides of 0."""
    margins, gaps = system.event.limits(system.plane, points)
    widths = abs(gaps) if sides is None else (gaps.T * sides).T
    # A margin is NaN where it belongs to a part of the formula that is not in use.
    return np.asarray(~(margins.T + slack < 0).any(axis=-1) & ~(widths < CLOSED).any(axis=0))


def follow(system: System, seed: Floats) -> Arc:
    """The whole curve through an admitted, regular point."""
    walk = _Walk(system, seed)
    start = _Corner.at(system, seed, np.ones_like(seed))
    ahead, closed = walk.half(start)
    if closed:
        return ahead
    behind, _ = walk.half(_Corner.at(system, seed, -start.tangent))
    return Arc(np.hstack([behind.points[:, :0:-1], ahead.points]), ahead.finished and behind.finished)


def last_where(system: System, holds: Callable[[Floats], Array], inside: Floats, outside: Floats) -> Floats:
    """Two neighbouring points of a curve, closed in on the place where a condition stops holding."""
    for _ in range(4):
        between, _, solved = system.project(np.linspace(inside, outside, 128, axis=1)[:, 1:-1])
        points = np.column_stack([inside, between[:, solved], outside])
        first_out = np.argmin(np.r_[True, holds(points[:, 1:-1]), False])
        inside, outside = points[:, first_out - 1], points[:, first_out]
    return np.column_stack([inside, outside])


@dataclass(frozen=True)
class _Corner:
    """A point of the curve, and what a step from it needs."""

    point: Floats
    jacobian: Floats
    tangent: Floats
    orientation: float  # the same all along a curve, and opposite on its nearest neighbours
    cycle: Floats
    drift: Floats  # of the cycle's points, along the tangent

    @classmethod
    def at(cls, system: System, point: Floats, heading: Floats) -> "_Corner":
        jacobian = system.linearised(point[:, None])[1][0]
        rows = jacobian / np.linalg.norm(jacobian, axis=1, keepdims=True)
        tangent = np.linalg.svd(rows)[2][-1] if np.isfinite(rows).all() else 0 * point
        tangent *= np.copysign(1, tangent @ heading)
        orientation = np.sign(np.linalg.det(np.vstack([rows, tangent])))
        cycle = system.event.visited(system.plane, point + 1j * IMAGINARY_STEP * tangent)
        return cls(point, jacobian, tangent, orientation, cycle.real, cycle.imag / IMAGINARY_STEP)


class _Walk:
    def __init__(self, system: System, seed: Floats) -> None:
        self.system, self.seed = system, seed
        self.divisors = proper_divisors(len(system.event.cycle))
        self.margins, self.gaps = system.event.limits(system.plane, seed)
        # A margin that is 0 all along the curve is rounding error, which an unstable cycle magnifies.
        self.slack = np.where(abs(self.margins) < 100 * ON_WALL, 1e-6, ON_WALL)

    def admits(self, points: Floats) -> Array:
        return admitted(self.system, points, np.sign(self.gaps), self.slack)

    def half(self, start: _Corner) -> tuple[Arc, bool]:
        """The curve on one side of the seed, and whether it came back to the seed."""
        corners = self.march(start)
        points = self.filled_in([corner.point for corner in corners], [corner.tangent for corner in corners])
        inside = np.r_[True, self.admits(points[:, 1:])]
        if inside.all():
            closed = len(corners) > 1 and corners[-1] is start
            return Arc(points, closed or self.is_nearly_over(points[:, -1])), closed
        count = int(np.argmin(inside))
        end = last_where(self.system, self.admits, points[:, count - 1], points[:, count])[:, 0]
        return Arc(np.column_stack([points[:, :count], end]), finished=True), False

    def march(self, start: _Corner) -> list[_Corner]:
        """Long steps, until one lands beyond the end or on the seed, or none succeeds."""
        corners, length, grows = [start], _LONGEST_STEP / 4, True
        while len(corners) < _MAX_STEPS and length > _SHORTEST_STEP:
            last = corners[-1]
            if (new := self.step(last, length)) is None:
                length, grows = length / 3, False
                continue
            if (
                len(corners) > 2
                and _passes(last.point, new.point, start.point)
                and new.tangent @ start.tangent > 0
            ):
                return [*corners, start]
            corners.append(new)
            if not self.admits(new.point):
                break
            if grows and new.tangent @ last.tangent > 1 - (1 - _LEAST_COSINE) / 6:
                length = min(2 * length, _LONGEST_STEP)
            grows = True
        return corners

    def step(self, last: _Corner, length: float) -> _Corner | None:
        """The next corner, unless the step may have landed on another curve."""
        guess = last.point + length * last.tangent
        point = self.system.correct(guess, last.tangent, last.jacobian)
        if point is None or np.linalg.norm(point - guess) > _STRAY * length:
            return None
        new = _Corner.at(self.system, point, last.tangent)
        # Two unstable cycles can be very close at one point, but not at all of them.
        surprise = abs(new.cycle - last.cycle - length * last.drift).max()
        if (
            surprise > _STRAY * length * max(1, *abs(last.drift))
            or not new.tangent @ last.tangent > _LEAST_COSINE
        ):
            return None
        # Only a short step may pass where two curves cross. They do where a cycle shrinks to a lower period.
        has_shrunk = any(abs(new.cycle[shift - 1] - new.cycle[-1]) < CLOSED for shift in self.divisors)
        return (
            None if length > _CAUTIOUS_STEP and (has_shrunk or new.orientation != last.orientation) else new
        )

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
