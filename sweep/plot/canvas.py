"""Figures, titles and legends: what every plot shares."""

from __future__ import annotations

import math
import sys
import textwrap
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.image import AxesImage
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.legend_handler import HandlerBase
from matplotlib.lines import Line2D
from matplotlib.patches import Polygon, Rectangle
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter
from matplotlib.transforms import blended_transform_factory

from sweep.analysis.results import parameters_of
from sweep.errors import JobError
from sweep.job import Job, fields
from sweep.plot import palette
from sweep.plot.raster import Key, Picture, Ruler
from sweep.store import job_of

DPI = 200
MAP_SIZE, CHART_SIZE = (8.0, 6.2), (8.0, 4.8)
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # users' text stays text
BESIDE: dict[str, Any] = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0}
PAST_SCALE: dict[str, Any] = BESIDE | {"bbox_to_anchor": (1.14, 1)}  # of a second scale, on the right
INSIDE: dict[str, Any] = {"loc": "upper right", "frameon": True, "framealpha": 1}
BELOW: dict[str, Any] = {
    "loc": "upper center",
    "bbox_to_anchor": (0.5, -0.13),
    "ncols": 5,
    "borderaxespad": 0,
}
_LEGEND: dict[str, Any] = {"frameon": False, "handleheight": 1.1, "labelspacing": 0.3, "handletextpad": 0.6}
_SMALLEST_TYPE = 5  # points: the least that journals accept
_chosen_size: ContextVar[tuple[float, float] | None] = ContextVar("size", default=None)
_is_for_a_file = ContextVar("is_for_a_file", default=False)


def new_figure(size: tuple[float, float]) -> Figure:
    """A figure that pyplot shows, if pyplot or IPython is in use. Otherwise its import is spared."""
    size = _chosen_size.get() or size
    if not _is_for_a_file.get() and sys.modules.keys() & {"matplotlib.pyplot", "IPython"}:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained")
    return Figure(figsize=size, layout="constrained")


@contextmanager
def for_a_file(size: tuple[float, float] | None = None) -> Iterator[None]:
    """Keep new figures from pyplot, which would hold on to them, and give them this size.

    Resizing one afterwards would leave its legend and patterns unfitted.
    """
    sized, hidden = _chosen_size.set(size), _is_for_a_file.set(True)
    try:
        yield
    finally:
        _chosen_size.reset(sized)
        _is_for_a_file.reset(hidden)


def axes_or_new(ax: Axes | None, size: tuple[float, float]) -> Axes:
    return new_figure(size).add_subplot() if ax is None else ax


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also of Axes in a subfigure."""
    assert ax.figure is not None
    return ax.figure.figure


def pixels_of(ax: Axes) -> tuple[int, int]:
    """About how many pixels wide and high the Axes will be once there is a legend beside them."""
    width, height = np.array(ax.bbox.size) / figure_of(ax).dpi * DPI
    return max(int(0.8 * width), 16), max(int(height), 16)


def show(ax: Axes, picture: Picture) -> AxesImage:
    """Draw a picture on its rulers, with no smoothing in any format."""
    fit_axis(ax, "x", picture.x)
    fit_axis(ax, "y", picture.y)
    to_scale = blended_transform_factory(ax.xaxis.get_transform(), ax.yaxis.get_transform())
    (left, bottom), (right, top) = to_scale.transform(np.transpose([picture.x.limits, picture.y.limits]))
    # The pixels are evenly spaced on the rulers' scales, which need not be linear.
    is_linear = not (picture.x.log or picture.y.log)
    image = AxesImage(
        ax,
        interpolation="none",
        origin="lower",
        extent=(left, right, bottom, top),
        transform=ax.transData if is_linear else to_scale.inverted() + ax.transData,
    )
    image.set_data(picture.rgba)
    image.set_clip_path(ax.patch)
    image.set_in_layout(False)
    ax.add_image(image)
    ax.grid(False)
    return image


def fit_axis(ax: Axes, side: str, ruler: Ruler) -> None:
    axis = ax.xaxis if side == "x" else ax.yaxis
    ax.set(**{f"{side}scale": "log" if ruler.log else "linear"})
    ax.set(**{f"{side}lim": ruler.limits})
    axis.set_label_text(ruler.name, **PLAIN)
    if ruler.is_list:
        axis.set_major_locator(FixedLocator(ruler.values.tolist() if ruler.name else []))
        axis.set_major_formatter(StrMethodFormatter("{x:.6g}"))
        axis.set_minor_locator(NullLocator())


def checked_limits(limits: tuple[float, float], log: bool = False) -> tuple[float, float]:
    ends = fields.plain(limits)
    if not isinstance(ends, list) or len(ends) != 2:
        raise JobError(f"limits: expected (low, high), got {fields.shown(limits)}")
    low, high = (fields.number(end, "limits") for end in ends)
    if low >= high or (log and low <= 0):
        raise JobError(
            f"limits: low must be below high{' and above 0' * log}, but they are {low:g} and {high:g}"
        )
    return low, high


def caption(job: Job, values: Mapping[str, float], width: int = 72) -> str:
    """The job's title over the values that are fixed in a picture."""
    settings = ", ".join(f"{name}\xa0=\xa0{value:.7g}" for name, value in values.items())
    lines = (
        textwrap.fill(text, width, max_lines=3) for text in (job.title or job.model.name, settings) if text
    )
    return "\n".join(lines).replace("\xa0", " ")


def caption_of(ds: xr.Dataset) -> str:
    fixed = {name: values.item() for name, values in parameters_of(ds).items() if values.size == 1}
    return caption(job_of(ds), fixed)


def set_title(ax: Axes, text: str) -> None:
    ax.set_title(text, fontsize="medium", **PLAIN)


def retitle(ax: Axes, text: str) -> None:
    """Replace the title of the whole figure."""
    figure = figure_of(ax)
    if figure.get_suptitle():
        figure.suptitle(text, fontsize="medium", **PLAIN)
    else:
        set_title(figure.axes[0], text)


def add_legend(
    owner: Axes | Figure, entries: Iterable[Key | Artist], title: str = "", **placing: Any
) -> Legend | None:
    """A legend of keys and labelled artists, by default on the right."""
    handles: list[Any] = list(entries)
    if not handles:
        return None
    labels = [entry.label if isinstance(entry, Key) else entry.get_label() for entry in handles]
    options = _LEGEND | _fitted(owner, len(handles) + bool(title)) | (placing or BESIDE)
    legend = owner.legend(handles, labels, handler_map={Key: _KeyHandler()}, **options)
    for handle in legend.legend_handles:
        if isinstance(handle, Line2D) and handle.get_marker() == "o":
            handle.set_markersize(max(handle.get_markersize(), 5))
    legend.set_title(textwrap.fill(title, 20))
    for text in (legend.get_title(), *legend.get_texts()):
        text.set(fontsize=options["fontsize"], **PLAIN)
    return legend


def _fitted(owner: Axes | Figure, rows: int) -> dict[str, Any]:
    """The type size and columns with which a legend is no taller than the Axes or the figure."""
    figure = owner if isinstance(owner, Figure) else figure_of(owner)
    room = 72 * owner.bbox.height / figure.dpi * (0.95 if owner is figure else 1.06) / 1.45
    usual = FontProperties(size="small").get_size_in_points()
    size = min(max(room / rows, _SMALLEST_TYPE), usual)
    return {"fontsize": size, "ncols": math.ceil(rows / max(room / size + 0.01, 4))}


def add_shared_legend(axes: Sequence[Axes], entries: Iterable[Key | Artist], title: str = "") -> None:
    """One legend for several panels, with each key once."""
    keys = sorted(dict.fromkeys(entries), key=lambda key: key.order if isinstance(key, Key) else (2,))
    figure = figure_of(axes[0])
    if len(axes) > 1 and isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine):
        add_legend(figure, keys, title, loc="outside right center")
    else:
        add_legend(axes[-1], keys, title)


class _KeyHandler(HandlerBase):
    def create_artists(
        self, legend: Any, key: Any, left: Any, bottom: Any, width: Any, height: Any, _: Any, transform: Any
    ) -> list[Artist]:
        box = ((-left, -bottom), width, height)
        frame = Rectangle(*box, fill=False, edgecolor="0.45", linewidth=0.4, transform=transform)
        hatch = "xxxx" if key.pattern == "hatch" else None
        ground = Rectangle(
            *box,
            facecolor=key.colours[0],
            edgecolor=palette.PENDING_LINES,
            hatch=hatch,
            lw=0,
            transform=transform,
        )
        step, slant = (width / 5, height) if key.pattern == "stripes" else (width / len(key.colours), 0)
        stripes = []
        for place, x in enumerate(np.arange(0, width + slant, step) if len(key.colours) > 1 else ()):
            corners = np.array([(x, 0), (x + step, 0), (x + step - slant, height), (x - slant, height)])
            colour = key.colours[place % len(key.colours)]
            stripes.append(Polygon(corners - (left, bottom), facecolor=colour, lw=0, transform=transform))
            stripes[-1].set_clip_path(frame.get_path(), frame.get_transform())
        return [ground, *stripes, frame]
