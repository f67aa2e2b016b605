"""Bifurcation curves over a parameter plane, and unstable cycles over an orbit diagram."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.legend import Legend
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from sweep.arrays import Floats
from sweep.errors import JobError
from sweep.plot import canvas, labels, palette

_COLOURS = {"fold": "#d7191c", "flip": "#1f3fd1", "border_collision": palette.INK, "crisis": "#9c1ab1"}
_UNSTABLE = "#d7191c"
# A white casing keeps a line visible on every colour of a regime map.
_SOLID: dict[str, Any] = {
    "linewidth": 1.2,
    "zorder": 3.1,
    "path_effects": [withStroke(linewidth=2.2, foreground="w")],
}
_DASHED: dict[str, Any] = {
    "linewidth": 0.7,
    "linestyle": (0, (5, 3)),
    "zorder": 3,
    "path_effects": [withStroke(linewidth=1.3, foreground="w", alpha=0.7)],
}


def curves(df: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw a table from `sweep.curves`: coloured by kind, and dashed where no attractor is involved.

    Axes that hold a regime map keep their limits, their orientation and their legend. To draw fewer curves,
    select rows first, as in `df[df.observable]`.
    """
    from sweep.bifurcation.tables import CURVE_COLUMNS  # here, or every picture would wait for SciPy

    names = _axis_names(df, list(CURVE_COLUMNS), 2, "sweep.curves")
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    if labels.name_on(ax, "x") == names[1] or labels.name_on(ax, "y") == names[0]:
        names.reverse()
    _prepare(ax, *names)
    for stretch, observable in _stretches(df):
        colour = _COLOURS[stretch["kind"].iloc[0]]
        ax.plot(*stretch[names].to_numpy().T, color=colour, **(_SOLID if observable else _DASHED))
    kinds = [kind for kind in _COLOURS if (df["kind"] == kind).any()]
    keys = [Line2D([], [], color=_COLOURS[kind], label=kind.replace("_", " "), **_SOLID) for kind in kinds]
    if not df["observable"].all():
        keys.append(Line2D([], [], color="0.35", label="not observable", **_DASHED))
    _add_legend(ax, keys, canvas.BELOW)
    return ax


def cycles(df: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw the unstable cycles in a table from `sweep.cycles` along one axis, as dashed lines.

    Axes that hold an orbit diagram keep their limits and their legend.
    """
    from sweep.bifurcation.tables import CYCLE_COLUMNS

    (name,) = _axis_names(df, list(CYCLE_COLUMNS), 1, "sweep.cycles along one axis")
    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    _prepare(ax, name, "x")
    style: dict[str, Any] = _DASHED | {"color": _UNSTABLE, "linewidth": 0.9}
    for branch in _unstable_branches(df, name):
        ax.plot(branch[:, 0], branch[:, 1:], marker="." if len(branch) == 1 else "", markersize=2, **style)
    keys = [] if df["stable"].all() else [Line2D([], [], label="unstable cycle", **style)]
    is_in_a_stack = len(ax.get_shared_x_axes().get_siblings(ax)) > 1  # where below lies the next panel
    _add_legend(ax, keys, canvas.INSIDE if is_in_a_stack else canvas.BELOW)
    return ax


def _axis_names(df: pd.DataFrame, columns: Sequence[str], count: int, source: str) -> list[str]:
    """The first columns that are not the table's own; the user may have added more."""
    present = list(df.columns) if isinstance(df, pd.DataFrame) else []
    names = [name for name in present if name not in columns and not str(name).startswith("Unnamed: ")]
    if len(names) < count or not set(columns) <= set(present):
        raise JobError(f"df: expected a table from {source}")
    return names[:count]


def _prepare(ax: Axes, x: str, y: str) -> None:
    """Keep the view of Axes that show something already, and label those that do not."""
    if ax.has_data():
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
    else:
        ax.xaxis.set_label_text(ax.get_xlabel() or x, **canvas.PLAIN)
        ax.yaxis.set_label_text(ax.get_ylabel() or y, **canvas.PLAIN)


def _add_legend(ax: Axes, keys: list[Line2D], placing: dict[str, Any]) -> None:
    """Add a legend. One that is there already stays, and stays the Axes' own."""
    earlier = ax.get_legend()
    legend = canvas.add_legend(ax, keys, **placing)
    if isinstance(earlier, Legend) and legend:
        ax.legend_ = earlier
        ax.add_artist(legend).set_clip_on(False)


def _stretches(df: pd.DataFrame) -> Iterator[tuple[pd.DataFrame, bool]]:
    """Runs of rows to join in one style. A dashed run reaches to the solid ones beside it."""
    # Where rows have been taken out of a curve, its line must break.
    skips = np.diff(df.index) != 1 if pd.api.types.is_integer_dtype(df.index) else False
    breaks = np.flatnonzero((np.diff(df["curve"]) != 0) | skips) + 1
    for start, stop in pairwise([0, *breaks, len(df)] if len(df) else []):
        curve = df.iloc[start:stop]
        flags = curve["observable"].to_numpy(bool)
        for first, last in pairwise([0, *(np.flatnonzero(np.diff(flags)) + 1), len(curve)]):
            reach = 0 if flags[first] else 1
            yield curve.iloc[max(first - reach, 0) : last + reach], flags[first]


def _unstable_branches(df: pd.DataFrame, name: str) -> Iterator[Floats]:
    """Unstable cycles joined from each axis value to the next, as rows of (axis value, sorted points)."""
    df = df.assign(place=np.unique(df[name], return_inverse=True)[1])
    # A cycle keeps its word and the sign of its multiplier for as long as it is unstable.
    for _, family in df[~df["stable"]].groupby(["period", "word", df["multiplier"] > 0]):
        rows = np.column_stack([family[name], np.sort(family["points"].tolist())])
        branches: list[list[int]] = []
        open_ends: dict[int, list[list[int]]] = {}
        for place, members in sorted(family.groupby("place").indices.items()):
            earlier = open_ends.get(place - 1, [])
            partners = _partners(rows[[branch[-1] for branch in earlier], 1:], rows[members, 1:])
            open_ends[place] = [
                earlier[partners[new]] if new in partners else [] for new in range(len(members))
            ]
            branches += [branch for branch in open_ends[place] if not branch]
            for branch, member in zip(open_ends[place], members, strict=True):
                branch.append(member)
        yield from (rows[branch] for branch in branches)


def _partners(earlier: Floats, later: Floats) -> dict[int, int]:
    """For each later cycle that has one, the earlier cycle such that each is the other's nearest."""
    if not len(earlier):
        return {}
    distances = np.linalg.norm(later[:, None] - earlier, axis=2)
    return {new: old for new, old in enumerate(distances.argmin(axis=1)) if distances[:, old].argmin() == new}
