"""Write figures."""

import io
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot.canvas import DPI, figure_of

FORMATS = ("png", "pdf", "svg")


def save(ax: Axes | Array | Figure, path: str | os.PathLike[str], *, dpi: float = DPI) -> None:
    """Write the figure of some Axes as PNG, PDF or SVG, by the name's ending."""
    figure = ax if isinstance(ax, Figure) else figure_of(np.ravel(np.asarray(ax))[0])
    kind = format_of(path)
    if not 10 <= fields.number(fields.plain(dpi), "dpi") <= 16_000 / max(figure.get_size_inches()):
        raise JobError(
            f"dpi: {dpi:g} is out of range; it must be 10 or more, and a side 16,000 pixels at most"
        )
    options: dict[str, dict[str, Any]] = {
        "png": {"pil_kwargs": {"compress_level": 3}},
        "pdf": {"metadata": {"CreationDate": None}},
        "svg": {"metadata": {"Date": None}},
    }
    # Drawn in memory first, so that a failure leaves an earlier file whole. Journals refuse Type 3 fonts.
    content = io.BytesIO()
    with matplotlib.rc_context({"pdf.fonttype": 42, "svg.hashsalt": "sweep"}), _laid_out(figure):
        figure.savefig(content, format=kind, dpi=dpi, **options[kind])
    Path(path).write_bytes(content.getbuffer())


def format_of(path: str | os.PathLike[str]) -> str:
    """The format that a picture's file name asks for."""
    path = Path(path)
    if (suffix := path.suffix.lower()[1:]) not in FORMATS:
        raise JobError(f"{path}: a picture's name must end in .png, .pdf or .svg")
    if path.is_dir():
        raise JobError(f"{path}: this is a folder, not a file")
    if not path.parent.is_dir():
        raise JobError(f"{path}: there is no folder {path.parent}")
    return suffix


@contextmanager
def _laid_out(figure: Figure) -> Iterator[None]:
    """Lay a figure out now; `savefig` would draw all of it an extra time to do so."""
    if engine := figure.get_layout_engine():
        engine.execute(figure)
    with matplotlib.rc_context({"figure.autolayout": False, "figure.constrained_layout.use": False}):
        figure.set_layout_engine(None)
        try:
            yield
        finally:
            figure.set_layout_engine(engine)
