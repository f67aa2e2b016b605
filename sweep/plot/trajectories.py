"""Single orbits at one point of parameter space: cobweb, time series and phase portrait."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_hex
from matplotlib.lines import Line2D
from matplotlib.patheffects import Normal, Stroke
from matplotlib.ticker import MaxNLocator

from sweep.analysis.attractors import group, needed
from sweep.analysis.orbit import orbit
from sweep.analysis.results import job_at, job_with, start_values
from sweep.arrays import Array, Floats
from sweep.backends import devices
from sweep.errors import JobError
from sweep.job import Job, JobLike, as_job, fields
from sweep.measure import measure, trace
from sweep.plot import canvas, palette
from sweep.regime import Regime

MOST_STARTS = 8
_GRAPH_POINTS, _HALVINGS = 4001, 40
_HUGE = 1e100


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
    point = _Point.of(source, values)
    if len(point.job.model.variables) > 1:
        raise JobError("cobweb: the map has several variables; draw a time series or a portrait")
    (name,) = point.job.model.variables
    iterate = fields.integer(fields.plain(iterate), "iterate", 1, 1024)
    steps = fields.integer(fields.plain(steps), "steps", 0, 10**6)
    runs = point.orbits(max(steps, 16) * iterate)
    low, high = _span(point.job, runs) if limits is None else canvas.checked_limits(limits)

    ax = canvas.axes_or_new(ax, (7.6, 5.6))
    power = str(iterate).translate(str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")) * (iterate > 1)
    ax.axline((low, low), slope=1, color="0.55", lw=0.8, ls="--")
    keys: list[Artist] = [
        *ax.plot(
            *graph(point.job, low, high, iterate), color=palette.INK, lw=1.6, label=f"F{power}", zorder=3
        )
    ]
    for run in runs if steps else ():
        corners = np.repeat(_bounded(run[name].values)[::iterate][: steps + 1], 2)
        ax.plot(corners[:-1], corners[1:], color=_colour(run), lw=0.7, alpha=0.8)
        ax.plot(corners[steps:-1], corners[steps + 1 :], **_line_style(run))
        ax.plot(corners[0], corners[0], **_line_style(run, marker="o", ms=5, mfc="white", path_effects=[]))
        if 0 < run.attrs["period"] <= steps:
            ends = corners[-2 * run.attrs["period"] :]
            ax.plot(ends, ends, **_line_style(run, ls="", marker="o", ms=4, zorder=4, path_effects=[]))
    ax.set(xlim=(low, high), ylim=(low, high), aspect="equal")
    ax.set_xlabel(name, **canvas.PLAIN)
    ax.set_ylabel(f"F{power}({name})", **canvas.PLAIN)
    return point.finish(ax, keys + point.keys(runs if steps else []))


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
    point = _Point.of(source, values)
    model = point.job.model
    known = [*model.variables, *["yield"] * (model.harvest is not None)]
    variable = fields.choice(variable or known[0], "variable", known)
    runs = point.orbits(steps, harvest_from)
    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    keys, size = point.keys(runs), float(np.clip(300 / (steps + 1), 1.5, 4.5))
    has_catch = any("yield" in run and (run["yield"] > 0).any() for run in runs)
    for run in runs:
        times, heights = run["step"].values, _bounded(run[variable].values)
        ax.plot(times, heights, **_line_style(run, lw=0.8))
        fills = np.tile(_colour(run), (len(times), 1))
        if has_catch:
            caught = run["yield"].shift(step=int(variable != "yield")).values > 0
            fills[~caught] = 1
        ax.scatter(times, heights, s=size**2, c=fills, edgecolors=_outline(run), linewidths=0.7, zorder=3)
    for label, fill in (("catch", "0.3"), ("no catch", "white")) * has_catch:
        keys.append(Line2D([], [], ls="", marker="o", ms=5, mec="0.3", mfc=fill, label=label))
    if harvest_from:
        keys.append(ax.axvline(harvest_from, color="0.4", lw=0.8, ls=":", label="harvest begins"))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    ax.set_xlabel("step")
    ax.set_ylabel(variable, **canvas.PLAIN)
    return point.finish(ax, keys)


def portrait(
    source: JobLike | xr.Dataset,
    ax: Axes | None = None,
    *,
    variables: Sequence[str] | None = None,
    steps: int = 20_000,
    **values: float,
) -> Axes:
    """Draw the attractors of a map in the plane of two `variables`, by default its first two.

    Each orbit is drawn for `steps` after the job's transient. `source` and `values` are as for `cobweb`.
    """
    point = _Point.of(source, values)
    known = point.job.model.variables
    names = [fields.choice(name, "variables", known) for name in variables or known[:2]]
    if len(names) != 2:
        raise JobError("variables: a portrait needs two state variables; for one, draw a cobweb")
    steps = fields.integer(fields.plain(steps), "steps", 1, 10**7)
    job, runs = point.job, point.orbits(1)
    states = trace(job.model, job.fixed, point.starts, steps, skip=job.budget.transient).states
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE)
    for place, run in enumerate(runs):
        few = run.attrs["regime"] in ("periodic", "extinct")
        shown = states[-max(run.attrs["period"], 1) :] if few else states
        style = _line_style(run, ls="", marker="o", ms=6 if few else 1, mew=int(few), path_effects=[])
        if run.attrs["regime"] != "divergent":
            across, up = (_bounded(shown[:, known.index(name), place]) for name in names)
            ax.plot(across, up, **style, rasterized=not few)
    ax.set_xlabel(names[0], **canvas.PLAIN)
    ax.set_ylabel(names[1], **canvas.PLAIN)
    return point.finish(ax, point.keys(runs))


def graph(job: Job, low: float, high: float, iterate: int) -> tuple[Floats, Floats]:
    """Points on the graph of an iterate, with both ends of each jump and NaN between them."""

    def image(states: Floats) -> Floats:
        return _bounded(trace(job.model, job.fixed, states[None], 1, skip=iterate - 1).states[-1, 0])

    # Close in on the steeper half of every interval: a slope flattens out, and a jump stays.
    x = np.linspace(low, high, _GRAPH_POINTS)
    y = image(x)
    left, right = np.array([x[:-1], y[:-1]]), np.array([x[1:], y[1:]])
    for _ in range(_HALVINGS):
        middle = np.array([half := (left[0] + right[0]) / 2, image(half)])
        leftwards = abs(middle[1] - left[1]) > abs(right[1] - middle[1])
        left, right = np.where(leftwards, left, middle), np.where(leftwards, middle, right)
    jumps = np.flatnonzero(abs(right[1] - left[1]) > 1e-6 * (high - low))
    ends = np.stack([left[:, jumps], np.full((2, len(jumps)), np.nan), right[:, jumps]], axis=-1)
    x, y = np.insert(np.array([x, y]), np.repeat(jumps + 1, 3), ends.reshape(2, -1), axis=1)
    return x, y


@dataclass(frozen=True)
class _Point:
    """A job with no axes, and a few of its starts."""

    job: Job
    starts: Floats  # (variable, start)

    @classmethod
    def of(cls, source: JobLike | xr.Dataset, values: Mapping[str, float]) -> _Point:
        job = job_with(job_at(source) if isinstance(source, xr.Dataset) else as_job(source), values)
        if job.noise:
            raise JobError("noise: this picture is of deterministic orbits; draw sample_paths")
        for name in job.axes:
            raise JobError(f"{name}: this picture is of one point, so it needs one value of {name}")
        if isinstance(source, xr.Dataset) and not values:
            starts = start_values(source).reshape(len(job.model.variables), -1)
        else:
            starts = job.starts.values(np.arange(len(job.starts)), np.array(0), job.fixed)
        if starts.shape[1] == len(job.starts) and job.resolved()["initial"] == fields.plain(job.model.starts):
            starts = starts[:, _one_start_for_each_fate(job)]
        return cls(job, starts[:, np.unique(np.linspace(0, starts.shape[1] - 1, MOST_STARTS).astype(int))])

    def orbits(self, steps: int, harvest_from: int = 0) -> list[xr.Dataset]:
        names = self.job.model.variables
        jobs = (
            self.job.replace({"initial": dict(zip(names, start, strict=True))}) for start in self.starts.T
        )
        return [orbit(job, steps, harvest_from=harvest_from) for job in jobs]

    def keys(self, runs: Sequence[xr.Dataset]) -> list[Artist]:
        """One key for each way that the orbits end."""
        return list(
            {(fate := _fate(run)): Line2D([], [], label=fate, **_line_style(run)) for run in runs}.values()
        )

    def finish(self, ax: Axes, keys: Sequence[Artist]) -> Axes:
        canvas.set_title(ax, canvas.caption(self.job, self.job.fixed))
        canvas.add_legend(ax, keys)
        return ax


def _one_start_for_each_fate(job: Job) -> Array:
    """A catalogue model's starts are there to find attractors, so those that find no new one are clutter."""
    job = job.replace({"record": needed(job), "orbit.bands": False})
    (stored,) = measure(job, [(slice(None),)], devices()[0])
    fates = np.column_stack([stored["regime"], group(job, stored, job.fixed)])
    return np.sort(np.unique(fates, axis=0, return_index=True)[1])


def _span(job: Job, runs: Sequence[xr.Dataset]) -> tuple[float, float]:
    """Limits that hold the orbits, but for those that escape, and 0 if the state is a stock."""
    series = (
        run[job.model.variables[0]].values[: 2 if run.attrs["regime"] == "divergent" else None]
        for run in runs
    )
    states = _bounded(np.concatenate([*series, np.zeros(int(job.model.extinction))]))
    low, high = float(np.nanmin(states)), float(np.nanmax(states))
    margin = 0.08 * (high - low or abs(high) or 10)
    return (0.0 if low == 0 and job.model.extinction else low - margin), high + margin


def _bounded(values: Floats) -> Floats:
    """With NaN for what is too large to draw."""
    return np.where(abs(values) < _HUGE, values, np.nan)


def _fate(run: xr.Dataset) -> str:
    return f"period {run.attrs['period']}" if run.attrs["regime"] == "periodic" else str(run.attrs["regime"])


def _colour(run: xr.Dataset) -> Floats:
    regime = np.array(Regime[run.attrs["regime"].upper()], np.uint8)
    swatch = int(palette.swatches(regime, np.array(run.attrs["period"])))
    # Pure chaos-black could not be told from the graph of the map.
    return palette.colour(swatch, rank=int(swatch == Regime.CHAOTIC))


def _outline(run: xr.Dataset) -> str:
    """A darker edge, without which the pale colours are lost on white."""
    return to_hex(tuple(0.6 * _colour(run)[:3]))


def _line_style(run: xr.Dataset, **changes: Any) -> dict[str, Any]:
    width = changes.get("lw", 1.4 if run.attrs["regime"] == "periodic" else 0.7)
    edge = Stroke(linewidth=width + 0.6, foreground=_outline(run))
    return {
        "color": _colour(run),
        "mec": _outline(run),
        "lw": width,
        "path_effects": [edge, Normal()],
    } | changes
