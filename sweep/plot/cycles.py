"""Unstable cycles over an orbit diagram or a portrait."""

from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D

from sweep.arrays import Floats
from sweep.errors import JobError
from sweep.formula.expression import origin_and_delay
from sweep.job import fields
from sweep.plot import canvas, labels, palette
from sweep.plot.curves import DASHED, HOLLOW, axis_names, prepare

_UNSTABLE = "#d7191c"
_MARKERS = "os^Dv<>phP"  # for periods 1, 2, ...; longer ones share the last
_SOURCE = "sweep.cycles along one axis, or at one point of a map of several variables"


def cycles(df: pd.DataFrame, ax: Axes | None = None, *, variable: str | None = None) -> Axes:
    """Draw the unstable cycles in a table from `sweep.cycles`.

    Along one axis they are dashed lines of one `variable`: by default the one that the Axes show, or else the
    first. At one point they are markers in the plane of two variables, as in a portrait. Axes that hold a
    picture keep their limits, and their legend gains the cycles.
    """
    from sweep.bifurcation.tables import CYCLE_COLUMNS  # here, or every picture would wait for SciPy

    names = axis_names(df, list(CYCLE_COLUMNS), ["multipliers"], _SOURCE)
    if any(isinstance(points, str) for points in df["points"]):
        raise JobError("df: its points are text, as in a CSV file; pass the table from sweep.cycles itself")
    count = np.size(df["points"].iloc[0][0]) if len(df) else 1
    known = list(df.attrs.get("variables") or (["x"] if count == 1 else [f"x{k + 1}" for k in range(count)]))
    if not names and "multipliers" not in df:
        raise JobError(f"df: expected a table from {_SOURCE}")
    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE if names else canvas.MAP_SIZE)
    colour = palette.INK if palette.is_grey() else _UNSTABLE
    if names:
        shown = fields.choice(variable, "variable", known) if variable else _shown(ax, "y", known, known[0])
        keys = _draw_lines(ax, df, names[0], known, shown, colour)
    else:
        second = known[1] if len(known) > 1 else f"{known[0]}[-1]"
        keys = _draw_points(
            ax, df, known, _shown(ax, "x", known, known[0]), _shown(ax, "y", known, second), colour
        )
    canvas.add_legend(ax, keys)
    return ax


def _shown(ax: Axes, side: labels.Side, known: list[str], default: str) -> str:
    """The variable along a side. Axes of the user's own may say anything there."""
    name = labels.name_on(ax, side)
    if name == "yield":
        raise JobError("ax: it shows the yield, and a table of cycles holds only states")
    return name if origin_and_delay(name)[0] in known else default


def _values(df: pd.DataFrame, known: list[str], name: str) -> Floats:
    """A variable or one of its histories on cycles of one period, as (cycle, step)."""
    origin, delay = origin_and_delay(name)
    points = np.reshape(df["points"].tolist(), (len(df), -1, len(known)))
    return np.roll(points[..., known.index(origin)], delay, axis=1)


def _draw_points(ax: Axes, df: pd.DataFrame, known: list[str], x: str, y: str, colour: str) -> list[Line2D]:
    prepare(ax, df, x, y)
    keys = {}
    for _, family in df[~df["stable"]].groupby("period"):
        rank = min(family["period"].iloc[0], len(_MARKERS))
        look: dict[str, Any] = HOLLOW | {"marker": _MARKERS[rank - 1], "markersize": 4, "color": colour}
        ax.plot(*(_values(family, known, name).ravel() for name in (x, y)), **look)
        label = f"unstable, period {rank}" + " or more" * int(rank == len(_MARKERS))
        keys[label] = Line2D([], [], label=label, **look)
    return list(keys.values())


def _draw_lines(
    ax: Axes, df: pd.DataFrame, axis: str, known: list[str], shown: str, colour: str
) -> list[Line2D]:
    prepare(ax, df, axis, shown)
    style: dict[str, Any] = DASHED | {"color": colour, "linewidth": 0.9}
    df = df.assign(**{" place": np.unique(df[axis], return_inverse=True)[1]})
    # A cycle keeps its word for as long as it is unstable, and with one variable the sign of its multiplier.
    signs = [] if "multipliers" in df else [df["multiplier"] > 0]
    for _, family in df[~df["stable"]].groupby(["period", "word", *signs]):
        values = {name: np.sort(_values(family, known, name)) for name in dict.fromkeys([shown, *known])}
        for run in _runs(family, np.hstack(list(values.values()))):
            marker = "." if len(run) == 1 else ""
            ax.plot(family[axis].to_numpy()[run], values[shown][run], marker=marker, markersize=2, **style)
    return [] if df["stable"].all() else [Line2D([], [], label="unstable cycle", **style)]


def _runs(family: pd.DataFrame, points: Floats) -> list[list[int]]:
    """The rows of each cycle, joined from each axis value to the next."""
    runs: list[list[int]] = []
    open_ends: dict[int, list[list[int]]] = {}
    for place, members in sorted(family.groupby(" place").indices.items()):
        earlier = open_ends.get(place - 1, [])
        partners = _partners(points[[run[-1] for run in earlier]], points[members])
        open_ends[place] = [earlier[partners[new]] if new in partners else [] for new in range(len(members))]
        runs += [run for run in open_ends[place] if not run]
        for run, member in zip(open_ends[place], members, strict=True):
            run.append(member)
    return runs


def _partners(earlier: Floats, later: Floats) -> dict[int, int]:
    """For each later cycle that has one, the earlier cycle such that each is the other's nearest."""
    if not len(earlier):
        return {}
    distances = np.linalg.norm(later[:, None] - earlier, axis=2)
    return {new: old for new, old in enumerate(distances.argmin(axis=1)) if distances[:, old].argmin() == new}
