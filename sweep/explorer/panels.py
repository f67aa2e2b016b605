"""Draw a point's attractors: a cobweb or a portrait, a time series, and a table."""

import math
import re

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from sweep.explorer.point import MOST_FATES, STEPS, Fate, Point
from sweep.plot import canvas, palette
from sweep.regime import Regime

_COLUMNS = {"attractor": 0.04, "word": 0.25, "exponent": 0.56, "mean yield": 0.72, "starts": 0.9}
_ROWS = MOST_FATES + 2
_LONGEST_WORD = 18
_RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


class Panels:
    def __init__(self, phase: Axes, series: Axes, table: Axes) -> None:
        self.phase, self.series, self.table = phase, series, table
        table.set_axis_off()
        for ax in (phase, series):
            ax.tick_params(labelsize="small")
        series.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        self.say("Click the map to see the attractors of a point.")

    def say(self, text: str) -> None:
        """Show a line of text instead of a point."""
        self._clear(visible=False)
        self._write(0, 0, text)

    def show(self, point: Point, title: str) -> None:
        self._clear(visible=True)
        canvas.set_title(self.phase, title)
        (self._portrait if point.graph is None else self._cobweb)(point)
        self._time_series(point)
        self._tabulate(point)

    def _clear(self, visible: bool) -> None:
        for ax in (self.phase, self.series):
            ax.set_visible(visible)
        # `Axes.clear` would make the ticks anew, which takes longer than all the rest.
        for ax in (self.phase, self.series, self.table):
            for artist in (*ax.lines, *ax.texts):
                artist.remove()

    def _cobweb(self, point: Point) -> None:
        assert point.graph is not None
        ax, (name,) = self.phase, point.job.model.variables
        ax.plot(point.limits, point.limits, color="0.55", lw=0.8, ls="--")
        ax.plot(*point.graph, color=palette.INK, lw=1.5, zorder=3)
        for fate in point.fates:
            width = 1.8 if fate.period else 0.7
            for states, lw in ((fate.approach, 0.5), (fate.settled[: max(fate.period, 200) + 1], width)):
                corners = np.repeat(states[:, 0], 2)
                ax.plot(corners[:-1], corners[1:], color=_ink(fate), lw=lw)
            cycle = fate.settled[: fate.period, 0]
            ax.plot(cycle, np.roll(cycle, -1), "o", ms=4, mfc=fate.colour, mec=_ink(fate), zorder=4)
        ax.set(xlim=point.limits, ylim=point.limits)
        _label(ax, name, f"F({name})")

    def _portrait(self, point: Point) -> None:
        for fate in point.fates:
            if fate.regime != Regime.DIVERGENT:
                size = 1 if len(fate.settled) > max(fate.period, STEPS) + 1 else 5
                self.phase.plot(*fate.settled.T[:2], "o", ms=size, mew=0, color=_ink(fate))
        self.phase.relim()
        self.phase.autoscale()
        _label(self.phase, *point.job.model.variables[:2])

    def _time_series(self, point: Point) -> None:
        steps = max(STEPS, *(fate.period for fate in point.fates))
        for fate in point.fates:
            states = fate.settled[: steps + 1, 0]
            self.series.plot(states, "o-", ms=3, lw=0.6, mew=0.5, color=_ink(fate), mfc=fate.colour)
        low, high = point.limits
        self.series.set(xlim=(-1, steps + 1), ylim=(low - 0.04 * (high - low), high))
        _label(self.series, "step", point.job.model.variables[0])

    def _tabulate(self, point: Point) -> None:
        rows = [list(_COLUMNS), *(_row(fate, len(point.job.starts)) for fate in point.fates)]
        for row, cells in enumerate(rows):
            for left, cell in zip(_COLUMNS.values(), cells, strict=True):
                self._write(row, left, cell, "black" if row else "0.4")
        for row, fate in enumerate(point.fates, 1):
            self._write(row, 0, "■", to_hex(tuple(fate.colour)))
        if point.left_out:
            self._write(len(rows), _COLUMNS["attractor"], f"and {point.left_out} more")

    def _write(self, row: int, left: float, text: str, colour: str = "black") -> None:
        height = 1 - (row + 0.5) / _ROWS
        self.table.text(left, height, text, color=colour, va="center", size="small", **canvas.PLAIN)


def _label(ax: Axes, across: str, up: str) -> None:
    ax.set_xlabel(across, labelpad=1, **canvas.PLAIN)
    ax.set_ylabel(up, **canvas.PLAIN)


def _ink(fate: Fate) -> str:
    """A little darker than on the map, as thin lines in the pale colours are lost on white."""
    return to_hex(tuple(0.8 * fate.colour[:3]))


def _row(fate: Fate, starts: int) -> list[str]:
    name = f"period {fate.period}" if fate.period else fate.regime.name.lower()
    numbers = (_number(value) for value in (fate.lyapunov, fate.mean_yield))
    return [name, _short(fate.word) or "–", *numbers, f"{fate.starts}/{starts}"]


def _number(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.4g}".replace("-", "−").replace("inf", "∞")


def _short(word: str) -> str:
    """L⁴R for LLLLR, and an ellipsis for what does not fit even so."""
    word = re.sub(r"([A-Z])\1{3,}", lambda run: run[1] + str(len(run[0])).translate(_RAISED), word)
    return word if len(word) <= _LONGEST_WORD else word[: _LONGEST_WORD - 1].rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹") + "…"
