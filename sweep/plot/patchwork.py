"""Maps of labels: regions in flat colours and patterns, with their names written in them."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.text import Text

from sweep.arrays import Array
from sweep.plot import canvas, labels, palette, patterns, raster, styles
from sweep.plot.image import Detail, Screen
from sweep.plot.patterns import Look
from sweep.plot.raster import Key, Ruler
from sweep.plot.room import Room, width_of

_SEARCH_DENSITY = 1.5  # pixels a point, in the search for places for names
_TEXT_HEIGHT = 0.8  # of digits and ascenders, in ems
_LEAST_OWN = 0.93  # the share of a name's box that must lie on its region: the corners hold no ink
_MOST_REPEATS = 3  # of one name
_REPEAT_DISTANCE = 4  # between them, in its own widths, of which each counts as two ems at least


@dataclass(frozen=True)
class Patches:
    """Cells of shape (y, x), each with a place in `looks`, or `raster.OUTSIDE`."""

    codes: Array
    looks: Sequence[Look]
    keys: Sequence[Key]


class Patchwork(Detail[Patches]):
    def codes(self, screen: Screen) -> Array:
        return raster.on_pixels(self.content.codes, *self.places(screen))

    def paint(self, screen: Screen) -> Array:
        self.refine(screen)
        looks = self.content.looks
        return patterns.paint(self.codes(screen), looks, screen.density, screen.is_bare, screen.first_row)


def draw_patchwork(
    ax: Axes, read: Callable[[Ruler, Ruler], Patches], x: Ruler, y: Ruler, annotate: bool
) -> Sequence[Key]:
    patchwork = Patchwork(read, x, y)
    canvas.show(ax, patchwork, x, y)
    if annotate:
        ax.add_artist(RegionNames(ax, patchwork, styles.small_type(Room.of(ax).is_cramped)))
    return patchwork.content.keys


def distinct(grids: Sequence[Array], x: Ruler, y: Ruler) -> tuple[Array, list[tuple[int, ...]], Array]:
    """Number the combinations of values in some grids. Also gives them, and their shares of the picture."""
    codes = pd.factorize(grids[0].ravel())[0]
    for grid in grids[1:]:
        if grid.any():
            more, values = pd.factorize(grid.ravel())
            codes = pd.factorize(codes * len(values) + more)[0]
    examples = np.zeros(codes.max() + 1, int)
    examples[codes] = np.arange(len(codes))
    heights, widths = (
        np.bincount(r.cells[r.cells >= 0], minlength=len(r.shown)) / len(r.cells) for r in (y, x)
    )
    shares = np.bincount(codes, np.outer(heights, widths).ravel())
    combinations = list(zip(*(grid.ravel()[examples].tolist() for grid in grids), strict=True))
    return codes.astype(np.int32).reshape(grids[0].shape), combinations, shares


class RegionNames(Artist):
    """Writes the name of each region that has room for it, at the point farthest from its edges."""

    zorder = 3.5  # over bifurcation curves

    def __init__(self, ax: Axes, patchwork: Patchwork, points: float) -> None:
        super().__init__()
        self._ax, self._patchwork = ax, patchwork
        self._font = Text(fontsize=points).get_fontproperties()
        self.texts: list[Text] = []
        self.set_in_layout(False)

    def get_children(self) -> list[Artist]:
        return [*self.texts]

    def draw(self, renderer: Any) -> None:
        if not self.get_visible():
            return
        codes = self._patchwork.codes(Screen.of(self._ax, renderer, _SEARCH_DENSITY))
        places = _places(codes, self._patchwork.content.looks, self._font.get_size_in_points())
        self.texts = [self._text(look, (place[::-1] + 0.5) / codes.shape[::-1]) for look, place in places]
        for text in self.texts:
            text.draw(renderer)
        self.stale = False

    def _text(self, look: Look, place: Array) -> Text:
        text = Text(
            place[0], place[1], look.name, ha="center", va="center_baseline", fontproperties=self._font
        )
        text.set(figure=self.figure, transform=self._ax.transAxes, **labels.mathematical(look.name))
        text.set_color(tuple(palette.contrasting(look.ground)))
        if len(look.dots) or look.stencils:
            text.set_bbox({"boxstyle": "round,pad=0.12", "facecolor": tuple(look.ground), "linewidth": 0})
        return text


def _places(codes: Array, looks: Sequence[Look], points: float) -> Iterator[tuple[Look, Array]]:
    """The row and column for each name that fits, the roomiest regions first."""
    names = np.array([*(look.name for look in looks), ""])
    regions = np.unique(names, return_inverse=True)[1][codes]  # 0 has no name
    em = points * _SEARCH_DENSITY
    is_free = np.ones(codes.shape, bool)
    written: dict[str, list[Array]] = {}
    for place in _centres(regions, _TEXT_HEIGHT / 2 * em - 1):
        look = looks[codes[tuple(place)]]
        size = np.array(
            [_TEXT_HEIGHT * em * (1 + 1.5 * look.name.count("\n")), width_of(look.name, em, True)]
        )
        first, last = (np.round(place + 0.5 + side * size).astype(int) for side in (-0.5, 0.5))
        box = slice(first[0], last[0]), slice(first[1], last[1])
        others, apart = written.setdefault(look.name, []), _REPEAT_DISTANCE * max(size[1], 2 * em)
        if (
            (first >= 0).all()
            and (last <= codes.shape).all()
            and is_free[box].all()
            and (regions[box] == regions[tuple(place)]).mean() >= _LEAST_OWN
            and len(others) < _MOST_REPEATS
            and all(np.linalg.norm(place - other) > apart for other in others)
        ):
            others.append(place)
            is_free[box] = False
            yield look, place


def _centres(regions: Array, least_depth: float) -> list[Array]:
    """The point farthest from an edge in each part of a region that is deep enough, the deepest first."""
    from scipy import ndimage

    padded = np.pad(regions, 1)
    neighbours = padded[2:, 1:-1], padded[:-2, 1:-1], padded[1:-1, 2:], padded[1:-1, :-2]
    depth = ndimage.distance_transform_edt(
        (regions > 0) & np.all([regions == side for side in neighbours], axis=0)
    )
    cores, _ = ndimage.label(depth >= least_depth)
    found = []
    for number, box in enumerate(ndimage.find_objects(cores), 1):
        own = np.where(cores[box] == number, depth[box], 0)
        deepest = np.argwhere(own >= own.max() - 0.5)
        middle = deepest[np.linalg.norm(deepest - deepest.mean(axis=0), axis=1).argmin()]
        found.append((own.max(), middle + np.array([box[0].start, box[1].start])))
    return [place for _, place in sorted(found, key=lambda item: -item[0])]
