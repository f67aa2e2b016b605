"""Small results of the papers' jobs, and ways to look at what was drawn."""

from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import sweep
from sweep.regime import Regime

JOBS = Path(__file__).parents[1] / "jobs"
BLUE, ORANGE, GREEN, YELLOW, DEEP_BLUE = (
    "#56b4e9",
    "#e69f00",
    "#009e73",
    "#f0e442",
    "#0072b2",
)  # periods 1 to 5
BLACK, GREY, CREAM, MAGENTA, WHITE = "#1a1a1a", "#d4d4d4", "#fbf3e0", "#ff00e6", "#ffffff"
HATCHED = {WHITE, "#e08585"}


def paper_job(name, changes=None, /, **parameters):
    return sweep.Job(JOBS / f"{name}.toml").replace(changes, **parameters)


def paper_result(name, changes=None, /, **parameters):
    return sweep.run(paper_job(name, changes, **parameters))


@cache
def small_demo():
    return paper_result("threshold_constant_catch", {"H.num": 61, "T.num": 47})


def with_regime(ds, regime, where):
    """The result with some orbits relabelled, their other values left as a trap."""
    relabelled = ds["regime"].where(~where, Regime[regime.upper()].value).astype(np.uint8)
    return ds.assign(regime=relabelled.transpose(*ds["regime"].dims))


def new_axes():
    return Figure(figsize=(6, 4), dpi=120, layout="constrained").add_subplot()


class Drawn:
    """The pixels of a rendered figure."""

    def __init__(self, ax):
        canvas = FigureCanvasAgg(ax.figure)
        canvas.draw()
        self.ax, self.pixels = ax, np.asarray(canvas.buffer_rgba())[::-1]

    def near(self, x, y, reach=5):
        """The colours within so many pixels of a point."""
        column, row = self.ax.transData.transform((x, y)).astype(int)
        return _colours(self.pixels[row - reach : row + reach + 1, column - reach : column + reach + 1])

    def at(self, x, y):
        return self.near(x, y, 0).pop()

    def inside(self):
        left, bottom, right, top = self.ax.bbox.padded(-3).extents.astype(int)
        return _colours(self.pixels[bottom:top, left:right])


def _colours(pixels):
    distinct = np.unique(np.ascontiguousarray(pixels).view(np.uint32))
    return {to_hex(colour / 255) for colour in distinct.view(np.uint8).reshape(-1, 4)}


def legend_of(owner):
    legend = owner.legends[0] if isinstance(owner, Figure) else owner.get_legend()
    return [text.get_text() for text in legend.get_texts()]
