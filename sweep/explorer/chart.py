"""The map on the screen, and the mouse on it."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.backend_bases import MouseButton, MouseEvent
from matplotlib.image import AxesImage
from matplotlib.ticker import MaxNLocator

from sweep.explorer.view import Frame, Side
from sweep.plot import canvas, fates, labels, palette, styles
from sweep.plot.legend import FittedLegend
from sweep.plot.patterns import Look
from sweep.plot.raster import Key
from sweep.plot.regimes import COEXISTENCE
from sweep.regime import Regime

ZOOM = 1.5  # for each notch of the wheel
_JITTER = 4  # pixels: a press that moves less is a click


class MapKey:
    """Every colour at once, so that the key stands still while the map moves. Only its marks change."""

    def __init__(self, ax: Axes) -> None:
        self._ax, self._marks = ax, list[Key]()
        ax.set_axis_off()
        self._draw()

    def show(self, keys: Sequence[Key]) -> None:
        if (marks := [key for key in keys if key.order[0] > 1]) != self._marks:
            self._marks = marks
            self._draw()

    def _draw(self) -> None:
        swatches = set(range(palette.COUNT)) - {Regime.PERIODIC, Regime.PENDING}
        first, second = (palette.colour(swatch) for swatch in palette.PERIODS[:2])
        keys = fates.keys_of({(swatch, 0): 1 for swatch in swatches})
        keys += [
            Key((1,), COEXISTENCE, look=Look(first, [second])),
            *(replace(key, share=1) for key in self._marks),
        ]
        legend = canvas.add_legend(
            self._ax, keys, loc="center left", borderaxespad=0, fontsize=styles.points("small")
        )
        assert isinstance(legend, FittedLegend)
        legend.arrange(72 * self._ax.bbox.width / canvas.figure_of(self._ax).dpi)
        self._ax.stale = True


class Chart:
    """The wheel zooms, dragging pans, and the toolbar does as ever. Each calls `on_move`."""

    def __init__(
        self,
        ax: Axes,
        whole: tuple[Side, Side],
        on_move: Callable[[], None],
        on_click: Callable[[float, float], None],
    ) -> None:
        self.ax, self._whole, self._on_click = ax, whole, on_click
        self._canvas = canvas.figure_of(ax).canvas
        self._pressed: MouseEvent | None = None
        ax.set(xscale="log" if whole[0].log else "linear", yscale="log" if whole[1].log else "linear")
        for name, side in zip(labels.SIDES, whole, strict=True):
            labels.put(ax, name, side.label, side.name)
        # Fixed places spare Matplotlib a second layout of the ticks at every draw.
        ax.set_title("", y=1, fontsize="medium", **canvas.PLAIN)
        ax.xaxis.set_label_coords(0.5, -0.065)
        ax.yaxis.set_label_coords(-0.14, 0.5)
        for axis, side in zip((ax.xaxis, ax.yaxis), whole, strict=True):
            if not side.log:
                axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 2.5, 5, 10]))
        ax.tick_params(labelsize="small")
        ax.grid(False)
        self.reset()
        # Cells are even on the axes' scales, so the image is placed after the logarithm, if there is one.
        placing = ax.transLimits + ax.transAxes
        self.image = AxesImage(ax, interpolation="nearest", origin="lower", transform=placing, visible=False)
        self.image.set(data=np.zeros((1, 1, 4), np.uint8), clip_path=ax.patch, mouseover=False)
        ax.add_image(self.image)
        (self.marker,) = ax.plot([], [], "o", ms=7, mfc="white", mec="black", mew=1.5)

        for change in ("xlim_changed", "ylim_changed"):
            ax.callbacks.connect(change, lambda _: on_move())
        handlers: dict[Any, Any] = {
            "resize_event": lambda _: on_move(),
            "scroll_event": self._scroll,
            "button_press_event": self._press,
            "motion_notify_event": self._drag,
            "button_release_event": self._release,
        }
        for event, handler in handlers.items():
            self._canvas.mpl_connect(event, handler)

    @property
    def sides(self) -> tuple[Side, Side]:
        across, up = (
            replace(side, low=float(min(limits)), high=float(max(limits)))
            for side, limits in zip(self._whole, (self.ax.get_xlim(), self.ax.get_ylim()), strict=True)
        )
        return across, up

    @property
    def pixels(self) -> list[int]:
        return [max(round(length), 2) for length in self.ax.bbox.size]

    def reset(self) -> None:
        across, up = self._whole
        self.ax.set(xlim=(across.low, across.high), ylim=(up.low, up.high))

    def show(self, frame: Frame) -> None:
        across, up = frame.view.sides
        corners = self.ax.transScale.transform([(across.low, up.low), (across.high, up.high)])
        self.image.set(data=frame.rgba, extent=tuple(corners.T.ravel()), visible=True)
        self.ax.title.set_text(canvas.caption(frame.view.job, frame.view.values, width=52))

    def blank(self) -> None:
        self.image.set_visible(False)
        self.ax.title.set_text("")

    def _scroll(self, event: MouseEvent) -> None:
        if event.inaxes is self.ax:
            # Browsers count a notch as many steps, so only the sign is used.
            pointer, factor = np.array([event.x, event.y]), ZOOM ** -np.sign(event.step)
            corners = pointer + factor * (self.ax.bbox.get_points() - pointer)
            across, up = self.ax.transData.inverted().transform(corners).T
            self._remember()
            self.ax.set(xlim=across, ylim=up)

    def _press(self, event: MouseEvent) -> None:
        if event.inaxes is self.ax and event.button == MouseButton.LEFT:
            self._pressed = event
            if self._has_mouse:
                self._remember()
                self.ax.start_pan(event.x, event.y, event.button)

    def _drag(self, event: MouseEvent) -> None:
        if self._pressed and self._has_mouse and self._has_moved(event):
            self.ax.drag_pan(MouseButton.LEFT, None, event.x, event.y)
            self._canvas.draw_idle()

    def _release(self, event: MouseEvent) -> None:
        if self._pressed and not self._has_moved(event):
            self._on_click(*self.ax.transData.inverted().transform((event.x, event.y)))
        self._pressed = None

    def _has_moved(self, event: MouseEvent) -> bool:
        assert self._pressed is not None
        return bool(np.hypot(event.x - self._pressed.x, event.y - self._pressed.y) >= _JITTER)

    @property
    def _has_mouse(self) -> bool:
        """Whether no tool of the toolbar has taken it."""
        return not self._canvas.widgetlock.locked()

    def _remember(self) -> None:
        """Give the toolbar's Home button a view to return to."""
        if toolbar := self._canvas.toolbar:
            toolbar.push_current()
