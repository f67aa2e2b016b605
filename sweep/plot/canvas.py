"""Figures, sides, titles and keys: what every plot shares."""

from __future__ import annotations

import math
import sys
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import xarray as xr
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.layout_engine import ConstrainedLayoutEngine
from matplotlib.legend import Legend
from matplotlib.ticker import FixedLocator, NullLocator, StrMethodFormatter

from sweep import markup
from sweep.errors import JobError
from sweep.job import Job, fields
from sweep.plot import labels, styles
from sweep.plot.image import PaintedImage, Painter
from sweep.plot.labels import caption as caption
from sweep.plot.labels import caption_of as caption_of
from sweep.plot.legend import Entry, FittedLegend, listed
from sweep.plot.raster import Key, Ruler
from sweep.plot.room import Room, width_of, wrapped
from sweep.plot.room import figure_of as figure_of

MAP_SIZE, CHART_SIZE = (8.0, 6.2), (8.0, 4.8)
PLAIN: dict[str, Any] = {"parse_math": False, "usetex": False}  # users' text stays text
_is_for_a_file = ContextVar("is_for_a_file", default=False)


def new_figure(size: styles.Size) -> Figure:
    """A figure that pyplot shows, if pyplot or IPython is in use. Otherwise its import is spared."""
    size = styles.chosen_size() or size
    if not _is_for_a_file.get() and sys.modules.keys() & {"matplotlib.pyplot", "IPython"}:
        from matplotlib import pyplot

        return pyplot.figure(figsize=size, layout="constrained")
    return Figure(figsize=size, layout="constrained")


@contextmanager
def for_a_file() -> Iterator[None]:
    """Keep new figures from pyplot, which would hold on to them."""
    token = _is_for_a_file.set(True)
    try:
        yield
    finally:
        _is_for_a_file.reset(token)


def axes_or_new(ax: Axes | None, size: styles.Size) -> Axes:
    return new_figure(styles.preferred("figure.figsize", size)).add_subplot() if ax is None else ax


def pixels_of(ax: Axes) -> tuple[int, int]:
    """At most how many pixels wide and high the Axes will be, at the resolution that is known so far."""
    room, density = Room.of(ax), max(styles.saving_dpi(), figure_of(ax).dpi) / 72
    return math.ceil(room.width * density), math.ceil(room.height * density)


def show(ax: Axes, painter: Painter, x: Ruler, y: Ruler, may_blend: bool = False) -> None:
    """Fill the Axes with a picture that lies on these rulers."""
    fit_axis(ax, "x", x)
    fit_axis(ax, "y", y)
    ax.add_image(PaintedImage(ax, painter, may_blend))
    ax.grid(False)


def fit_axis(ax: Axes, side: labels.Side, ruler: Ruler) -> None:
    axis = ax.xaxis if side == "x" else ax.yaxis
    ax.set(**{f"{side}scale": "log" if ruler.log else "linear"})
    ax.set(**{f"{side}lim": ruler.limits})
    labels.put(ax, side, ruler.label, ruler.name)
    if ruler.is_list:
        axis.set_major_locator(FixedLocator(ruler.values.tolist() if ruler.name else []))
        axis.set_major_formatter(StrMethodFormatter("{x:.6g}"))
        axis.set_minor_locator(NullLocator())


def upright(ax: Axes, label: str) -> str:
    """A label broken into lines that are no longer than the Axes are high."""
    em = styles.points("medium")
    return wrapped(label, max(Room.of(ax).data[1], 10 * em), em, True)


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


def set_title(owner: Axes | Figure, text: str) -> None:
    """Plain text, broken to the width that there is, and on one line where height is scarce."""
    room, points = Room.of(owner), styles.points(styles.preferred("axes.titlesize", "medium"))
    text, width = markup.printable(text), room.data[0]
    if room.is_cramped and width_of(joined := text.replace("\n", ", "), points) <= width:
        text = joined
    write = owner.suptitle if isinstance(owner, Figure) else owner.set_title
    write(wrapped(text, width, points), fontsize=points, **labels.plain(text))


def retitle(ax: Axes, text: str) -> None:
    """Replace the title of the whole figure."""
    figure = figure_of(ax)
    set_title(figure if figure.get_suptitle() else figure.axes[0], text)


def add_legend(
    owner: Axes | Figure, entries: Iterable[Entry], title: str = "", **placing: Any
) -> Legend | None:
    """A key of colours and labelled artists. With no `placing`, they join the key that is there already."""
    entries = listed(entries, Room.of(owner))
    if not entries:
        return None
    if not placing and (earlier := _legend_of(owner)):
        owner, title = earlier.parent, title or earlier.heading
        entries = listed([*earlier.entries, *entries], Room.of(owner))
        earlier.remove()
    legend = FittedLegend(owner, entries, title, **placing)
    # Matplotlib has no public way to make a subclass the legend of Axes or of a figure.
    internal: Any = legend
    if isinstance(owner, Figure):
        owner.legends.append(legend)
        internal._remove_method = owner.legends.remove
    else:
        owner.legend_ = legend
        internal._remove_method = owner._remove_legend  # type: ignore[attr-defined]
    return legend


def finish(ax: Axes, ds: xr.Dataset, entries: Iterable[Entry], heading: str = "") -> Axes:
    """Give the picture of a result its title and its key."""
    set_title(ax, caption_of(ds))
    add_legend(ax, entries, heading)
    return ax


def finish_point(ax: Axes, job: Job, entries: Iterable[Entry]) -> Axes:
    """The same for the picture of a job without axes."""
    set_title(ax, caption(job, job.fixed))
    add_legend(ax, entries)
    return ax


def _legend_of(owner: Axes | Figure) -> FittedLegend | None:
    """Ours, of the Axes themselves or else of the panels that they are one of."""
    legends = owner.legends if isinstance(owner, Figure) else [owner.get_legend(), *figure_of(owner).legends]
    return next((legend for legend in legends if isinstance(legend, FittedLegend)), None)


def add_shared_legend(axes: Sequence[Axes], entries: Iterable[Entry], title: str = "") -> None:
    """One key for several panels."""
    entries = sorted(
        listed(entries, Room.of(axes[0])), key=lambda key: key.order if isinstance(key, Key) else (2,)
    )
    figure = figure_of(axes[0])
    is_shared = len(axes) > 1 and isinstance(figure.get_layout_engine(), ConstrainedLayoutEngine)
    add_legend(figure if is_shared else axes[-1], entries, title)
