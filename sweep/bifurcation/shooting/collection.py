"""The cycles of one period that have been found so far, each once."""

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.found import Cycles, shorter_periods
from sweep.bifurcation.matrices import eigenvalues
from sweep.bifurcation.shooting.newton import Shooter
from sweep.bifurcation.shooting.space import Space

_CLOSES = 1e-9  # the most that a true cycle misses by, where a tie on a border is decided the other way
SAME = 1e-7  # cycles that agree this well are one ...
_ROUNDING, _LOOSEST = 1e-13, 1e-3  # ... or to this over the distance of a multiplier from 1, within a bound
_FAMILY = 12  # so many cycles of one cell with a multiplier of 1 are samples of a family
NEUTRAL_WITHIN = 1e-8  # the distance from 1 that counts for this


class Collection:
    """Cycles are told apart by a signature: a sum over the steps, which does not depend on the phase."""

    def __init__(self, shooter: Shooter, space: Space, period: int) -> None:
        self._shooter, self._space, self.period = shooter, space, period
        self.cell: Array = np.empty(0, int)
        self.points: Floats = np.empty((period, len(space.scale), 0))
        self._signatures: Floats = np.empty((2, 0))
        self._nearness: Floats = np.empty(0)  # of a multiplier to 1
        self._has_family = np.zeros(len(space), bool)

    def add(self, cell: Array, points: Floats) -> Array:
        """Take in the solutions that are new, true, and of this least period, and return their places."""
        count = len(self.cell)
        points = self._shooter.tidied(self._space, cell, points)
        signatures = _signatures(self._space, cell, points)
        # Most are plain repeats, and not worth a closer look.
        is_new = _is_first(np.r_[self.cell, cell], np.hstack([self._signatures, signatures]), SAME)[count:]
        cell, points, signatures = cell[is_new], points[..., is_new], signatures[:, is_new]
        is_true, nearness = self._examined(cell, points)
        self.cell = np.r_[self.cell, cell[is_true]]
        self.points = np.concatenate([self.points, points[..., is_true]], axis=-1)
        self._signatures = np.hstack([self._signatures, signatures[:, is_true]])
        self._nearness = np.r_[self._nearness, nearness[is_true]]

        zeros = np.count_nonzero(self.points == 0, axis=(0, 1))
        kept = _is_first(self.cell, self._signatures, _uncertainty(self._nearness), -zeros)
        is_neutral = self._nearness < NEUTRAL_WITHIN
        self._has_family |= np.bincount(self.cell[kept & is_neutral], minlength=len(self._space)) >= _FAMILY
        kept &= ~(is_neutral & self._has_family[self.cell])
        self.cell, self.points = self.cell[kept], self.points[..., kept]
        self._signatures, self._nearness = self._signatures[:, kept], self._nearness[kept]
        return np.arange(kept[:count].sum(), len(self.cell))

    def cycles(self) -> Cycles:
        continua = np.flatnonzero(self._has_family)
        return as_cycles(self._shooter, self._space, self.cell, self.points, continua=continua)

    def _examined(self, cell: Array, points: Floats) -> tuple[Array, Floats]:
        shooter, space, parameters = self._shooter, self._space, self._space.at(cell)
        misses, jacobians = shooter.linearised(points, shooter.outcomes(points, parameters), parameters)
        derivative = jacobians[0]
        for jacobian in jacobians[1:]:
            derivative = np.einsum("ijc,jkc->ikc", jacobian, derivative)
        nearness = abs(eigenvalues(derivative.transpose(2, 0, 1)) - 1).min(axis=-1)
        is_true = (space.relative(misses, points, cell) < _CLOSES) & np.isfinite(nearness)
        is_true &= has_least_period(space, cell, points, _uncertainty(nearness))
        return is_true & ~(space.is_non_negative & (points < 0).any(axis=(0, 1))), nearness


def as_cycles(
    shooter: Shooter,
    space: Space,
    cell: Array,
    points: Floats,
    word: Floats | None = None,
    continua: Array | None = None,
) -> Cycles:
    """Each from the step at which its branches come first, so that equal itineraries look equal."""
    parameters, period = space.at(cell), len(points)
    outcomes = shooter.outcomes(points, parameters) if word is None else word
    jacobians = shooter.linearised(points, outcomes, parameters)[1]
    branches = space.map.numbered(outcomes.reshape(len(outcomes), period * len(cell))).reshape(period, -1)
    steps = (np.arange(period)[:, None] + np.arange(0, period, len(space.map.season))) % period
    # Among equal itineraries, the first variable decides.
    keys = [points[steps[0], 0], *branches[steps][::-1]]
    order, each = steps[:, np.lexsort(keys, axis=0)[0]], np.arange(len(cell))
    return Cycles(
        cell,
        points[order, :, each].swapaxes(1, 2),
        branches[order, each],
        jacobians[order, :, :, each],
        np.empty(0, int) if continua is None else continua,
    )


def has_least_period(space: Space, cell: Array, points: Floats, tolerance: Floats | float = SAME) -> Array:
    is_least = np.ones(len(cell), bool)
    for shift in shorter_periods(len(points), len(space.map.season)):
        is_least &= space.relative(np.roll(points, shift, axis=0) - points, points, cell) > tolerance
    return is_least


def distinct(space: Space, cell: Array, points: Floats) -> Array:
    """Which of these cycles are the first of their kind."""
    return _is_first(cell, _signatures(space, cell, points), SAME)


def _uncertainty(nearness: Floats) -> Floats:
    return np.clip(_ROUNDING / nearness, SAME, _LOOSEST)


def _signatures(space: Space, cell: Array, points: Floats) -> Floats:
    """Two numbers for each cycle: means of sines, with weights that no symmetry of a map shares."""
    (period, count, _), season = points.shape, len(space.map.season)
    scaled = points / space.scale[:, cell]
    values = np.arcsinh(scaled)
    for angle in space.map.angles:
        values[:, angle] = np.sin(2 * np.pi * scaled[:, angle] + 1) + np.sin(4 * np.pi * scaled[:, angle]) / 3
    random = np.random.default_rng(0)
    weights, phases = random.uniform(0.5, 2, (2, count)), random.uniform(0, 2 * np.pi, (2, season, 1))
    sums = np.einsum("wv,svc->wsc", weights, values) + phases[:, np.arange(period) % season]
    return np.asarray(np.sin(sums).mean(axis=1))


def _is_first(cell: Array, signatures: Floats, tolerance: Floats | float, rank: Array | None = None) -> Array:
    """One of each run of equal signatures in a cell: that of the lowest rank, and then the earliest."""
    order = np.lexsort((signatures[0], cell))
    widths = np.broadcast_to(tolerance, cell.shape)[order]
    opens = np.ones(len(cell), bool)
    opens[1:] = np.diff(cell[order]) > 0
    opens[1:] |= (abs(np.diff(signatures[:, order])) > np.maximum(widths[1:], widths[:-1])).any(axis=0)
    best = np.lexsort((order, (0 * cell if rank is None else rank)[order], np.cumsum(opens)))
    is_first = np.zeros(len(cell), bool)
    is_first[order[best[opens]]] = True
    return is_first
