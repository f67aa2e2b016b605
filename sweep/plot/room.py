"""How much room a plot has, and how much a text takes, before Matplotlib has laid the figure out."""

from __future__ import annotations

import re
from dataclasses import dataclass

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path

from sweep.plot import styles

_CRAMPED = 300  # points: a little over one column of a journal
_MARGINS = (5.0, 6.0)  # in ems: what ticks, labels and a title take of the width and of the height
_WORD = re.compile(r"(?:\\\$|(?<!\\)\$.*?(?<!\\)\$| = |\S)+")  # mathtext and `name = value` stay whole


def figure_of(ax: Axes) -> Figure:
    """The whole figure, also of Axes in a subfigure."""
    assert ax.figure is not None
    return ax.figure.figure


@dataclass(frozen=True)
class Room:
    """What Axes and the words around them may fill, in points."""

    width: float
    height: float

    @classmethod
    def of(cls, owner: Axes | Figure) -> Room:
        if isinstance(owner, Figure):
            return cls(*72 * owner.get_size_inches())
        figure, spec = figure_of(owner), owner.get_subplotspec()
        if spec is None or figure.get_layout_engine() is None:
            return cls(
                *72 * np.array(owner.bbox.size) / figure.dpi + np.array(_MARGINS) * styles.points("medium")
            )
        assert owner.figure is not None
        size = 72 * np.array(owner.figure.bbox.size) / figure.dpi
        for part in {spec, spec.get_topmost_subplotspec()}:
            widths, heights = part.get_gridspec().get_width_ratios(), part.get_gridspec().get_height_ratios()
            size *= [
                np.take(widths, part.colspan).sum() / np.sum(widths),
                np.take(heights, part.rowspan).sum() / np.sum(heights),
            ]
        return cls(*size)

    @property
    def data(self) -> tuple[float, float]:
        """About what is left for the data, without a key."""
        em = styles.points("medium")
        return max(self.width - _MARGINS[0] * em, 2 * em), max(self.height - _MARGINS[1] * em, 2 * em)

    @property
    def is_cramped(self) -> bool:
        return min(self.width, self.height) < _CRAMPED


def width_of(text: str, points: float, is_label: bool = False) -> float:
    """Of the widest line. A label may hold mathtext."""
    font = FontProperties(size=points)
    return max(
        text_to_path.get_text_width_height_descent(line, font, is_label and "$" in line)[0] if line else 0.0
        for line in text.split("\n")
    )


def wrapped(text: str, width: float, points: float, is_label: bool = False) -> str:
    """With each line broken between words, where it would be wider than that."""
    lines = []
    for paragraph in text.split("\n"):
        if width_of(paragraph, points, is_label) <= width:
            lines.append(paragraph)
            continue
        lines.append("")
        for word in _WORD.findall(paragraph):
            if lines[-1] and width_of(f"{lines[-1]} {word}", points, is_label) > width:
                lines.append("")
            lines[-1] = f"{lines[-1]} {word}".lstrip()
    return "\n".join(lines)
