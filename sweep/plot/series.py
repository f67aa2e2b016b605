"""Time series that are not those of a plain map: sample paths, and flows in continuous time."""

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from sweep.analysis import fisheries
from sweep.analysis.orbit import orbit
from sweep.analysis.results import parameters_of
from sweep.arrays import runs_of
from sweep.errors import JobError
from sweep.job import Job, JobLike, as_job, fields
from sweep.plot import canvas, labels, palette, styles
from sweep.plot.point import bounded
from sweep.plot.trajectories import mark_harvest
from sweep.store import job_of

# Those of Okabe and Ito, which colour-blind readers can tell apart, and a grey.
COLOURS = ("#0072b2", "#e69f00", "#009e73", "#d55e00", "#cc79a7", "#56b4e9", "#1a1a1a", "#8a8a8a")


def series_colour(number: int) -> str:
    return palette.line(number) if palette.is_grey() else COLOURS[number % len(COLOURS)]


def sample_paths(
    source: JobLike | xr.Dataset,
    ax: Axes | None = None,
    *,
    replicates: int = 5,
    steps: int | None = None,
    harvest_from: int = 0,
    variable: str | None = None,
    **values: float,
) -> Axes:
    """Draw a state variable or "yield" in the first `replicates` of a noisy job, by default over its `steps`.

    `source` is a job, or a result selected down to one cell. `values` fix parameters or the start.
    """
    job, values = _job_and_values(source, values)
    if not job.noise:
        raise JobError("sample_paths: the job has no [noise] table; draw a time series")
    variable = fields.choice(variable or job.model.reported[0], "variable", (*job.model.reported, "yield"))
    steps = job.noise.steps if steps is None else steps
    replicates = fields.integer(fields.plain(replicates), "replicates", 1, 10**4)
    paths = orbit(job, steps, harvest_from=harvest_from, replicates=replicates, **values)  # type: ignore[arg-type]

    ax = canvas.axes_or_new(ax, (9.5, 4.8))
    heights = bounded(paths[variable].values)
    for replicate, path in enumerate(heights.T):
        opacity = max(min(1, 8 / replicates), 0.1)
        ax.plot(paths["step"], path, lw=0.9, color=series_colour(replicate), alpha=opacity)
    keys: list[Artist] = []
    # A replicate that has ended is 0 from then on. One with a delay may pass through 0 and live.
    is_zero = np.all([paths[name] == 0 for name in job.model.reported], axis=0)
    ends = np.logical_and.accumulate(is_zero[::-1])[::-1]
    if (job.model.extinction or job.model.extinct_when) and ends.any():
        when = ends.argmax(axis=0)[ends.any(axis=0)]
        keys += ax.plot(when, 0 * when, "x", color=styles.ink(), label="extinction", zorder=3)
    if harvest_from:
        keys.append(mark_harvest(ax, harvest_from))
    ax.xaxis.set_major_locator(MaxNLocator(integer=True))
    labels.put(ax, "x", "step")
    labels.put(ax, "y", labels.of_name(job, variable), variable)
    return canvas.finish_point(ax, job_of(paths), keys)


def flow(
    source: JobLike | xr.Dataset, ax: Axes | None = None, *, duration: float = 10, **values: float
) -> Axes:
    """Draw the stock of `on_off_hybrid` or `on_off_sliding` in continuous time, shaded while it is fished.

    `source` and `values` are as for `sample_paths`.
    """
    job, values = _job_and_values(source, values)
    path = fisheries.flow(job, duration, points=4001, **values)  # type: ignore[arg-type]
    times, fixed = path["time"].values, job_of(path).fixed
    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    threshold, fishing = ("0.4", "0.9") if palette.is_grey() else (COLOURS[3], "#d9ecf8")
    keys: list[Artist] = [*ax.plot(times, path["x"], color=styles.ink(), lw=1.4, label="stock")]
    keys.append(ax.axhline(fixed["B"], color=threshold, lw=0.9, ls="--", label="threshold B"))
    is_fished = np.diff(path["catch"].values) > 0
    spans = times[runs_of(is_fished)]
    keys += [ax.axvspan(*span, color=fishing, lw=0, zorder=0, label="fishing") for span in spans][:1]
    if job.model.name == "on_off_hybrid" and (count := int(duration / fixed["dt"])) <= 200:
        decisions = orbit(job_of(path), count)["x"]
        ax.plot(decisions["step"] * fixed["dt"], decisions, "o", color=styles.ink(), ms=3.5)
        keys.append(Line2D([], [], ls="", marker="o", color=styles.ink(), label="decision"))
    ax.set(xlabel="time", xlim=(0, duration))
    labels.put(ax, "y", labels.of_name(job, "x"), "x")
    ax.set_ylim(bottom=0)
    return canvas.finish_point(ax, job_of(path), keys)


def _job_and_values(source: JobLike | xr.Dataset, values: dict[str, float]) -> tuple[Job, dict[str, float]]:
    """A result keeps its whole job, whose grid gives a cell its random numbers."""
    if not isinstance(source, xr.Dataset):
        return as_job(source), values
    job, parameters = job_of(source), parameters_of(source)
    return job, {name: parameters[name].item() for name in job.axes if parameters[name].size == 1} | values
