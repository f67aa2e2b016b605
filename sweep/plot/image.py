"""Pictures that are painted when they are drawn, for the very pixels that they get.

So a figure has as many cells as its size and resolution ask for, and patterns keep their size in print.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

import numpy as np
from matplotlib.axes import Axes
from matplotlib.image import AxesImage

from sweep.arrays import Array, Floats
from sweep.plot import palette
from sweep.plot.raster import OUTSIDE, Ruler

T = TypeVar("T")
_SMOOTH_DENSITY = 3  # pixels a point: on a coarser screen, thin marks are averaged down from this


@dataclass(frozen=True)
class Screen:
    """The pixels to fill."""

    x: Floats  # the value at the centre of each column
    y: Floats  # likewise of each row, the lowest first
    density: float  # pixels a point
    is_bare: bool = False  # each pixel is one cell, and nothing else may cover it
    first_row: int = 0  # where this is a band of a larger picture

    @classmethod
    def of(cls, ax: Axes, renderer: Any, density: float) -> Screen:
        """The inside of Axes."""
        a_point = renderer.points_to_pixels(1.0)
        to_data = ax.transAxes + ax.transData.inverted()
        counts = np.maximum(np.round(np.array(ax.bbox.size) * density / a_point), 1)
        shares = ((np.arange(count) + 0.5) / count for count in counts)
        x, y = (
            to_data.transform(np.column_stack([along, along]))[:, side] for side, along in enumerate(shares)
        )
        return cls(x, y, density)


class Painter(Protocol):
    def paint(self, screen: Screen) -> Array:
        """RGBA bytes of shape (row, column, 4)."""


class Detail(ABC, Generic[T]):
    """What `read` makes of the cells that get a pixel. It reads again when a screen asks for finer ones."""

    def __init__(self, read: Callable[[Ruler, Ruler], T], x: Ruler, y: Ruler) -> None:
        self._read, self._palette = read, palette.current()
        self.x, self.y, self.content = x, y, read(x, y)

    @abstractmethod
    def paint(self, screen: Screen) -> Array: ...

    def refine(self, screen: Screen) -> None:
        if not (_suffices(self.x, screen.x, screen.is_bare) and _suffices(self.y, screen.y, screen.is_bare)):
            x, y = self.x.under(screen.x), self.y.under(screen.y)
            with palette.using(self._palette):
                self.x, self.y, self.content = x, y, self._read(x, y)

    def places(self, screen: Screen) -> tuple[Array, Array]:
        """For each column and each row of pixels, the place of its cell in `content`."""
        return self.x.nearest(screen.x), self.y.nearest(screen.y)


def _suffices(held: Ruler, places: Floats, exactly: bool) -> bool:
    """Whether each pixel has its own cell or, unless `exactly`, one within a pixel of it."""
    if len(held.shown) == len(held.values):
        return True
    wanted = held.under(places)
    own, nearest = wanted.values[wanted.shown[wanted.cells]], held.values[held.shown[held.nearest(places)]]
    slack = 0 if exactly or len(places) < 2 else abs(np.gradient(places))
    return bool(((abs(own - nearest) <= slack) | (wanted.cells == OUTSIDE)).all())


class PaintedImage(AxesImage):
    """It fills its Axes, whatever their limits and scales. Labels must not blend, but a density may."""

    def __init__(self, ax: Axes, painter: Painter, may_blend: bool = False) -> None:
        self._least_density = _SMOOTH_DENSITY if may_blend else 0
        interpolation = "antialiased" if may_blend else "none"
        super().__init__(
            ax, interpolation=interpolation, origin="lower", extent=(0, 1, 0, 1), transform=ax.transAxes
        )
        self.painter, self._ax = painter, ax
        self._painted_for: tuple[object, ...] = ()
        self.set(data=np.zeros((1, 1, 4), np.uint8), clip_path=ax.patch, in_layout=False, mouseover=False)

    def can_composite(self) -> bool:
        return False

    def draw(self, renderer: Any) -> None:
        if self.get_visible():
            density = renderer.points_to_pixels(1.0) * renderer.get_image_magnification()
            screen = Screen.of(self._ax, renderer, max(density, self._least_density))
            scales = self._ax.get_xscale(), self._ax.get_yscale()
            wanted = (screen.density, len(screen.x), len(screen.y), *self._ax.viewLim.extents, *scales)
            if wanted != self._painted_for:
                self.set_data(self.painter.paint(screen))
                self._painted_for = wanted
        super().draw(renderer)
