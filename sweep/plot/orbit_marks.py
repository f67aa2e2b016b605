"""Paint the orbits of an orbit diagram: cycles as solid marks, and aperiodic orbits as a density."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats
from sweep.plot import palette, patterns, raster
from sweep.plot.image import Detail, Screen
from sweep.plot.raster import Key, Ruler
from sweep.regime import APERIODIC, Regime

YIELD = "yield"
CLEAR, UNDECIDED, PLAIN = range(3)  # the first inks; where marks meet, a later one wins
_USUAL_POINTS, _USUAL_ROWS = 8192, 1000  # of a cell's aperiodic orbits: more rows need more points
_FEWEST_POINTS = 64
_NARROW = 40  # a band over fewer rows than this has no inside, and is as solid as a cycle
# In points.
_MARK_RADIUS = 0.33
_WIDEST_COLUMN = 1.5  # an orbit belongs to its parameter's value, not to the stretch around it


@dataclass(frozen=True)
class Inked:
    """Orbits, each with its place in a table of inks."""

    orbits: Orbits
    inks: Array
    colours: Floats  # (ink, RGBA)
    keys: Sequence[Key]


class OrbitMarks(Detail[Inked]):
    def __init__(
        self, read: Callable[[Ruler, Ruler], Inked], x: Ruler, variable: str, points: int | None
    ) -> None:
        super().__init__(read, x, Ruler.blank(1))
        self._variable, self._points = variable, points

    def samples(self, rows: int = _USUAL_ROWS) -> Iterator[tuple[Array, Floats]]:
        """Batches of orbits, with a row of values for each."""
        orbits = self.content.orbits
        points = self._points or _USUAL_POINTS * max(round(rows / _USUAL_ROWS), 1)
        regime = orbits.stored["regime"]
        lengths = np.full(len(regime), max(points // orbits.starts, min(points, _FEWEST_POINTS)))
        lengths[regime == Regime.EXTINCT] = 1
        if "period" in orbits.stored:
            lengths = np.where(regime == Regime.PERIODIC, orbits.stored["period"], lengths)
        drawn = np.flatnonzero(~np.isin(regime, (Regime.PENDING, Regime.DIVERGENT)))
        for batch, length in orbits.batches(lengths[drawn]):
            which = drawn[batch]
            if self._variable == YIELD:
                yield which, orbits.yields(which, length)
            else:
                yield which, orbits.iterate(which, length)[orbits.model.variables.index(self._variable)]

    def ranges(self, log: bool) -> Floats:
        """The least and the greatest value of each orbit that can be drawn, or NaN.

        An undecided orbit may be escaping, so it has none.
        """
        ends = np.full((2, len(self.content.inks)), np.nan)
        for which, values in self.samples():
            usable = np.isfinite(values).all(axis=-1, keepdims=True) & (values > 0 if log else True)
            values = np.where(usable, values, np.nan)
            ends[:, which] = np.fmin.reduce(values, axis=-1), np.fmax.reduce(values, axis=-1)
        return np.where(self.content.inks == UNDECIDED, np.nan, ends)

    def paint(self, screen: Screen) -> Array:
        self.refine(screen)
        solid, shaded, counts = self._gather(screen.y)
        usual = np.maximum(counts.sum(axis=0), 1) / np.maximum(np.count_nonzero(counts, axis=0), 1)
        # A thinly visited part stays visible.
        opacity = palette.as_bytes(np.where(counts > 0, 1 - 0.85 * np.exp(-0.7 * counts / usual), 0))
        solid = np.maximum(solid, shaded * (counts > counts.sum(axis=0) / _NARROW))
        columns, rows = self._columns(screen), np.arange(len(screen.y))
        solid, shaded, opacity = (
            raster.on_pixels(part, columns, rows, 0) for part in (solid, shaded, opacity)
        )
        solid = patterns.widened(solid, max(round(_MARK_RADIUS * screen.density), 1))
        rgba = palette.as_bytes(self.content.colours).take(np.where(solid, solid, shaded), axis=0)
        rgba[..., 3] = np.where(solid, 255, opacity)
        return np.asarray(rgba)

    def _gather(self, heights: Floats) -> tuple[Array, Array, Array]:
        """For each (row, cell): the ink of a solid mark, that of a density, and the points of the density."""
        orbits, inks, cells = self.content.orbits, self.content.inks, len(self.x.shown)
        size = len(heights) * cells
        solid, shaded, counts = np.zeros(size, np.uint8), np.zeros(size, np.uint8), np.zeros(size, np.intp)
        is_dense = np.isin(orbits.stored["regime"], APERIODIC)
        for batch, values in self.samples(len(heights)):
            for dense in (False, True):
                is_chosen = is_dense[batch] == dense
                which, rows = batch[is_chosen], _rows(values[is_chosen], heights)
                inside = (rows >= 0) & (rows < len(heights))
                each = inside.sum(axis=-1)
                places = rows[inside].astype(int) * cells + np.repeat(which // orbits.starts, each)
                np.maximum.at(shaded if dense else solid, places, np.repeat(inks[which], each))
                if dense:
                    np.add.at(counts, places, 1)
        return solid.reshape(-1, cells), shaded.reshape(-1, cells), counts.reshape(-1, cells)

    def _columns(self, screen: Screen) -> Array:
        """The cell of each column of pixels, or none away from the cells' own values."""
        columns, widest = self.x.nearest(screen.x), _WIDEST_COLUMN * screen.density
        if len(columns) < 2:
            return columns
        near = abs(screen.x - self.x.values[self.x.shown[columns]]) <= widest / 2 * abs(np.gradient(screen.x))
        near |= np.bincount(columns + 1)[columns + 1] <= 2 * widest  # thin gaps would only flicker
        return np.where(near, columns, raster.OUTSIDE)


def _rows(values: Floats, heights: Floats) -> Floats:
    """The place of each value among rows of pixels at these heights; row n reaches from n to n + 1."""
    with np.errstate(all="ignore"):
        for scale in (np.asarray, np.log):  # on these two, arithmetic is ten times as fast as a search
            places = scale(heights)
            even, step = np.linspace(places[0], places[-1], len(places), retstep=True)
            if (abs(places - even) < 0.1 * abs(step)).all():
                return np.asarray((scale(values) - places[0]) / step + 0.5)
    order = np.argsort(heights)
    return np.asarray(np.interp(values, heights[order], order + 0.5, -1, -1))
