"""Axes that are drawn anew only when they have changed."""

from typing import Any

from matplotlib.axes import Axes


class CachedAxes(Axes):
    """Matplotlib lays out every text at each draw, which takes longer than computing a coarse map.

    These Axes copy their pixels back instead. They are drawn first, and must not overlap each other.
    """

    zorder = -1
    _copy: tuple[tuple[float, ...], Any] | None = None  # the figure's bounds at the time, and the pixels

    def _set_view(self, view: Any) -> None:
        """The toolbar's Home and Back are for the map; they would bring back limits of an earlier point."""

    def apply_aspect(self, position: Any = None) -> None:
        """The figure calls this before each draw, which is no change."""
        stale = self.stale
        super().apply_aspect(position)
        self.stale = stale

    def draw(self, renderer: Any) -> None:
        bounds = self.figure.bbox.bounds
        if not (self.get_visible() and hasattr(renderer, "copy_from_bbox")):
            self._copy = None
            super().draw(renderer)
        elif self._copy and self._copy[0] == bounds and not self.stale:
            renderer.restore_region(self._copy[1])
        else:
            super().draw(renderer)
            box = self.get_tightbbox(renderer) or self.bbox
            self._copy = bounds, renderer.copy_from_bbox(box.padded(2))
            self.stale = False
