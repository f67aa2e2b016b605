"""The key of a figure: periods in one strip of numbered swatches, and all of it where it costs least room."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.image import BboxImage
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerBase
from matplotlib.lines import Line2D
from matplotlib.offsetbox import DrawingArea, HPacker, TextArea, VPacker
from matplotlib.patches import Rectangle
from matplotlib.text import Text
from matplotlib.transforms import Bbox, TransformedBbox

from sweep.plot import labels, palette, patterns, styles
from sweep.plot.raster import Key
from sweep.plot.room import Room, figure_of, width_of, wrapped

Entry = Key | Artist

_LEAST_AREA = 8  # square points, or about 1 mm²: less of a colour cannot be found in a picture
# In ems.
_HANDLE, _TEXT_GAP, _ENTRY_GAP, _ROW_GAP, _SWATCH, _LONGEST_TITLE = 1.35, 0.35, 0.75, 0.3, 1.3, 14
_BIAS = 1.5  # towards a key below a small plot, whose title seldom takes the two lines that `Room` allows it
_HINTING = 1.03  # text may come out this much wider at another resolution than that of the layout
_FRAME: dict[str, Any] = {"fill": False, "edgecolor": "0.35", "linewidth": 0.4}
_PATTERN_DENSITY = 6  # pixels a point


def label_of(entry: Entry) -> str:
    return entry.label if isinstance(entry, Key) else str(entry.get_label())


def listed(entries: Iterable[Entry], room: Room) -> list[Entry]:
    """Each entry once, and without the colours that cover too little of a picture to be seen."""
    merged: dict[object, Entry] = {}
    for entry in entries:
        same = entry if isinstance(entry, Key) else label_of(entry)
        if isinstance(entry, Key) and isinstance(earlier := merged.get(same), Key):
            entry = replace(earlier, share=earlier.share + entry.share)
        merged[same] = entry
    least = _LEAST_AREA / np.prod(room.data)
    return [entry for entry in merged.values() if not isinstance(entry, Key) or entry.share >= least]


@dataclass(frozen=True)
class _Item:
    """Something that is not broken across rows, with its size in points."""

    box: Any
    width: float
    height: float


class FittedLegend(Legend):
    """Without a `placing` it stands beside or below its owner, whichever leaves the data more room."""

    _legend_handle_box: HPacker

    def __init__(self, owner: Axes | Figure, entries: Sequence[Entry], title: str, **placing: Any) -> None:
        self.entries, self.heading, self._owner = list(entries), title, owner
        self._is_placed, self._is_below = bool(placing), False
        self._fitted_to: tuple[float, ...] = ()
        self._anchor: Bbox | None = None
        self._em = em = placing.pop("fontsize", None) or styles.small_type(Room.of(owner).is_cramped)
        self._strips: dict[str, list[Key]] = {}
        handles: list[Any] = []
        for entry in entries:
            if isinstance(entry, Key) and entry.strip:
                self._strips.setdefault(entry.strip, []).append(entry)
            else:
                handles.append(entry)
        options: dict[str, Any] = {
            "fontsize": em,
            "frameon": False,
            "borderpad": 0.4 if placing.get("frameon") else 0,
            "borderaxespad": 0.5 if placing or isinstance(owner, Figure) else 0,
            "handlelength": _HANDLE,
            "handleheight": 1.2,
            "handletextpad": _TEXT_GAP,
            "labelspacing": _ROW_GAP,
            "alignment": "left",
            "handler_map": {Key: _KeyHandler()},
        }
        super().__init__(owner, handles, [label_of(entry) for entry in handles], **(options | placing))
        self.set_title(wrapped(title, _LONGEST_TITLE * em, em, True), self.prop)
        for text in (self.get_title(), *self.texts):
            text.set(**labels.mathematical(text.get_text()))
        for handle in self.legend_handles:
            if isinstance(handle, Line2D) and handle.get_marker() == "o":
                handle.set_markersize(max(handle.get_markersize(), 0.6 * em))
        self._entry_texts = list(self.texts)
        boxes = [box for column in self._legend_handle_box.get_children() for box in column.get_children()]
        self._items = [
            _Item(box, (_HANDLE + _TEXT_GAP) * em + width_of(text.get_text(), em, True), 1.2 * em)
            for box, text in zip(boxes, self.texts, strict=True)
        ]
        self._fit()

    def arrange(self, width: float | None) -> tuple[float, float]:
        """In rows up to so many points wide or, with None, in a column. Returns the size that it takes."""
        items = [item for heading in self._strips for item in self._strip(heading, width)]
        self.texts = [*(text for item in items for text in item.box.findobj(Text)), *self._entry_texts]
        gap, rows = _ENTRY_GAP * self._em, list[list[_Item]]()
        for item in [*items, *self._items]:
            if width and rows and sum(other.width + gap for other in rows[-1]) + item.width <= width:
                rows[-1].append(item)
            else:
                rows.append([item])
        packed = [_row([item.box for item in row], gap) for row in rows]
        column = VPacker(pad=0, sep=_ROW_GAP * self._em, align="left", children=[*packed])
        column.set_figure(self.figure)
        self._legend_handle_box.get_children()[:] = [column]
        return (
            max(sum(item.width + gap for item in row) - gap for row in rows),
            sum(max(item.height for item in row) + _ROW_GAP * self._em for row in rows),
        )

    def _strip(self, name: str, width: float | None) -> Iterator[_Item]:
        em, keys = self._em, self._strips[name]
        heading = TextArea(name, textprops={"fontproperties": self.prop})
        widths = [max(width_of(key.label, em) + 0.3 * em, em) for key in keys]
        if width is None:
            widths = [max(*widths, _HANDLE * em)] * len(widths)
        boxes = [self._swatch(key, side) for key, side in zip(keys, widths, strict=True)]
        if width is None:
            yield _Item(heading, width_of(name, em), em)
            yield _Item(VPacker(pad=0, sep=0, children=[*boxes]), widths[0], len(boxes) * _SWATCH * em)
            return
        strip: list[Any] = [heading, DrawingArea(_TEXT_GAP * em, 0)]
        taken = width_of(name, em) + _TEXT_GAP * em
        for box, side in zip(boxes, widths, strict=True):
            if taken + side > width:
                yield _Item(_row(strip, 0), width, _SWATCH * em)
                strip, taken = [], 0
            strip.append(box)
            taken += side
        yield _Item(_row(strip, 0), taken, _SWATCH * em)

    def _swatch(self, key: Key, width: float) -> DrawingArea:
        height = _SWATCH * self._em
        area = DrawingArea(width, height)
        # Of several colours, one is the ground of the number, and all run along its foot.
        ground = max(key.colours, key=palette.lightness)
        foot = _bars(key.colours, 0, 0, width, 0.2 * self._em)[:-1] if len(key.colours) > 1 else []
        *plain, frame = _bars([ground], 0, 0, width, height)
        for patch in (*plain, *foot, frame):
            area.add_artist(patch)
        number = Text(
            width / 2, 0.28 * self._em, key.label, ha="center", va="baseline", fontproperties=self.prop
        )
        number.set(color=tuple(palette.contrasting(ground)), **labels.plain(key.label))
        area.add_artist(number)
        return area

    def _fit(self) -> None:
        figure = self._owner if isinstance(self._owner, Figure) else figure_of(self._owner)
        if tuple(figure.get_size_inches()) == self._fitted_to:
            return
        self._fitted_to, room = tuple(figure.get_size_inches()), Room.of(self._owner)
        if self._is_placed:
            if self._strips and self.texts == self._entry_texts:
                self.arrange(None)
            return
        (width, height), longest = room.data, room.width - 2 * self._em
        beside, below = self.arrange(None), self.arrange(longest)
        has_colour_bar = bool(getattr(self._owner, "_colorbars", ()))
        self._is_below = (
            has_colour_bar
            or beside[1] > height + 2 * self._em
            or min(width - beside[0], height)
            < min(width, height - below[1]) + _BIAS * self._em * room.is_cramped
        )
        self.arrange(longest if self._is_below else None)
        if isinstance(self._owner, Figure):
            super().set_loc("outside lower center" if self._is_below else "outside right center")
        else:
            super().set_loc("upper left")

    def _settle(self, renderer: Any) -> None:
        """Stand clear of the ticks and labels, whose size only a renderer knows."""
        self._fit()
        if self._is_placed or isinstance(ax := self._owner, Figure):
            return
        twins = [
            other for other in ax.get_shared_x_axes().get_siblings(ax) if other.bbox.bounds == ax.bbox.bounds
        ]
        sides = [side.get_tightbbox(renderer) for twin in twins for side in (twin.xaxis, twin.yaxis)]
        around = Bbox.union([ax.bbox, *(box for box in sides if box)])
        gap, size = renderer.points_to_pixels(0.5 * self._em), super().get_window_extent(renderer)
        if self._is_below:
            left = min((ax.bbox.x0 + ax.bbox.x1 - size.width) / 2, ax.bbox.x1 - size.width)
            corner = max(left, around.x0), around.y0 - gap
        else:
            corner = (around.x1 if len(twins) > 1 else ax.bbox.x1) + 2 * gap, ax.bbox.y1
        self._anchor = Bbox([corner, corner])

    def get_bbox_to_anchor(self) -> Any:
        return super().get_bbox_to_anchor() if self._anchor is None else self._anchor

    def set_bbox_to_anchor(self, bbox: Any, transform: Any = None) -> None:
        self._leave_to_the_user()
        super().set_bbox_to_anchor(bbox, transform)

    def set_loc(self, loc: Any = None) -> None:
        self._leave_to_the_user()
        super().set_loc(loc)

    def _leave_to_the_user(self) -> None:
        if self._fitted_to:  # until then, it is Matplotlib that calls
            self._is_placed, self._anchor = True, None

    def get_tightbbox(self, renderer: Any = None) -> Any:
        if renderer is not None:
            self._settle(renderer)
        box: Any = super().get_tightbbox(renderer)
        return box if self._is_below else Bbox.from_bounds(box.x0, box.y0, _HINTING * box.width, box.height)

    def draw(self, renderer: Any) -> None:
        self._settle(renderer)
        super().draw(renderer)


def _row(boxes: Sequence[Any], gap: float) -> HPacker:
    return HPacker(pad=0, sep=gap, align="center", children=list(boxes))


def _bars(colours: Sequence[Any], left: float, bottom: float, width: float, height: float) -> list[Artist]:
    step = width / max(len(colours), 1)
    bars = [
        Rectangle((left + place * step, bottom), width - place * step, height, facecolor=colour, linewidth=0)
        for place, colour in enumerate(colours)
    ]
    return [*bars, Rectangle((left, bottom), width, height, **_FRAME)]


class _KeyHandler(HandlerBase):
    def create_artists(
        self, legend: Any, key: Any, left: Any, bottom: Any, width: Any, height: Any, _: Any, transform: Any
    ) -> list[Artist]:
        artists = _bars([] if key.look else key.colours, -left, -bottom, width, height)
        for artist in artists:
            artist.set_transform(transform)
        if not key.look:
            return artists
        # A window on the middle of a larger patch, so that a mark lies at its centre.
        side = 4 * round(patterns.PITCH * _PATTERN_DENSITY)
        pixels = patterns.paint(np.zeros((side, 2 * side), int), [key.look], _PATTERN_DENSITY)
        rows = min(round(height * _PATTERN_DENSITY / 2), side // 4)
        columns = round(rows * width / height)
        window = pixels[
            side // 4 - rows : side // 4 + rows, 3 * side // 4 - columns : 3 * side // 4 + columns
        ]
        image = BboxImage(
            TransformedBbox(Bbox.from_bounds(-left, -bottom, width, height), transform), origin="lower"
        )
        image.set_data(window)
        image.set_transform(image.get_transform())  # or else the legend would set its own
        return [image, *artists]
