"""Draw a point's attractors: a cobweb or a portrait, a time series, and a table."""

import math
import re
from dataclasses import replace

from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.ticker import MaxNLocator

from sweep.explorer.click import MOST_FATES, STEPS, Fate, Point
from sweep.plot import canvas, labels
from sweep.plot.trajectories import RAISED, draw_cobweb, draw_portrait, draw_series, usual_plane

_COLUMNS = {"attractor": 0.04, "word": 0.27, "exponent": 0.48, "mean yield": 0.68, "starts": 0.89}
_ROWS = MOST_FATES + 2
_LONGEST_WORD = 11
_WEB_STEPS = 200  # of an aperiodic orbit: more would fill the cobweb with ink


class Panels:
    def __init__(self, phase: Axes, series: Axes, table: Axes) -> None:
        self.phase, self.series, self.table = phase, series, table
        table.set_axis_off()
        for ax in (phase, series):
            ax.tick_params(labelsize="small")
            for axis in (ax.xaxis, ax.yaxis):
                axis.labelpad = 1
        series.xaxis.set_major_locator(MaxNLocator(6, integer=True))
        self.say("Click the map to see the attractors of a point.")

    def say(self, text: str) -> None:
        """Show a line of text instead of a point."""
        self._clear(visible=False)
        self._write(0, 0, text)

    def show(self, point: Point, title: str) -> None:
        self._clear(visible=True)
        self.phase.set_title(title, fontsize="medium", **labels.plain(title))
        self._phase(point)
        self._time_series(point)
        self._tabulate(point)

    def _clear(self, visible: bool) -> None:
        for ax in (self.phase, self.series):
            ax.set_visible(visible)
        # `Axes.clear` would make the ticks anew, which takes longer than all the rest.
        for ax in (self.phase, self.series, self.table):
            for artist in (*ax.lines, *ax.collections, *ax.texts):
                artist.remove()

    def _phase(self, point: Point) -> None:
        courses = [fate.course for fate in point.fates]
        if point.graph is None:
            draw_portrait(self.phase, point.job, courses, usual_plane(point.job.model))
            self.phase.relim()
            self.phase.autoscale()
        else:
            webs = [replace(c, settled=c.settled[: max(c.ending.period, _WEB_STEPS) + 1]) for c in courses]
            draw_cobweb(self.phase, point.job, webs, point.graph, point.limits)

    def _time_series(self, point: Point) -> None:
        steps = max(STEPS, *(fate.course.ending.period for fate in point.fates))
        for fate in point.fates:
            draw_series(self.series, fate.course.ending, fate.course.settled[: steps + 1, 0])
        low, high = point.limits
        self.series.set(xlim=(-1, steps + 1), ylim=(low - 0.04 * (high - low), high))
        labels.put(self.series, "x", "step")
        labels.put(self.series, "y", labels.of_name(point.job, point.job.model.variables[0]))

    def _tabulate(self, point: Point) -> None:
        rows = [list(_COLUMNS), *(_row(fate, len(point.job.starts)) for fate in point.fates)]
        for row, cells in enumerate(rows):
            for left, cell in zip(_COLUMNS.values(), cells, strict=True):
                self._write(row, left, cell, "black" if row else "0.4")
        for row, fate in enumerate(point.fates, 1):
            self._write(row, 0, "■", to_hex(tuple(fate.course.ending.colour)))
        if point.left_out:
            self._write(len(rows), _COLUMNS["attractor"], f"and {point.left_out} more")

    def _write(self, row: int, left: float, text: str, colour: str = "black") -> None:
        height = 1 - (row + 0.5) / _ROWS
        self.table.text(left, height, text, color=colour, va="center", size="small", **canvas.PLAIN)


def _row(fate: Fate, starts: int) -> list[str]:
    ending = fate.course.ending
    numbers = (_number(value) for value in (ending.lyapunov, ending.mean_yield))
    return [ending.name, _short(fate.word) or "–", *numbers, f"{fate.starts}/{starts}"]


def _number(value: float) -> str:
    return "–" if math.isnan(value) else f"{value:.4g}".replace("-", "−").replace("inf", "∞")


def _short(word: str) -> str:
    """L⁴R for LLLLR, and an ellipsis for what does not fit even so."""
    word = re.sub(r"([A-Z])\1{3,}", lambda run: run[1] + str(len(run[0])).translate(RAISED), word)
    return word if len(word) <= _LONGEST_WORD else word[: _LONGEST_WORD - 1].rstrip("⁰¹²³⁴⁵⁶⁷⁸⁹") + "…"
