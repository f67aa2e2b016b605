"""The jumps of a followed result, and their arrows in an orbit diagram."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.patches import FancyArrowPatch

from sweep.arrays import Array, Floats
from sweep.plot import palette

_SHORTEST_JUMP = 0.02  # of the vertical range
_SUDDEN = 3  # times the step before: a branch that only steepens towards its fold is no jump

Jump = tuple[float, float, float]  # the axis's value, and the heights before and after


def add_arrows(ax: Axes, places: Floats, ranges: Floats, is_one_way: Array, directions: Array) -> None:
    """`ranges`, from `OrbitMarks.ranges`, is of shape (2, cell, start), and `is_one_way` (cell, start)."""
    scale = ax.yaxis.get_transform()
    shortest = _SHORTEST_JUMP * np.ptp(scale.transform(np.array(ax.get_ylim())))
    scaled = scale.transform(ranges.ravel()).reshape(ranges.shape)
    drawn: set[tuple[float, ...]] = set()
    for start, direction in enumerate(directions):
        order = np.argsort(direction * places)
        order = order[~np.isnan(ranges[0, order, start])]
        for place, *heights in _jumps(
            places[order], scaled[:, order, start], is_one_way[order, start], shortest
        ):
            if (same := (direction, place, *np.round(np.divide(heights, shortest)))) not in drawn:
                drawn.add(same)
                before, after = scale.inverted().transform(np.array(heights))
                colour = palette.current().directions[int(direction < 0)]
                arrow = FancyArrowPatch((place, before), (place, after), arrowstyle="-|>", mutation_scale=9)
                arrow.set(color=colour, linewidth=0.9, zorder=3, in_layout=False)
                ax.add_artist(arrow)


def _jumps(places: Floats, ranges: Floats, is_one_way: Array, shortest: float) -> Iterator[Jump]:
    """Where a line leaves an attractor that the other direction is not on, for a distant one.

    A periodic window in chaos is sudden too, so the line must join the other direction or change its range.
    """
    moves = abs(np.diff(ranges, axis=1))
    sizes = moves.max(axis=0, initial=0)
    is_sudden = (sizes > shortest) & (sizes > _SUDDEN * np.append(0, sizes)[:-1])
    is_apart = (ranges[0, 1:] > ranges[1, :-1]) | (ranges[1, 1:] < ranges[0, :-1])
    for step in np.flatnonzero(is_sudden & is_one_way[:-1] & (is_apart | ~is_one_way[1:])):
        end = moves[:, step].argmax()
        yield places[step : step + 2].mean(), ranges[end, step], ranges[end, step + 1]
