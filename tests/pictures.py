"""Small results of the papers' jobs, and ways to look at what was drawn."""

from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure

import sweep
from sweep.plot.labels import name_on
from sweep.plot.legend import label_of
from sweep.plot.patchwork import RegionNames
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


def forced_job():
    """A history and a hidden clock: a state that results do not hold in full."""
    model = {"map": "x*exp(r*seasonal(1 + a, 1 - a) - x[-1])", "extinction": True}
    return sweep.Job(model=model, parameters={"r": 0.6, "a": 0.3}, initial={"x": 0.3})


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
    """The pixels of a rendered figure, by default without the names that would cover some."""

    def __init__(self, ax, names=False):
        for artist in ax.figure.findobj(RegionNames):
            artist.set_visible(names)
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
    """The entries of a key; those of a strip of periods each with the strip's heading."""
    legend = owner.legends[0] if isinstance(owner, Figure) else owner.get_legend()
    entries = [f"{getattr(entry, 'strip', '')} {label_of(entry)}".strip() for entry in legend.entries]
    written = {text.get_text() for text in legend.get_texts()}
    assert all(label_of(entry) in written for entry in legend.entries)
    return entries


def sides(ax):
    """The names of what runs across and up."""
    return name_on(ax, "x"), name_on(ax, "y")


def names_in(ax):
    """What is written in the regions of a drawn map, and where."""
    (names,) = ax.findobj(RegionNames)
    to_data = ax.transAxes + ax.transData.inverted()
    return [(text.get_text(), *to_data.transform(text.get_position())) for text in names.texts]


def painted(ds, **options):
    """The pixels of a regime map."""
    return np.asarray(Drawn(sweep.plot.regimes(ds, new_axes(), **options)).ax.images[0].get_array())
