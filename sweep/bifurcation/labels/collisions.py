"""Label a border collision.

1. See whether the map is continuous at the border, a kink, or has a jump there.
2. Put a row where the curve starts to be observable, and wherever a multiplier is on the unit circle, as a
   smooth curve ends there.
3. Name the subtypes: see `kinks` and `jumps`.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.continuation import last_where
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.events import Collision
from sweep.bifurcation.found import is_stable
from sweep.bifurcation.labels.jumps import jump_subtypes
from sweep.bifurcation.labels.kinks import Sides
from sweep.bifurcation.labels.rows import (
    Rows,
    Test,
    border_ends,
    by_majority,
    complex_test,
    real_test,
    remembered,
    stretches,
    with_zeros,
)
from sweep.bifurcation.piecewise import PiecewiseMap


def collision_rows(curve: Curve, event: Collision, piecewise: PiecewiseMap) -> Rows:
    sides = remembered(partial(Sides, event, curve.partner))
    is_kink = sides(curve.points).meet().mean() > 0.5

    def attracts(points: Floats) -> Array:
        return sides(points).has_attractor() if is_kink else is_stable(sides(points).own)

    points, flags = curve.points, attracts(curve.points)
    flags[[0, -1]] = flags[[1, -2]]  # a multiplier is often exactly 1 or -1 at an end
    for place in np.flatnonzero(np.diff(flags))[::-1]:
        inside, outside = (place, place + 1) if flags[place] else (place + 1, place)
        edge = last_where(event, attracts, points[:, inside], points[:, outside])
        points, flags = np.insert(points, place + 1, edge, axis=1), np.insert(flags, place + 1, True)

    # At a kink two cycles collide at once. Name the curve after the one that exists on it.
    word = piecewise.word(curve.partner) if is_kink and not event.wall.closed else curve.word
    curve = replace(curve, points=points, word=word)
    curve, names = with_zeros(curve, border_ends(curve, piecewise), _tests(sides, is_kink))
    # A new row takes the flag of the row before it.
    is_old = np.isin(curve.points[0] + 1j * curve.points[1], points[0] + 1j * points[1])
    flags = flags[np.minimum(np.cumsum(is_old), len(flags)) - 1]

    subtypes = sides(curve.points).subtypes() if is_kink else jump_subtypes(event, curve.points, piecewise)
    subtypes[[0, -1]] = subtypes[[1, -2]]
    if is_kink and len(event.plane.units) > 1:
        middles, stretch = stretches(curve.points)
        flags |= by_majority(sides(curve.points[:, middles]).has_bounded_orbit())[stretch]
    return Rows(curve, flags, subtypes, names)


def _tests(sides: Callable[[Floats], Sides], is_kink: bool) -> list[tuple[str, Test]]:
    def of(multipliers: Callable[[Floats], Array]) -> list[tuple[str, Test]]:
        return [
            ("border", lambda points: real_test(multipliers(points), 1)),
            ("border", lambda points: real_test(multipliers(points), -1)),
            ("border", lambda points: complex_test(multipliers(points))),
        ]

    tests = of(lambda points: sides(points).own)
    if is_kink:
        tests += of(lambda points: sides(points).other)
        tests.append(("degenerate", lambda points: sides(points).criticality()))
    return tests
