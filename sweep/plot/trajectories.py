"""Single orbits at one point of parameter space: cobweb, time series and phase portrait."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patheffects import Normal, Stroke
from matplotlib.ticker import MaxNLocator

from sweep.analysis.orbit import orbit
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.formula.expression import history_name, origin_and_delay
from sweep.job import Job, JobLike, fields
from sweep.model import Model
from sweep.model.roles import HIDDEN_CLOCK
from sweep.plot import canvas, labels, styles
from sweep.plot.point import Course, Ending, bounded, graph, point_of, span_of, states_from
from sweep.regime import Regime

RAISED = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def cobweb(
    source: JobLike | xr.Dataset,
    ax: Axes | None = None,
    *,
    iterate: int = 1,
    steps: int = 100,
    limits: tuple[float, float] | None = None,
    **values: float,
) -> Axes:
    """Draw the graph of a one-variable map F, or of its `iterate`, with jumps left open, and orbits on it.

    `source` is a job, or a result selected down to one cell. `values` fix parameters or the start; without a
    start, up to 8 of the job's are drawn, and of a catalogue model's own starts one for each attractor.
    A start is a hollow dot, and the second half of its orbit is bold. `steps=0` draws no orbit.
    """
    job, endings = point_of(source, values)
    if len(job.model.variables) > 1:
        cause = (
            "several variables" if len(job.model.reported) > 1 else "a delay or a season, and so no one graph"
        )
        raise JobError(f"cobweb: the map has {cause}; draw a time series or a portrait")
    iterate = fields.integer(fields.plain(iterate), "iterate", 1, 1024)
    steps = fields.integer(fields.plain(steps), "steps", 0, 10**6)
    paths = [(ending, states_from(job, ending.start, max(steps, 16) * iterate)) for ending in endings]
    limits = (
        span_of(job, [Course(*path, path[1]) for path in paths])
        if limits is None
        else canvas.checked_limits(limits)
    )
    shown = [(ending, states[::iterate][: steps + 1]) for ending, states in paths if steps]
    courses = [Course(ending, states, states[steps // 2 :]) for ending, states in shown]

    ax = canvas.axes_or_new(ax, (7.6, 5.6))
    line = draw_cobweb(ax, job, courses, graph(job, *limits, iterate), limits, iterate)
    ax.set_aspect("equal")
    return canvas.finish_point(ax, job, [line, *_keys([course.ending for course in courses])])


def time_series(
    source: JobLike | xr.Dataset,
    ax: Axes | None = None,
    *,
    steps: int = 50,
    harvest_from: int = 0,
    variable: str | None = None,
    **values: float,
) -> Axes:
    """Draw a state variable, or "yield", against time. `source` and `values` are as for `cobweb`.

    In a harvested model, a dot is filled if the step that led to it took a catch.
    """
    job, endings = point_of(source, values)
    known = [*job.model.reported, *["yield"] * (job.model.harvest is not None)]
    variable = fields.choice(variable or known[0], "variable", known)
    runs = [orbit(_started_at(job, ending.start), steps, harvest_from=harvest_from) for ending in endings]
    if harvest_from:  # the steps without it may lead into another basin
        endings = [
            replace(ending, regime=Regime[run.attrs["regime"].upper()], period=run.attrs["period"], rank=0)
            for ending, run in zip(endings, runs, strict=True)
        ]
    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    keys = _keys(endings)
    has_catch = any("yield" in run and (run["yield"] > 0).any() for run in runs)
    for ending, run in zip(endings, runs, strict=True):
        caught = run["yield"].shift(step=int(variable != "yield")).values > 0 if has_catch else None
        draw_series(ax, ending, bounded(run[variable].values), caught)
    for label, fill in (("catch", "0.3"), ("no catch", "white")) * has_catch:
        keys.append(Line2D([], [], ls="", marker="o", ms=5, mec="0.3", mfc=fill, label=label))
    if harvest_from:
        keys.append(mark_harvest(ax, harvest_from))
    ax.xaxis.set_major_locator(MaxNLocator("auto", integer=True, steps=[1, 2, 5, 10]))
    labels.put(ax, "x", "step")
    labels.put(ax, "y", labels.of_name(job, variable), variable)
    return canvas.finish_point(ax, job, keys)


def portrait(
    source: JobLike | xr.Dataset,
    ax: Axes | None = None,
    *,
    variables: Sequence[str] | None = None,
    steps: int = 20_000,
    **values: float,
) -> Axes:
    """Draw the attractors of a map in the plane of two `variables`, by default its first two.

    "x[-1]" is x a step earlier, which a single stock with a delay or a season is drawn against.
    Each attractor is drawn for `steps`. `source` and `values` are as for `cobweb`.
    """
    job, endings = point_of(source, values)
    earlier = [history_name(name, 1) for name in job.model.reported]
    known = [name for name in dict.fromkeys([*job.model.variables, *earlier]) if name != HIDDEN_CLOCK]
    names = [fields.choice(name, "variables", known) for name in variables or usual_plane(job.model)]
    if len(names) != 2 or not (variables or len(job.model.variables) > 1):
        raise JobError("variables: a portrait needs two state variables; for one, draw a cobweb")
    steps = fields.integer(fields.plain(steps), "steps", 1, 10**7)
    paths = [(ending, states_from(job, ending.final, ending.period or steps)) for ending in endings]
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    draw_portrait(ax, job, [Course(*path, path[1]) for path in paths], names)
    return canvas.finish_point(ax, job, _keys(endings))


def usual_plane(model: Model) -> list[str]:
    first, *others = [name for name in model.reported if name not in model.clocks] or model.reported
    return [first, others[0]] if others else [history_name(first, 1), first]


def draw_cobweb(
    ax: Axes,
    job: Job,
    courses: Sequence[Course],
    curve: tuple[Floats, Floats],
    limits: tuple[float, float],
    iterate: int = 1,
) -> Line2D:
    """Returns the line of the graph, whose points are `curve`."""
    (name,), power = job.model.variables, str(iterate).translate(RAISED) * (iterate > 1)
    ax.axline((limits[0], limits[0]), slope=1, color="0.55", lw=0.8, ls="--")
    (line,) = ax.plot(*curve, color=styles.ink(), lw=1.6, label=f"F{power}", zorder=3)
    for course in courses:
        ending, way_in, settled = course.ending, np.repeat(course.approach, 2), np.repeat(course.settled, 2)
        ax.plot(way_in[:-1], way_in[1:], color=_outline(ending, 0.85), lw=0.6)
        ax.plot(settled[:-1], settled[1:], **_line_style(ending))
        ax.plot(way_in[0], way_in[0], **_line_style(ending, marker="o", ms=5, mfc="white", path_effects=[]))
        if 0 < ending.period < max(len(course.approach), len(course.settled)):
            states = course.settled if len(course.settled) > ending.period else course.approach
            cycle = states[-ending.period :, 0]
            ax.plot(cycle, cycle, **_line_style(ending, ls="", marker="o", ms=4, zorder=4, path_effects=[]))
    ax.set(xlim=limits, ylim=limits)
    label = labels.of_name(job, name)
    labels.put(ax, "x", label, name)
    labels.put(ax, "y", f"F{power}({label if ' ' not in label else name})")
    return line


def draw_series(ax: Axes, ending: Ending, heights: Floats, caught: Array | None = None) -> None:
    """A dot is hollow where `caught` is false."""
    steps, fills = np.arange(len(heights)), np.tile(ending.colour, (len(heights), 1))
    if caught is not None:
        fills[~caught] = 1
    size = np.clip(0.75 * 72 * ax.bbox.width / canvas.figure_of(ax).dpi / len(heights), 1.5, 4.5)
    ax.plot(steps, heights, **_line_style(ending, lw=0.7))
    ax.scatter(steps, heights, s=size**2, c=fills, edgecolors=_outline(ending), linewidths=0.7, zorder=3)


def mark_harvest(ax: Axes, first_step: int) -> Line2D:
    return ax.axvline(first_step, color="0.4", lw=0.8, ls=":", label="harvest begins")


def draw_portrait(ax: Axes, job: Job, courses: Sequence[Course], names: Sequence[str]) -> None:
    for course in courses:
        ending = course.ending
        if ending.regime == Regime.DIVERGENT:
            continue
        is_few = ending.regime in (Regime.PERIODIC, Regime.EXTINCT)
        shown = slice(-max(ending.period, 1) if is_few else 0, None)
        across, up = (_series(job.model, course.settled, name)[shown] for name in names)
        style = _line_style(
            ending, ls="", marker="o", ms=6 if is_few else 1, mew=int(is_few), path_effects=[]
        )
        ax.plot(across, up, **style, rasterized=not is_few)
    for side, name in zip(labels.SIDES, names, strict=True):
        origin, delay = origin_and_delay(name)
        ago = {0: "", 1: ", a step earlier"}.get(delay, f", {delay} steps earlier")
        labels.put(ax, side, labels.of_name(job, origin) + ago, name)


def _series(model: Model, states: Floats, name: str) -> Floats:
    """From the second step on, so that every variable has a value one step earlier."""
    if name in model.variables:
        return states[1:, model.variables.index(name)]
    return states[:-1, model.variables.index(origin_and_delay(name)[0])]


def _started_at(job: Job, state: Floats) -> Job:
    pairs = zip(job.model.variables, state, strict=True)
    return job.replace({"initial": {name: value for name, value in pairs if name != HIDDEN_CLOCK}})


def _keys(endings: Sequence[Ending]) -> list[Artist]:
    """One for each attractor, or other way to end."""
    named = {ending.name + f", no. {ending.rank + 1}" * (ending.rank > 0): ending for ending in endings}
    return [Line2D([], [], label=name, **_line_style(ending)) for name, ending in named.items()]


def _outline(ending: Ending, brightness: float = 0.6) -> str:
    """A darker edge, without which the pale colours are lost on white."""
    return to_hex(tuple(brightness * ending.colour[:3]))


def _line_style(ending: Ending, **changes: Any) -> dict[str, Any]:
    width = changes.get("lw", 1.4 if ending.period else 0.7)
    edge = Stroke(linewidth=width + 0.6, foreground=_outline(ending))
    return {
        "color": ending.colour,
        "mec": _outline(ending),
        "lw": width,
        "path_effects": [edge, Normal()],
    } | changes
