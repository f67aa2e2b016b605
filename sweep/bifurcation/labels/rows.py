"""A curve's rows in the table, and the points of codimension two among them."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass, replace
from typing import TypeAlias, TypeVar

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from sweep.arrays import Array, Floats
from sweep.bifurcation.continuation import SPACING, arclength, last_where
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.events import Collision
from sweep.bifurcation.matrices import nearest_unit_pair
from sweep.bifurcation.piecewise import PiecewiseMap

SIGNLESS = 1e-7  # a test function of order 1 is 0 below this: near a double root it keeps half its digits
_SAME_ROW = 1e-9  # a special point this near a row is that row
_EXACT = 1e-7  # so is one where the test function is this share of its value at the next row
_AT_WALL = 1e-6  # a curve whose end has no more clearance than this ends at the wall
_INSIDE = 1e-4  # an end nearer to the plane's edge is none: borders tend to merge where a parameter is 0
_VOTERS = 5  # neighbours along a curve, so that two stray verdicts in a row are outvoted

# Values at points, as (component, point). It has a zero where it turns round, so a sign needs no convention.
Test: TypeAlias = Callable[[Floats], Floats]
Result = TypeVar("Result")


@dataclass(frozen=True)
class Rows:
    """A curve, and an entry for each of its points."""

    curve: Curve
    observable: Array
    subtype: Array
    point: Array


def blank(count: int) -> Array:
    return np.full(count, "", object)


def stretches(points: Floats) -> tuple[Array, Array]:
    """The middle row of each short stretch of a curve, and each row's stretch: where to follow orbits."""
    _, first, stretch, counts = np.unique(
        arclength(points) // SPACING, return_index=True, return_inverse=True, return_counts=True
    )
    return first + counts // 2, stretch


def by_majority(verdicts: Array) -> Array:
    """Verdicts from following orbits, without the stray ones that a long transient leaves."""
    if not len(verdicts):
        return verdicts
    # Not SciPy's median_filter: up to 1.16.0 it corrupts memory, or is wrong on a short array.
    votes = sliding_window_view(np.pad(verdicts, _VOTERS // 2, mode="reflect"), _VOTERS)
    return np.sort(votes)[:, _VOTERS // 2]


def with_zeros(curve: Curve, names: Array, tests: Iterable[tuple[str, Test]]) -> tuple[Curve, Array]:
    """The curve with a row at each zero of each test function, and each row's name.

    A test that changes its sign where an earlier one has a zero has a pole there, and is passed over.
    """
    points = curve.points
    for name, test in tests:
        values = test(points)
        for before, reference in _sign_changes(values)[::-1]:
            if names[before] or names[before + 1]:
                continue
            ends, sizes = points[:, before : before + 2], abs(values[:, before : before + 2]).max(axis=0)
            if sizes.min() < _EXACT * sizes.max():
                names[before + sizes.argmin()] = name
                continue

            def holds(between: Floats, test: Test = test, reference: Floats = reference) -> Array:
                return reference @ test(between) > 0

            zero = last_where(curve.event, holds, *ends.T)
            distances = abs(ends.T - zero).max(axis=1)
            if distances.min() < _SAME_ROW:
                names[before + distances.argmin()] = name
            else:
                points = np.insert(points, before + 1, zero, axis=1)
                names = np.insert(names, before + 1, name)
    return replace(curve, points=points), names


def _sign_changes(values: Floats) -> list[tuple[int, Floats]]:
    """The last row before each change, and a value from that side."""
    clear = np.flatnonzero(np.linalg.norm(values, axis=0) > SIGNLESS)
    turns = np.flatnonzero((values[:, clear[:-1]] * values[:, clear[1:]]).sum(axis=0) < 0)
    return [
        (first + int(np.argmin(values[:, first] @ values[:, first : last + 1] > 0)) - 1, values[:, first])
        for first, last in zip(clear[turns], clear[turns + 1], strict=True)
    ]


def is_zero_all_along(values: Floats) -> bool:
    return bool((np.linalg.norm(values, axis=0) < SIGNLESS).mean() > 0.5)


def remembered(function: Callable[[Floats], Result]) -> Callable[[Floats], Result]:
    """The function, which is spared a second call on the very points of its last."""
    last: list[tuple[Floats, Result]] = []

    def call(points: Floats) -> Result:
        if not last or last[0][0] is not points:
            last[:] = [(points, function(points))]
        return last[0][1]

    return call


def real_test(multipliers: Array, critical: int) -> Floats:
    """0 where a multiplier is `critical`. Each factor is below 1 in size."""
    return np.asarray(((multipliers - critical) / (1 + abs(multipliers))).prod(axis=-1).real[None])


def complex_test(multipliers: Array) -> Floats:
    """0 where a complex pair is on the unit circle, and NaN where the pair nearest to it is real."""
    if multipliers.shape[-1] < 2:
        return np.full((1, len(multipliers)), np.nan)
    first, second = np.take_along_axis(multipliers, nearest_unit_pair(multipliers), -1).T
    is_pair = (abs(first.imag) > SIGNLESS) & (abs(first.imag + second.imag) < SIGNLESS)
    return np.where(is_pair, abs(first) - 1, np.nan)[None]


def border_ends(curve: Curve, piecewise: PiecewiseMap) -> Array:
    """A name for each row: `border` at an end inside the plane where the cycle reaches a further border."""
    event, names = curve.event, blank(curve.points.shape[1])
    points = curve.points[:, [0, len(names) // 2, -1]]
    path, is_inside = event.path(points), (abs(points[:2] - 0.5) < 0.5 - _INSIDE).all(axis=0)
    for phase, branch in enumerate(event.cycle):
        for wall in branch.borders:
            touches = abs(wall.clearance(path.states[phase], path.parameters, event.plane.units)) < _AT_WALL
            collision = Collision(event.plane, event.cycle, event.absent, phase, wall)
            for end in (0, -1):
                if (
                    (touches & is_inside)[end]
                    and not touches[1]
                    and collision.is_real(points[:, end], piecewise)
                ):
                    names[end] = "border"
    return names
