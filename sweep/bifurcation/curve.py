"""A traced curve, and whether a point belongs to it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree

from sweep.arrays import Array, Floats
from sweep.bifurcation.branch import Branch
from sweep.bifurcation.continuation import SAG
from sweep.bifurcation.events import Event

_ON_CURVE = 10 * SAG  # the distance from a chord within which a point may be on the curve
_SAME_CYCLE = 1e-3  # in coordinates, which a chord interpolates far less well than the place
_NEAREST = 8  # points to try; near a cusp the very nearest may all belong to the curve's other arm


@dataclass(frozen=True, eq=False)
class Curve:
    event: Event
    points: Floats
    finished: bool
    word: str
    partner: tuple[Branch, ...]  # of a border collision: the cycle's branches on the other side

    @cached_property
    def _tree(self) -> KDTree:
        return KDTree(self.points[:2].T)

    @cached_property
    def _cycles(self) -> Floats:
        return _sorted_cycles(self.event, self.points)

    @cached_property
    def _traces(self) -> Floats:
        return _traces(self.event, self.points)

    def covers(self, event: Event, word: str | None, points: Floats) -> Array:
        """Which points of an event of the same kind and period are points of this curve.

        They must lie on it, and have its cycle or its word. The word unites the two of a symmetric pair. In
        several variables the multipliers must agree too, or a saddle's curve could hide an attractor's.
        """
        nearest = self._tree.query(points[:2].T, k=_NEAREST)[1].T
        first = np.clip(np.vstack([nearest - 1, nearest]), 0, self.points.shape[1] - 2)
        chords, offsets = np.diff(self.points[:2])[:, first], points[:2, None] - self.points[:2, first]
        shares = np.clip(np.nan_to_num((chords * offsets).sum(axis=0) / (chords**2).sum(axis=0)), 0, 1)
        close = np.hypot(*(offsets - shares * chords)) < _ON_CURVE
        if not close.any() or (word == self.word and len(event.plane.units) == 1):
            return np.asarray(close.any(axis=0))

        def agree(own: Floats, other: Floats) -> Array:
            between = own[:, first] + shares * np.diff(own)[:, first]
            return np.asarray((abs(between - other[:, None]) < _SAME_CYCLE).all(axis=0))

        is_same = agree(self._cycles, _sorted_cycles(event, points))
        if word == self.word:
            is_same |= agree(self._traces, _traces(event, points))
        return np.asarray((close & is_same).any(axis=0))


def _traces(event: Event, points: Floats) -> Floats:
    """The sum of the multipliers, on a scale of order 1."""
    return np.asarray(np.arcsinh(np.linalg.trace(event.path(points, linearised=True).matrices()))[None])


def _sorted_cycles(event: Event, points: Floats) -> Floats:
    """Each variable's coordinates in ascending order, so that they do not depend on the phase."""
    landmarks = event.landmarks(points)
    return np.sort(landmarks.reshape(len(event.cycle), -1, points.shape[1]), axis=0).reshape(landmarks.shape)
