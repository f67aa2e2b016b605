"""Write figures, and bare maps with a pixel for each cell."""

import io
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import Collection
from matplotlib.colors import to_rgba_array
from matplotlib.figure import Figure
from matplotlib.layout_engine import TightLayoutEngine
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from PIL import Image

from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import styles
from sweep.plot.image import Detail, PaintedImage, Screen
from sweep.plot.room import figure_of

_FORMATS = {"png": "png", "pdf": "pdf", "svg": "svg", "tiff": "tiff", "tif": "tiff", "eps": "eps"}
_OF_PIXELS: dict[str, dict[str, Any]] = {"png": {"compress_level": 3}, "tiff": {"compression": "tiff_lzw"}}
_UNDATED = {"pdf": {"CreationDate": None}, "svg": {"Date": None}}
# Journals refuse Type 3 fonts.
_SETTINGS: dict[Any, Any] = {"pdf.fonttype": 42, "ps.fonttype": 42, "svg.hashsalt": "sweep"}
_LONGEST_SIDE = 2**15  # pixels, of a figure
_MOST_CELLS = 2**31  # of a bare map, at four bytes each
_CELLS_AT_ONCE = 2**22
_ROUNDS_FOR_SQUARES = 4  # around Axes of a fixed shape, a layout only closes in on its margins
_BARE_DENSITY = 2  # pixels a point, for the dots of a bare map


def save(
    ax: Axes | Array | Figure, path: str | os.PathLike[str], *, dpi: float | None = None, cells: bool = False
) -> None:
    """Write the figure of some Axes as PNG, TIFF, PDF, SVG or EPS, by the name's ending.

    `dpi` is by default the style's, or 200. With `cells`, write just the map, with one pixel for each cell.
    """
    figure = ax if isinstance(ax, Figure) else figure_of(np.ravel(np.asarray(ax))[0])
    kind = format_of(path, cells)
    dpi = styles.saving_dpi() if dpi is None else fields.number(fields.plain(dpi), "dpi")
    if not 10 <= dpi <= _LONGEST_SIDE / (1 if cells else max(figure.get_size_inches())):
        raise JobError(
            f"dpi: {dpi:g} is out of range; the least is 10, and a side has {_LONGEST_SIDE:,} pixels at most"
        )
    content = io.BytesIO()  # in memory first, so that a failure leaves an earlier file whole
    if cells:
        _bare_map(figure).save(content, kind, dpi=(dpi, dpi), **_OF_PIXELS[kind])
    else:
        with matplotlib.rc_context(_SETTINGS), _laid_out(figure):
            _write(figure, content, kind, dpi)
    Path(path).write_bytes(content.getbuffer())


def format_of(path: str | os.PathLike[str], cells: bool = False) -> str:
    """The format that a picture's file name asks for."""
    path = Path(path)
    kind = _FORMATS.get(path.suffix.lower()[1:])
    if cells and kind not in _OF_PIXELS:
        raise JobError(f"{path}: a picture with a pixel for each cell must end in .png or .tiff")
    if kind is None:
        raise JobError(f"{path}: a picture's name must end in .png, .tiff, .pdf, .svg or .eps")
    if path.is_dir():
        raise JobError(f"{path}: this is a folder, not a file")
    if not path.parent.is_dir():
        raise JobError(f"{path}: there is no folder {path.parent}")
    return kind


def _write(figure: Figure, content: io.BytesIO, kind: str, dpi: float) -> None:
    if kind == "tiff":  # journals refuse an alpha channel, which Matplotlib always writes
        figure.savefig(draft := io.BytesIO(), format="png", dpi=dpi, pil_kwargs={"compress_level": 0})
        with Image.open(draft) as drawn:
            page = Image.new("RGB", drawn.size, "white")
            page.paste(drawn, mask=drawn)
        page.save(content, kind, dpi=(dpi, dpi), **_OF_PIXELS[kind])
    elif kind == "png":
        figure.savefig(content, format=kind, dpi=dpi, pil_kwargs=dict(_OF_PIXELS[kind]))
    elif kind == "eps":
        with _opaque(figure):
            figure.savefig(content, format=kind, dpi=dpi)
    else:
        figure.savefig(content, format=kind, dpi=dpi, metadata=_UNDATED[kind])


def _bare_map(figure: Figure) -> Image.Image:
    """It is read and painted band by band, so the picture itself is all that grows with the store."""
    painters = [image.painter for image in figure.findobj(PaintedImage)]
    painter = painters[0] if len(painters) == 1 else None
    if not (isinstance(painter, Detail) and painter.x.name and painter.y.name):
        raise JobError("cells: needs a figure of one map over two axes; select a value of each other axis")
    x, y = (np.asarray(ruler.values[ruler.order], float) for ruler in (painter.x, painter.y))
    if len(x) * len(y) > _MOST_CELLS:
        raise JobError(f"cells: {len(x):,} by {len(y):,} are too many for one picture; select a part")
    page, rows = Image.new("RGB", (len(x), len(y))), max(_CELLS_AT_ONCE // len(x), 1)
    for first in range(0, len(y), rows):
        band = painter.paint(Screen(x, y[first : first + rows], _BARE_DENSITY, True, first))
        band[band[..., 3] == 0] = 255
        page.paste(Image.fromarray(band[::-1, :, :3]), (0, len(y) - first - len(band)))
    return page


@contextmanager
def _opaque(figure: Figure) -> Iterator[None]:
    """PostScript has no transparency, so what is translucent takes the colour that it has on white."""
    with ExitStack() as undo:
        for artist in figure.findobj(lambda artist: isinstance(artist, Line2D | Patch | Collection)):
            if not isinstance(alpha := artist.get_alpha(), float) or not 0 < alpha < 1:
                continue
            part = "color" if isinstance(artist, Line2D) else "facecolor"
            colours = to_rgba_array(before := getattr(artist, f"get_{part}")())
            undo.callback(artist.set, alpha=alpha, **{part: before})
            blended = 1 - alpha * (1 - colours[:, :3])
            artist.set(alpha=None, **{part: blended if isinstance(artist, Collection) else tuple(blended[0])})
        yield


def _is_cut_off(figure: Figure) -> bool:
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    return not (page.contains(*drawn.min) and page.contains(*drawn.max))


@contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """Lay a figure out now; `savefig` would draw all of it an extra time to do so.

    One that has no layout of its own keeps its margins, unless they cut something off.
    """
    if engine := figure.get_layout_engine():
        is_square = any(ax.get_aspect() != "auto" and ax.get_legend() for ax in figure.axes)
        for _ in range(_ROUNDS_FOR_SQUARES if is_square else 1):
            engine.execute(figure)
    elif all(ax.get_subplotspec() for ax in figure.axes) and _is_cut_off(figure):
        TightLayoutEngine(pad=0.3).execute(figure)
    with matplotlib.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)
