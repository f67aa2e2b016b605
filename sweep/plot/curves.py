"""Bifurcation curves over a parameter plane."""

from collections.abc import Iterator, Sequence
from itertools import groupby, pairwise
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.patheffects import withStroke

from sweep.arrays import Array
from sweep.errors import JobError
from sweep.plot import canvas, labels, palette


class _Style(NamedTuple):
    label: str
    colour: str
    marker: str  # strung along the line, where there are no colours


# By kind and subtype. A subtype that is not here is drawn as its kind.
_STYLES = {
    ("fold", ""): _Style("fold", "#d7191c", ""),
    ("fold", "transcritical"): _Style("transcritical", "#8c510a", "1"),
    ("fold", "pitchfork"): _Style("pitchfork", "#f46d43", "2"),
    ("flip", ""): _Style("flip", "#1f3fd1", "|"),
    ("flip", "subcritical"): _Style("subcritical flip", "#00a6d6", "+"),
    ("neimark_sacker", ""): _Style("Neimark\N{EN DASH}Sacker", "#00701a", "o"),
    ("neimark_sacker", "subcritical"): _Style("subcritical Neimark\N{EN DASH}Sacker", "#6fbf00", "h"),
    ("border_collision", ""): _Style("border collision", palette.INK, "s"),
    ("border_collision", "persistence"): _Style("persistence BCB", "#6b6b6b", "_"),
    ("border_collision", "fold"): _Style("fold BCB", "#6e0014", "v"),
    ("border_collision", "period_doubling"): _Style("period-doubling BCB", "#0a1160", "^"),
    ("border_collision", "period_doubling_subcritical"): _Style(
        "subcritical period-doubling BCB", "#007c80", "<"
    ),
    ("border_collision", "existence"): _Style("existence BCB", "#3d2b1f", "d"),
    ("border_collision", "period_adding"): _Style("period-adding BCB", "#e0218a", ">"),
    ("border_collision", "period_increment"): _Style("period-increment BCB", "#9a7d00", "p"),
    ("crisis", ""): _Style("crisis", "#9c1ab1", "x"),
}
# The label, marker and size of each point of codimension two.
_POINTS = {
    "cusp": ("cusp", "v", 5),
    "1:1": ("1:1 resonance", "o", 4.5),
    "1:2": ("1:2 resonance", "d", 5),
    "1:3": ("1:3 resonance", "^", 5),
    "1:4": ("1:4 resonance", "s", 4.5),
    "fold_flip": ("fold-flip", "X", 5.5),
    "fold_neimark_sacker": ("fold with Neimark\N{EN DASH}Sacker", "<", 5),
    "flip_neimark_sacker": ("flip with Neimark\N{EN DASH}Sacker", ">", 5),
    "double_neimark_sacker": ("double Neimark\N{EN DASH}Sacker", "P", 5.5),
    "degenerate": ("degenerate point", "*", 7),
    "border": ("point on a border", ".", 5),
}
# A white casing keeps a line visible on every colour of a regime map.
_SOLID: dict[str, Any] = {
    "linewidth": 1.2,
    "zorder": 3.1,
    "path_effects": [withStroke(linewidth=2.2, foreground="w")],
}
DASHED: dict[str, Any] = {
    "linewidth": 0.7,
    "linestyle": (0, (5, 3)),
    "zorder": 3,
    "path_effects": [withStroke(linewidth=1.3, foreground="w", alpha=0.7)],
}
HOLLOW: dict[str, Any] = {"linestyle": "", "markerfacecolor": "w", "markeredgewidth": 0.8, "zorder": 3.2}


def curves(df: pd.DataFrame, ax: Axes | None = None) -> Axes:
    """Draw a table from `sweep.curves`: coloured by kind and subtype, and dashed where not observable.

    Points of codimension two are marked. Axes that hold a regime map keep their limits and their orientation,
    and their legend gains the curves. To draw less, select rows first, as in `df[df.observable]`, or drop the
    column `subtype` or `point`.
    """
    from sweep.bifurcation.tables import CURVE_COLUMNS, DETAILS  # here, or every picture would wait for SciPy

    present = list(df.columns) if isinstance(df, pd.DataFrame) else []
    details = {name: f"{name}_" if f"{name}_" in present else name for name in DETAILS}
    names = axis_names(df, list(CURVE_COLUMNS), list(details.values()), "sweep.curves")[:2]
    if len(names) < 2:
        raise JobError("df: expected a table from sweep.curves")
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    if labels.name_on(ax, "x") == names[1] or labels.name_on(ax, "y") == names[0]:
        names.reverse()
    prepare(ax, df, *names)
    # Read back from a CSV file, an empty cell is NaN.
    subtypes, points = df.reindex(columns=list(details.values())).astype(object).fillna("").to_numpy(str).T
    places, keys = df[names].to_numpy(float), {}
    for rows, style, observable in _stretches(df, subtypes, points):
        look = _look(style) | (_SOLID if observable else DASHED)
        ax.plot(*places[rows].T, **look, markevery=0.08 if palette.is_grey() else None)
        keys[style] = Line2D([], [], label=style.label, **_look(style), **_SOLID)
    legend = [keys[style] for style in _STYLES.values() if style in keys]
    if not df["observable"].all():
        legend.append(Line2D([], [], color="0.35", label="not observable", **DASHED))
    for name, (label, marker, size) in _POINTS.items():
        if (chosen := points == name).any():
            look = HOLLOW | {"marker": marker, "markersize": size, "color": palette.INK}
            ax.plot(*places[chosen].T, **look)
            legend.append(Line2D([], [], label=label, **look))
    canvas.add_legend(ax, legend)
    return ax


def axis_names(df: pd.DataFrame, needed: Sequence[str], optional: Sequence[str], source: str) -> list[str]:
    """The columns that are not the table's own. The axes are the first; the user may have added more."""
    if not isinstance(df, pd.DataFrame) or not set(needed) <= set(df.columns):
        raise JobError(f"df: expected a table from {source}")
    return [
        name
        for name in df.columns
        if name not in (*needed, *optional) and not str(name).startswith("Unnamed: ")
    ]


def prepare(ax: Axes, df: pd.DataFrame, x: str, y: str) -> None:
    """Keep the view of Axes that show something already, and label those that do not."""
    if ax.has_data():
        ax.set(xlim=ax.get_xlim(), ylim=ax.get_ylim())
        return
    words = df.attrs.get("labels", {})
    if not ax.get_xlabel():
        labels.put(ax, "x", words.get(x) or labels.escaped(str(x)), x)
    if not ax.get_ylabel():
        labels.put(ax, "y", words.get(y) or labels.escaped(str(y)), y)


def _look(style: _Style) -> dict[str, Any]:
    if palette.is_grey():
        return {"color": palette.INK, "marker": style.marker, "markersize": 3.5, "markeredgewidth": 0.7}
    return {"color": style.colour}


def _stretches(df: pd.DataFrame, subtypes: Array, points: Array) -> Iterator[tuple[slice, _Style, bool]]:
    """Runs of rows to join in one style. A dashed run reaches to the solid ones beside it."""
    # Where rows have been taken out of a curve, its line must break.
    skips = np.diff(df.index) != 1 if pd.api.types.is_integer_dtype(df.index) else False
    breaks = np.flatnonzero((np.diff(df["curve"]) != 0) | skips) + 1
    kinds, flags = df["kind"].to_numpy(), df["observable"].to_numpy(bool)
    for start, stop in pairwise([0, *breaks, len(df)] if len(df) else []):
        # A special point may have no subtype of its own, and is drawn with its neighbour's.
        own = pd.Series(subtypes[start:stop], dtype=object).where(points[start:stop] == "").ffill().bfill()
        styles = [_STYLES.get((kinds[start], subtype)) or _STYLES[kinds[start], ""] for subtype in own]
        first = start
        for (style, observable), run in groupby(zip(styles, flags[start:stop], strict=True)):
            last = first + len(list(run))
            goes_on = last < stop and (not observable or flags[last])
            yield slice(max(first - (not observable), start), last + goes_on), style, observable
            first = last
