"""Decide whether two orbits of one cell lie on the same attractor. docs/analysis.md gives the reasons."""

from functools import reduce

import numpy as np

from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats

TOLERANCE = 1e-7  # of a variable's size on a cycle
COARSE = 1e-6  # likewise, where a maximum is involved: it is stored in single precision
ROUNDING = 1e-12  # of the largest size in play: what is left of a variable that tends to 0
SAME_ENDS = 0.01  # of the range: aperiodic orbits whose ends agree so well are not followed further
SMALLEST_EXTENT = 1e-3  # of the widest variable's range: one that hardly moves is not magnified beyond this
LENGTHS = (128, 1024, 8192)
PROBES, PROBES_TO_MINGLE = 16, 4


def disputed_cells(orbits: Orbits) -> Array:
    """Whether each cell needs a closer look. In most, all the starts have the same numbers."""
    disputed = np.full(len(orbits.stored["regime"]) // orbits.starts, not _is_line(orbits))
    if _is_line(orbits):
        (name,) = orbits.model.variables
        low = orbits.stored[f"{name}_min"]
        differs = abs(low[1:] - low[:-1]) > TOLERANCE * abs(low[1:])
        for values in (orbits.stored[key] for key in ("regime", "period", f"{name}_max")):
            differs |= values[1:] != values[:-1]
        differs[orbits.starts - 1 :: orbits.starts] = False  # a cell's last start and the next cell's first
        disputed[np.flatnonzero(differs) // orbits.starts] = True
    return disputed


def same_cycle(orbits: Orbits, a: Array, b: Array, zero: float) -> Array:
    """Whether periodic or extinct orbits agree. Differences up to `zero` count for nothing."""
    period = orbits.stored["period"]
    same = np.asarray(period[a] == period[b])
    open_pairs = np.flatnonzero(same & (period[a] > 0))
    a, b = a[open_pairs], b[open_pairs]
    low, high = orbits.statistic("min", a), _highs(orbits, a)
    size = np.maximum(abs(low), abs(high))
    tolerance = TOLERANCE * size + np.maximum(ROUNDING * size.max(axis=0), zero)
    if _is_line(orbits):
        lows_agree = abs(orbits.statistic("min", b) - low) <= tolerance
        same[open_pairs] = (lows_agree & (abs(_highs(orbits, b) - high) <= tolerance + COARSE * size))[0]
        return same
    # Cycles in phase and out of phase share every variable's range, so look for b's point on a's cycle.
    for place, turn in orbits.moduli(a).items():
        tolerance[place] = TOLERANCE * turn
    for batch, length in orbits.batches(period[a]):
        cycle, point = orbits.follow(a[batch], length), orbits.follow(b[batch], 1)
        errors = _distances(cycle, point, orbits.moduli(a[batch]))
        same[open_pairs[batch]] = (errors <= tolerance[:, batch, None]).all(axis=0).any(axis=-1)
    return same


def same_aperiodic(orbits: Orbits, a: Array, b: Array) -> Array:
    """Whether chaotic or quasiperiodic orbits agree; a's range is the wider."""
    low, high = orbits.statistic("min", a), _highs(orbits, a)
    error = np.maximum(abs(orbits.statistic("min", b) - low), abs(_highs(orbits, b) - high))
    same = np.asarray(_is_line(orbits) & (error <= SAME_ENDS * (high - low))[0])
    open_pairs = np.flatnonzero(~same)
    open_pairs = open_pairs[~apart(orbits, a[open_pairs], b[open_pairs])]
    for length in LENGTHS:
        for batch, _ in orbits.batches(np.full(len(open_pairs), length)):
            pairs = open_pairs[batch]
            same[pairs] = _mingle(orbits, a[pairs], b[pairs], length)
        open_pairs = open_pairs[~same[open_pairs]]
    return same


def apart(orbits: Orbits, a: Array, b: Array) -> Array:
    """Whether the orbits' ranges fail to overlap in some variable."""
    lows = orbits.statistic("min", a), orbits.statistic("min", b)
    highs = _highs(orbits, a), _highs(orbits, b)
    size = np.maximum(abs(lows[0]), abs(highs[0])).max(axis=0)
    return np.asarray((np.maximum(*lows) - np.minimum(*highs) > COARSE * size).any(axis=0))


def extents(orbits: Orbits, which: Array) -> Floats:
    """The unit of distance in each variable, of shape (variable, orbit)."""
    ranges = _highs(orbits, which) - orbits.statistic("min", which)
    return np.asarray(np.maximum(ranges, SMALLEST_EXTENT * ranges.max(axis=0) + np.finfo(float).tiny))


def _mingle(orbits: Orbits, a: Array, b: Array, length: int) -> Array:
    """Whether enough of b's points have their nearest neighbour on a rather than on b.

    On one attractor half of them do, however thinly its parts are visited; across a gap, none.
    """
    host, guest = np.split(orbits.follow(np.concatenate([a, b]), length), 2, axis=1)
    # Orbits that die or escape now were chaotic transients, and leave nothing to tell them apart by.
    lost = [~np.isfinite(end).all(axis=0) | (end == 0).all(axis=0) for end in (host[..., -1], guest[..., -1])]
    unit = extents(orbits, a)
    moduli = {place: turn / unit[place] for place, turn in orbits.moduli(a).items()}
    votes = np.zeros(len(a), int)
    with np.errstate(invalid="ignore", over="ignore"):
        runs = [np.divide(run, unit[..., None], order="C") for run in (host, guest)]
        for step in np.linspace(0, length - 1, PROBES).astype(int):
            probe = runs[1][..., step, None]
            to_host, to_guest = (reduce(np.maximum, _distances(run, probe, moduli)) for run in runs)
            to_guest[:, step] = np.inf
            votes += to_host.min(axis=-1) <= to_guest.min(axis=-1)
    return np.asarray((votes >= PROBES_TO_MINGLE) | lost[0] | lost[1])


def _distances(states: Floats, point: Floats, moduli: dict[int, Floats]) -> Floats:
    """In each variable, and the short way round for an angle."""
    distances = abs(states - point)
    for place, turn in moduli.items():
        distances[place] = np.minimum(distances[place], abs(turn[:, None] - distances[place]))
    return distances


def _highs(orbits: Orbits, which: Array) -> Floats:
    """The maxima, which are stored in single precision and so can overflow or round below the minima."""
    high, low = orbits.statistic("max", which), orbits.statistic("min", which)
    return np.maximum(np.clip(high, -np.finfo(np.float32).max, np.finfo(np.float32).max), low)


def _is_line(orbits: Orbits) -> bool:
    return len(orbits.model.variables) == 1 and orbits.model.modulus(orbits.model.updates[0]) is None
