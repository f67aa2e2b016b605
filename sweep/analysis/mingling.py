"""Group the chaotic and quasiperiodic orbits of each cell, by whether their points mingle.

1. Each orbit is sampled at random times. Successive steps would not do: near a resonance, or in a laminar
   phase, an orbit stays closer to its own past than to any other orbit of its attractor.
2. The samples of two orbits are put in order along a space-filling curve, the Z-order. Of the closest
   neighbours in that order, half join the two orbits if these sample one attractor, and none if a gap parts
   them. This is a runs test for two samples, kept to the shortest links so that it sees narrow gaps.
3. Each orbit is tested against the first of its cell, and then against the one that comes closest to it.
   One orbit goes on for each group, as in Borůvka's algorithm, so the time is close to linear in the starts.
4. Where a cell still has several groups, all this is repeated over ever longer spans, up to twice the job's
   budget. An orbit that has not covered its own attractor by then gets one span more.
"""

from collections.abc import Iterator
from functools import cache

import numpy as np

from sweep.analysis.stored import Orbits, random_times
from sweep.arrays import Array, Floats
from sweep.regime import Regime

SAMPLES = 256
CLOSEST = 1 / 16  # the share of the neighbours that is judged: 32 pairs, for two orbits
MINGLED = 1 / 4  # of those pairs: midway between a gap and one attractor, and 3 deviations from the latter
FIRST_SPAN, SPAN_GROWTH = 2048, 8
FIRST_SPAN_ON_A_TORUS = 16384  # its points spread evenly, so none come closer than its length over the span
SAME_ENDS = 0.01  # of the range: on a line, orbits whose ends agree so well are not followed further
CLEAR_GAP = 0.1  # likewise, those that lie so far apart. The halves of a newly merged attractor lie closer.
SMALLEST_EXTENT = 1e-3  # of a variable's size: one that hardly moves is not magnified beyond this
SMALLEST_SIZE = 1e-290  # below this, rounding decides what is left of a variable that dies away
_STALLED = 0.9  # of the orbits of crowded cells: if so many stay apart, they are on as many attractors

# A sort key holds a cell's place in its batch, a place on the curve, and a sample's place in the batch.
_ORBIT_BITS, _SAMPLE_BITS, _CURVE_BITS, _MOST_BITS_A_VARIABLE = 12, 8, 54, 16
_ORBITS_AT_ONCE = 2**_ORBIT_BITS


def group_aperiodic(orbits: Orbits, waiting: Array, leader: Array, max_steps: int, zero: float) -> None:
    """Point each waiting orbit's `leader` at another on its attractor, which may point further."""
    leader[waiting] = waiting
    waiting = in_company(orbits, waiting)
    if orbits.has_ranges and waiting.size:
        waiting = waiting[np.lexsort((orbits.ranges(waiting)[0][0], waiting // orbits.starts))]
        if orbits.is_line:
            waiting = _group_by_ends(orbits, waiting, leader)
    while waiting.size:
        cells = waiting // orbits.starts
        has_torus = np.isin(cells, cells[orbits.stored["regime"][waiting] == Regime.QUASIPERIODIC.value])
        for which, span in ((waiting[~has_torus], FIRST_SPAN), (waiting[has_torus], FIRST_SPAN_ON_A_TORUS)):
            for batch in _batches(which // orbits.starts):
                _group_batch(orbits, which[batch], leader, (span, 2 * max_steps), zero)
        # A crowded cell took several batches, whose groups have yet to meet.
        crowds = waiting[np.bincount(cells)[cells] > _ORBITS_AT_ONCE]
        waiting = in_company(orbits, crowds[leader[crowds] == crowds])
        if len(waiting) > _STALLED * len(crowds):
            return


def in_company(orbits: Orbits, which: Array) -> Array:
    return np.asarray(which[_has_company(which // orbits.starts)])


def _has_company(cells: Array) -> Array:
    return np.asarray(np.bincount(cells)[cells] > 1)


def _batches(cells: Array) -> Iterator[slice]:
    """Of whole cells, as far as these fit."""
    first = 0
    while first < len(cells):
        end = first + _ORBITS_AT_ONCE
        if end < len(cells) and cells[end] != cells[first]:
            end = int(np.searchsorted(cells, cells[end]))
        yield slice(first, end)
        first = end


def _group_by_ends(orbits: Orbits, waiting: Array, leader: Array) -> Array:
    """On a line the ranges settle most cells. Takes the orbits in order of minimum, and returns the rest."""

    def neighbours() -> tuple[Array, Floats, Floats, Floats]:
        (low,), (high,) = orbits.ranges(waiting)
        width = np.maximum((high - low)[1:], (high - low)[:-1])
        return np.diff(waiting // orbits.starts) == 0, low, high, width

    in_one_cell, low, high, width = neighbours()
    agree = in_one_cell & (np.maximum(np.diff(low), abs(np.diff(high))) <= SAME_ENDS * width)
    is_first = np.r_[True, ~agree]
    leader[waiting] = waiting[is_first][np.cumsum(is_first) - 1]
    waiting = waiting[is_first]

    in_one_cell, low, high, width = neighbours()
    cells = waiting // orbits.starts
    return np.asarray(
        waiting[np.isin(cells, cells[1:][in_one_cell & (low[1:] - high[:-1] < CLEAR_GAP * width)])]
    )


def _group_batch(orbits: Orbits, which: Array, leader: Array, spans: tuple[int, int], zero: float) -> None:
    states = orbits.points(which)
    samples, moving = None, np.ones(len(which), bool)
    (span, long_enough), is_last = spans, False
    while moving.any():
        new = _sample(orbits, which[moving], states[:, moving], span)
        states[:, moving] = new[: len(states), :, -1]
        if samples is None:
            samples = new
        else:
            samples[:, moving] = new
        cells = np.unique(which // orbits.starts, return_inverse=True)[1]
        coordinates, is_lost = _coordinates(orbits, samples, cells, zero)
        places = _along_curve(coordinates)
        groups = _groups(places, cells, is_lost)
        leader[which] = which[groups]

        left = np.flatnonzero(groups == np.arange(len(which)))
        left = left[_has_company(cells[left])]
        which, states, samples, places = which[left], states[:, left], samples[:, left], places[left]
        moving = np.full(len(which), not is_last)
        if is_last := span >= long_enough:
            moving &= ~_mingle(places[:, : SAMPLES // 2], places[:, SAMPLES // 2 :])
        span *= SPAN_GROWTH


def _sample(orbits: Orbits, which: Array, states: Floats, span: int) -> Floats:
    """Of shape (coordinate, orbit, sample). The first coordinates are the state."""
    times = random_times(SAMPLES, span)
    if orbits.model.season:
        return orbits.sample(which, times, states)
    # The clock never comes round, so the first variable's next value stands in for the forcing's phase.
    pairs = orbits.sample(which, np.column_stack([times, times + 1]).ravel(), states)
    return np.concatenate([pairs[..., ::2], pairs[:1, :, 1::2]])


def _coordinates(orbits: Orbits, samples: Floats, cells: Array, zero: float) -> tuple[list[Floats], Array]:
    """Each coordinate from 0 to 1 over its cell, and which orbits have died or escaped by now."""
    model, firsts = orbits.model, np.flatnonzero(np.diff(cells, prepend=-1))
    names = (model.variables * 2)[: len(samples)]
    last = samples[[name not in model.clocks for name in names], :, -1]
    is_lost = ~np.isfinite(last).all(axis=0) | (last == 0).all(axis=0)

    def spread(values: Floats, smallest: float) -> Floats:
        low = np.minimum.reduceat(values.min(axis=1), firsts)[cells, None]
        high = np.maximum.reduceat(values.max(axis=1), firsts)[cells, None]
        least = np.maximum(SMALLEST_EXTENT * np.maximum(abs(low), abs(high)), smallest)
        return np.asarray((values - low) / np.maximum(high - low, least))

    coordinates = []
    for name, values in zip(names, samples, strict=True):
        if name in model.clocks and not model.season:
            continue
        values = np.ascontiguousarray(values)
        if is_lost.any():
            values = np.where(is_lost[:, None], 0.0, np.nan_to_num(values, posinf=0, neginf=0))
        scaled = spread(values, max(zero / SMALLEST_EXTENT, SMALLEST_SIZE))
        if model.extinction:  # or else all that pass through deep troughs would seem to meet there
            scaled = (scaled + spread(np.log(np.maximum(values, SMALLEST_SIZE)), 1.0)) / 2
        coordinates.append(scaled)
    return coordinates, is_lost


def _along_curve(coordinates: list[Floats]) -> Array:
    """Each sample's place in the Z-order, which interleaves the bits of its coordinates."""
    count = len(coordinates)
    bits = min(_CURVE_BITS // count, _MOST_BITS_A_VARIABLE)
    places = np.zeros(coordinates[0].shape, np.int64)
    for shift, values in enumerate(coordinates, _CURVE_BITS - count * bits):
        places |= _spaced_bits(bits, count).take((values * (2**bits - 1)).astype(np.intp)) << shift
    return places


@cache
def _spaced_bits(bits: int, spacing: int) -> Array:
    numbers = np.arange(2**bits, dtype=np.int64)
    return np.asarray(sum((numbers >> bit & 1) << (bit * spacing) for bit in range(bits)))


def _groups(places: Array, cells: Array, is_lost: Array) -> Array:
    """For each orbit, the one that stands for its group."""
    from scipy.sparse import coo_array
    from scipy.sparse.csgraph import connected_components

    # A lost orbit was a chaotic transient, and leaves nothing to tell it apart by.
    order = np.lexsort((is_lost, cells))
    firsts = order[np.diff(cells[order], prepend=-1) != 0][cells]
    groups = np.arange(len(cells))
    tested = np.flatnonzero(firsts != groups)
    joining = tested[is_lost[tested] | _mingle(places[firsts[tested]], places[tested])]
    groups[joining] = firsts[joining]
    while True:
        left = np.flatnonzero(groups == np.arange(len(cells)))
        left = left[np.bincount(cells[left])[cells[left]] > 2]  # of two, one is the first
        if not left.size:
            return groups
        a, b = left[_closest_pairs(places[left], cells[left])]
        if not (mingle := _mingle(places[a], places[b])).any():
            return groups
        links = coo_array((np.ones(mingle.sum()), (a[mingle], b[mingle])), shape=(len(cells),) * 2)
        components = connected_components(links, directed=False)[1]
        groups = np.unique(components, return_index=True)[1][components][groups]


def _mingle(a: Array, b: Array) -> Array:
    """For rows of places on the curve. Samples in the same place take turns, so that they count as mixed."""
    pooled = np.stack([a, b], axis=-1).reshape(len(a), 2 * a.shape[1])
    keys = np.sort(pooled << (_SAMPLE_BITS + 1) | np.arange(pooled.shape[1]), axis=1)
    lengths, joins_both = np.diff(keys >> (_SAMPLE_BITS + 1), axis=1), (np.diff(keys, axis=1) & 1) == 1
    judged = int(CLOSEST * pooled.shape[1])
    is_close = lengths <= np.partition(lengths, judged - 1, axis=1)[:, judged - 1, None]
    return np.asarray((is_close & joins_both).sum(axis=1) >= MINGLED * is_close.sum(axis=1))


def _closest_pairs(places: Array, cells: Array) -> Array:
    """Each orbit with the other one of its cell that comes closest to it, of shape (2, pair)."""
    own_bits = _ORBIT_BITS + _SAMPLE_BITS
    curve_bits = 63 - _ORBIT_BITS - own_bits
    spots = cells[:, None] << curve_bits | places >> (_CURVE_BITS - curve_bits)
    own = np.arange(SAMPLES) << _ORBIT_BITS | np.arange(len(cells))[:, None]
    keys = np.sort(spots << own_bits | own, axis=None)
    orbit = keys & (2**_ORBIT_BITS - 1)
    meetings = np.flatnonzero((np.diff(orbit) != 0) & (np.diff(cells[orbit]) == 0))
    lengths, sides = np.diff(keys >> own_bits)[meetings], (orbit[meetings], orbit[meetings + 1])
    closest = np.full(len(cells), np.iinfo(np.int64).max)
    for one, other in (sides, sides[::-1]):
        np.minimum.at(closest, one, lengths << _ORBIT_BITS | other)
    return np.array([np.arange(len(cells)), closest & (2**_ORBIT_BITS - 1)])
