"""Every cycle of a one-variable map, from the laps of its iterates (Milnor and Thurston 1988).

A lap of the n-th iterate is an interval whose points visit the same pieces for n steps, so the iterate is
smooth and monotone on it. A search inside one lap can take neither a jump nor a virtual cycle for a root.
Each cycle is found once, from its highest point. For n = 1, 2, ...:

1. Keep the laps whose image reaches back to them.
2. In each, the zeros of the second and then the first derivative of F^n(x) - x part its roots. Solve it.
3. Drop the roots of a shorter period, and those on a border where the formula applies the other branch.
4. Split each lap where its image passes from one piece to the next. These are the laps for n + 1.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from sweep.arrays import Array, Floats, counted_out
from sweep.bifurcation.found import Cycles, shorter_periods
from sweep.bifurcation.laps.pieces import Cells
from sweep.bifurcation.laps.roots import EPSILON, Functions, Knots, solve
from sweep.errors import JobError

MAX_LAPS = 200_000  # at once: with their knots they take some hundred megabytes
SAME = 1e-7  # points that agree this well, relative to their cycle's size, are one point
_CLOSER = 100  # a step agrees with its lap this many times better than that, unless it takes another branch
_CELLS_AT_ONCE = 2048
_LEAST_KNOTS = 8  # on a rising lap, however short
_KNOTS_PER_E_FOLD = 5
_LINEAR_BELOW = 1e-3  # of a typical state: knots are evenly spaced below this, and logarithmically above
_FAR_OUT = 1e4  # times a typical state: from here on a map such as x + 1/x rounds to x
_STEP_ERROR = 16 * EPSILON  # the rounding of one step, as of a formula of that many operations


def find_cycles(cells: Cells, max_period: int) -> list[Cycles]:
    """The cycles of all cells, in batches of one period each."""
    if len(cells) <= _CELLS_AT_ONCE:
        try:
            return list(_by_period(cells, max_period))
        except _TooManyLaps as error:
            if len(cells) == 1:
                raise JobError(
                    f"max_period: the map has too many cycles to list beyond period {error.args[0]}"
                ) from None
    half = len(cells) // 2
    first, second = find_cycles(cells[:half], max_period), find_cycles(cells[half:], max_period)
    return first + [
        replace(batch, cell=batch.cell + half, continua=batch.continua + half) for batch in second
    ]


class _TooManyLaps(Exception):
    """Holds the last period that fitted."""


@dataclass(frozen=True)
class _Laps:
    cells: Cells
    cell: Array
    ends: Floats  # (2, lap)
    branches: Array  # (step, lap)

    def __getitem__(self, which: Array) -> "_Laps":
        return _Laps(self.cells, self.cell[which], self.ends[:, which], self.branches[:, which])

    def orbit(self, x: Floats, lap: Array) -> Iterator[Floats]:
        """The value, slope and curvature of each step in turn."""
        parameters = self.cells.at(self.cell[lap])
        for numbers in self.branches:
            jet = self.cells.jet(numbers[lap], x, parameters)
            yield jet
            x = jet[0]

    def iterate(self, x: Floats, lap: Array) -> tuple[Floats, Floats, Floats, Floats]:
        """The iterate's value, slope and curvature, and a bound on the value's rounding error."""
        slope, curvature, error = np.ones_like(x), np.zeros_like(x), np.zeros_like(x)
        for value, first, second in self.orbit(x, lap):
            error = abs(first) * error + _STEP_ERROR * (abs(value) + abs(first * x))
            x, slope, curvature = value, first * slope, second * slope**2 + first * curvature
        return x, slope, curvature, error

    def excess(self, order: int) -> Functions:
        """The iterate minus x, or its first or second derivative."""
        return lambda x, lap: self.iterate(x, lap)[order] - (x, 1, 0)[order]

    def images(self) -> Floats:
        return np.stack([self.iterate(end, np.arange(len(end)))[0] for end in self.ends])


def _by_period(cells: Cells, max_period: int) -> Iterator[Cycles]:
    laps = _first_laps(cells)
    for period in range(1, max_period + 1):
        images = laps.images()
        slack = SAME * abs(laps.ends).max(axis=0)
        descends = images.min(axis=0) <= laps.ends[1] + slack  # or else the lap holds no highest point
        returns = laps[descends & (images.max(axis=0) >= laps.ends[0] - slack)]
        yield _cycles_in(_with_origin(returns) if period == 1 else returns)
        if period < max_period:
            laps = _split(laps[descends], images[:, descends])


def _first_laps(cells: Cells) -> _Laps:
    """The pieces, as far as they lie in the range of the map."""
    pieces = cells.pieces
    least, most = np.full(len(cells), np.inf), np.full(len(cells), -np.inf)
    np.minimum.at(least, pieces.cell, pieces.images.min(axis=0))
    np.maximum.at(most, pieces.cell, pieces.images.max(axis=0))
    low = np.maximum(pieces.ends[0], (least - SAME * abs(least))[pieces.cell])
    high = np.minimum(pieces.ends[1], (most + SAME * abs(most))[pieces.cell])
    return _Laps(cells, pieces.cell, np.stack([low, high]), pieces.branch[None])[low <= high]


def _with_origin(laps: _Laps) -> _Laps:
    """With 0 as a lap of its own: it may be fixed under a branch that applies nowhere else."""
    cells, origin = laps.cells, np.zeros(len(laps.cells))
    return _Laps(
        cells,
        np.r_[laps.cell, np.arange(len(cells))],
        np.hstack([laps.ends, [origin, origin]]),
        np.hstack([laps.branches, [cells.map.locate([origin], cells.parameters)]]),
    )


def _split(laps: _Laps, images: Floats) -> _Laps:
    """The laps of the next iterate: one for each piece that a lap's image meets."""
    pieces = laps.cells.pieces
    first, last = (np.searchsorted(pieces.cell, laps.cell, side) for side in ("left", "right"))
    lap, place = _ragged(last - first)
    piece = first[lap] + place
    least, most = np.sort(images, axis=0)[:, lap]
    meets = (least <= pieces.ends[1, piece]) & (pieces.ends[0, piece] <= most)
    lap, piece = lap[meets], piece[meets]
    if len(lap) > MAX_LAPS:
        raise _TooManyLaps(len(laps.branches))
    targets = np.clip(images[:, lap], *pieces.ends[:, piece])
    ends = laps.ends[:, lap]
    moves = targets != images[:, lap]
    owner, levels = np.broadcast_to(lap, moves.shape)[moves], targets[moves]
    ends[moves] = solve(
        lambda x, which: laps.iterate(x, owner[which])[0] - levels[which],
        laps.ends[0, owner],
        laps.ends[1, owner],
        np.arange(len(owner)),
    )
    branches = np.vstack([laps.branches[:, lap], pieces.branch[piece]])
    return _Laps(laps.cells, laps.cell[lap], np.sort(ends, axis=0), branches)


def _ragged(counts: Array) -> tuple[Array, Array]:
    """The row and the column of each entry of a table whose rows have these lengths."""
    return np.repeat(np.arange(len(counts)), counts), counted_out(counts)


def _cycles_in(laps: _Laps) -> Cycles:
    lap, x, continua = _roots(laps)
    cells, cell = laps.cells, laps.cell[lap]
    values = np.array([jet[0] for jet in laps.orbit(x, lap)])
    points = np.vstack([x, values[:-1]])
    tolerance = SAME * (abs(points).max(axis=0) + SAME * cells.scale[cell])

    # On a border the formula says which branch applies, and at a jump that may not be the lap's.
    parameters = cells.at(cell)
    branches = np.array([cells.map.locate([row], parameters) for row in points])
    jets = np.array([cells.jet(*step, parameters) for step in zip(branches, points, strict=True)])
    is_cycle = (abs(jets[:, 0] - values) <= tolerance / _CLOSER).all(axis=0) & (x == points.max(axis=0))
    for shift in shorter_periods(len(points)):
        is_cycle &= (abs(np.roll(points, shift, axis=0) - points) > tolerance).any(axis=0)

    kept = np.flatnonzero(is_cycle)[np.lexsort((x[is_cycle], cell[is_cycle]))]
    differs = (abs(np.diff(points[:, kept], prepend=np.inf)) > tolerance[kept]).any(axis=0)
    kept = kept[differs | (np.diff(cell[kept], prepend=-1) > 0)]
    slopes = jets[:, 1][:, kept, None, None]
    return Cycles(cell[kept], points[:, None, kept], branches[:, kept], slopes, laps.cell[continua])


def _roots(laps: _Laps) -> tuple[Array, Floats, Array]:
    """The lap and the place of each isolated fixed point of the iterate, and the laps with a continuum."""
    knots = _knots(laps)
    # Near a fold or a flip, two or three roots lie between two knots. The zeros of the derivatives part them.
    for order in (2, 1):
        knots = knots.including(*knots.zeros(laps.excess(order)))
    value, slope, _, error = laps.iterate(knots.x, knots.owner)
    excess = value - knots.x
    vanishes = abs(excess) <= np.where(np.isfinite(error), error, 0)
    after, crossings = knots.zeros(laps.excess(0), np.where(vanishes, 0, excess))

    # A run of knots at which only rounding is left is one root, multiple or on the lap's end, or a continuum.
    on = np.flatnonzero(vanishes)
    opens = (np.diff(on, prepend=-2) > 1) | (np.diff(knots.owner[on], prepend=-1) > 0)
    first, last = on[opens], on[np.roll(opens, -1)]
    flattest = on[np.lexsort((abs(slope[on] - 1), np.cumsum(opens)))][opens]
    is_wide = knots.x[last] - knots.x[first] > SAME * abs(knots.x[last])
    fills = is_wide & (last - first + 1 >= _LEAST_KNOTS)
    inner = (
        np.minimum(abs(knots.x[first]), abs(knots.x[last])) / laps.cells.scale[laps.cell[knots.owner[first]]]
    )
    is_real = (inner < _FAR_OUT) | (abs(slope[flattest] - 1) > SAME)
    touching, continua = flattest[is_real & ~fills], first[is_real & fills]
    return knots.owner[np.r_[after, touching]], np.r_[crossings, knots.x[touching]], knots.owner[continua]


def _knots(laps: _Laps) -> Knots:
    """Knots on each lap, at most about a fifth apart; a falling lap has one root at most, and needs two."""
    unit = _LINEAR_BELOW * laps.cells.scale[laps.cell]
    low, high = np.arcsinh(laps.ends / unit)
    rises = np.diff(laps.images(), axis=0)[0] > 0
    counts = np.where(rises, _LEAST_KNOTS + _KNOTS_PER_E_FOLD * (high - low), 2).astype(int)
    lap, place = _ragged(counts)
    share = place / (counts[lap] - 1)
    x = np.clip(unit[lap] * np.sinh(low[lap] + share * (high - low)[lap]), *laps.ends[:, lap])
    return Knots(lap, np.select([share == 0, share == 1], list(laps.ends[:, lap]), x))
