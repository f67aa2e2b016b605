"""Many states at once. A value is a NumPy scalar or an array with one entry for each state."""

from collections.abc import Iterator, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from sweep.arrays import Array

Parameters: TypeAlias = Mapping[str, Any]
State: TypeAlias = Sequence[Any] | Array  # a value for each variable that is no clock


def stacked(rows: Sequence[Any], like: Any) -> Array:
    """The rows as one array, each with the shape and the type of `like`."""
    table = np.empty((len(rows), *like.shape), like.dtype)
    for place, row in enumerate(rows):
        table[place] = row
    return table


def selected(parameters: Parameters, which: Any) -> Parameters:
    """The parameters of some of the states."""
    return {name: value[which] if value.ndim else value for name, value in parameters.items()}


def distinct_columns(keys: Array) -> tuple[Array, Array]:
    """The distinct columns in lexical order, and the place of each column among them.

    This is `np.unique(axis=1)`, which compares records and takes ten times as long.
    """
    order = np.lexsort(keys[::-1]) if len(keys) else np.arange(keys.shape[1])
    is_first = np.ones(len(order), bool)
    is_first[1:] = (keys[:, order[1:]] != keys[:, order[:-1]]).any(axis=0)
    places = np.empty_like(order)
    places[order] = np.cumsum(is_first) - 1
    return keys[:, order[is_first]], places


def groups(keys: Array) -> Iterator[tuple[Array, Array]]:
    """Each distinct column, and where it stands."""
    distinct, places = distinct_columns(keys)
    return ((key, np.flatnonzero(places == place)) for place, key in enumerate(distinct.T))
