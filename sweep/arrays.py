"""Array types shared by the annotations, and the few things that many packages ask of an array."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Floats: TypeAlias = NDArray[np.float64]

_WIDE_RATIO = 100  # two values have no spacing to go by, so their ratio decides
_CLEARLY = 4  # times more even


def evenly_chosen(count: int, most: int) -> Array:
    """Up to `most` of the places below `count`, from the first to the last."""
    return np.unique(np.linspace(0, count - 1, most).astype(int))


def runs_of(flags: Array) -> Array:
    """A row for each run of true flags: its first place, and the one after its last."""
    return np.flatnonzero(np.diff(flags, prepend=False, append=False)).reshape(-1, 2)


def counted_out(counts: Array) -> Array:
    """From 0 up to each count in turn: [2, 3] gives [0, 1, 0, 1, 2]."""
    return np.asarray(np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts))


def is_logarithmic(values: Floats) -> bool:
    """Whether the values of an axis are spread clearly more evenly on a logarithmic scale."""
    sizes = np.sort(abs(values))
    if len(values) < 2 or np.sign(values.min()) * np.sign(values.max()) <= 0:
        return False
    if len(values) == 2:
        return bool(sizes[1] / _WIDE_RATIO >= sizes[0])
    unevenness, rounding = _unevenness(sizes), 4 * np.spacing(sizes[-1]) / np.ptp(sizes)
    return bool(unevenness > rounding and unevenness > _CLEARLY * _unevenness(np.log(sizes)))


def _unevenness(ordered: Floats) -> float:
    """The largest distance from evenly spaced values, as a share of the range."""
    even = np.linspace(ordered[0], ordered[-1], len(ordered))
    return float(abs(ordered - even).max() / (np.ptp(ordered) or 1))
