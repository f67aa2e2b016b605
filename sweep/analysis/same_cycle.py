"""Group the periodic and extinct orbits of each cell. Different cycles share no point.

1. The first orbit of a cell takes all those that have a point on its cycle. In most cells that is all.
2. The rest are sorted into buckets by their period and their minima, which do not depend on the phase.
3. Step 1 is repeated within each bucket. Only cycles that differ by a symmetry share one, so the time
   stays close to linear in the starts, however many cycles there are.
"""

import numpy as np

from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats
from sweep.model.roles import Role

TOLERANCE = 1e-7  # of a variable's size on a cycle: far above the error of Newton's method
COARSE = 1e-6  # likewise, where a maximum is involved: it is stored in single precision
ROUNDING = 1e-12  # of the largest size in play: what is left of a variable that tends to 0


def group_cycles(orbits: Orbits, waiting: Array, leader: Array, zero: float) -> None:
    """Point each waiting orbit's `leader` at the first on its cycle. Differences up to `zero` are none."""
    waiting = waiting[~_join_first(orbits, waiting, waiting // orbits.starts, leader, zero)]
    waiting, buckets = _into_buckets(orbits, waiting, zero)
    while waiting.size:
        left = ~_join_first(orbits, waiting, buckets, leader, zero)
        waiting, buckets = waiting[left], buckets[left]


def _join_first(orbits: Orbits, waiting: Array, buckets: Array, leader: Array, zero: float) -> Array:
    """Returns which orbits are on the cycle of their bucket's first."""
    is_first = np.diff(buckets, prepend=-1) != 0
    firsts = waiting[is_first][np.cumsum(is_first) - 1]
    joins = is_first.copy()
    joins[~is_first] = _same_cycle(orbits, firsts[~is_first], waiting[~is_first], zero)
    leader[waiting[joins]] = firsts[joins]
    return np.asarray(joins)


def _into_buckets(orbits: Orbits, waiting: Array, zero: float) -> tuple[Array, Array]:
    """The orbits in order of bucket, and their buckets. No cycle is in two."""
    period, (low, high) = orbits.stored["period"][waiting], orbits.ranges(waiting)
    tolerance = 2 * _tolerances(orbits, waiting, zero)[: len(low)]
    for place, turn in orbits.moduli(waiting).items():
        if place < len(low):  # a point at the seam may be stored as nearly 0 or as nearly a full turn
            low[place, (low[place] < COARSE * turn) | (high[place] > (1 - COARSE) * turn)] = 0
    low[:, period == 0] = 0
    buckets = waiting // orbits.starts
    for key, margin in [(period, np.zeros(len(period))), *zip(low, tolerance, strict=True)]:
        order = np.lexsort((key, buckets))
        is_new = (np.diff(buckets[order], prepend=-1) != 0) | (np.diff(key[order], prepend=0) > margin[order])
        buckets[order] = np.cumsum(is_new)
    order = np.lexsort((waiting, buckets))
    return waiting[order], buckets[order]


def _same_cycle(orbits: Orbits, a: Array, b: Array, zero: float) -> Array:
    period = orbits.stored["period"]
    same = np.asarray(period[a] == period[b])
    living = np.flatnonzero(same & (period[a] > 0))
    a, b = a[living], b[living]
    tolerance = _tolerances(orbits, a, zero)
    if orbits.is_line:
        (low, high), (other_low, other_high) = orbits.ranges(a), orbits.ranges(b)
        coarse = tolerance + COARSE * np.maximum(abs(low), abs(high))
        same[living] = ((abs(other_low - low) <= tolerance) & (abs(other_high - high) <= coarse))[0]
        return same
    # Cycles in phase and out of phase share every variable's range, so look for b's point on a's cycle.
    for batch, length in orbits.batches(period[a]):
        errors = abs(orbits.iterate(a[batch], length) - orbits.iterate(b[batch], 1))
        for place, turn in orbits.moduli(a[batch]).items():
            errors[place] = np.minimum(errors[place], abs(turn[:, None] - errors[place]))
        same[living[batch]] = (errors <= tolerance[:, batch, None]).all(axis=0).any(axis=-1)
    return same


def _tolerances(orbits: Orbits, which: Array, zero: float) -> Floats:
    """For the whole state, of shape (variable, orbit)."""
    sizes = orbits.sizes(which)
    stocks = sizes[[role is Role.STOCK for role in orbits.model.roles]]
    return np.asarray(TOLERANCE * sizes + np.maximum(ROUNDING * stocks.max(axis=0, initial=0), zero))
