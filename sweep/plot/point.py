"""What the starts of one point of parameter space lead to."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from threading import Event

import numpy as np
import xarray as xr

from sweep.analysis.attractors import group
from sweep.analysis.results import job_with, selected_job, start_values
from sweep.analysis.stored import final_states
from sweep.arrays import Floats, evenly_chosen
from sweep.backends import devices
from sweep.errors import JobError
from sweep.job import Job, JobLike, fields
from sweep.measure import measure_chosen, trace
from sweep.model.branches import is_jump
from sweep.plot import palette
from sweep.regime import Regime
from sweep.store import job_of

MOST_STARTS = 8
_GRAPH_POINTS, _HALVINGS = 4001, 40
_HUGE = 1e100  # Matplotlib's own arithmetic overflows on larger numbers


@dataclass(frozen=True)
class Ending:
    """How the orbit of one start ends."""

    start: Floats  # the whole state
    final: Floats
    regime: Regime
    period: int
    rank: int = 0  # among the point's attractors of one colour
    leader: int = 0  # the first start that ends the same way
    lyapunov: float = math.nan
    mean_yield: float = math.nan

    @property
    def name(self) -> str:
        return f"period {self.period}" if self.period else self.regime.name.lower()

    @property
    def colour(self) -> Floats:
        swatch = int(palette.swatches(np.array(self.regime, np.uint8), np.array(self.period)))
        # Chaos takes its second shade, as its first is the black of the map's graph.
        return palette.colour(swatch, self.rank + (self.regime == Regime.CHAOTIC))


@dataclass(frozen=True)
class Course:
    """The stretches of an orbit that are drawn, each of shape (step, variable)."""

    ending: Ending
    approach: Floats  # from the start
    settled: Floats  # on the attractor, or else the last of the way to its end


def endings_of(job: Job, starts: Floats, backend: str = "auto", cancel: Event | None = None) -> list[Ending]:
    """`job` has no axes, and `starts` is of shape (variable, start)."""
    job = Job({section: job[section] for section in job if section != "record"}).replace(
        {"orbit.bands": False}
    )
    starts = starts.clip(min=0 if job.model.growth else -np.inf)
    found = measure_chosen(job, np.zeros(starts.shape[1], int), devices(backend)[0], cancel, starts)
    finals = found.pop("state")
    found |= {f"{name}_final": values for name, values in zip(job.model.variables, finals, strict=True)}
    swatches = palette.swatches(found["regime"], found["period"]).tolist()
    endings: list[Ending] = []
    firsts: dict[tuple[int, int], tuple[int, int]] = {}
    counts: Counter[int] = Counter()
    for place, fate in enumerate(zip(swatches, group(job, found, job.fixed).tolist(), strict=True)):
        if fate not in firsts:
            firsts[fate] = counts[fate[0]], place
            counts[fate[0]] += 1
        regime, period = Regime(found["regime"][place]), int(found["period"][place])
        numbers = (
            float(found[name][place]) if name in found else math.nan for name in ("lyapunov", "mean_yield")
        )
        endings.append(Ending(starts[:, place], finals[:, place], regime, period, *firsts[fate], *numbers))
    return endings


def own_starts(job: Job) -> Floats:
    return job.starts.values(np.arange(len(job.starts)), np.array(0), job.fixed)


def point_of(source: JobLike | xr.Dataset, values: Mapping[str, float]) -> tuple[Job, list[Ending]]:
    """The job at one point, and how a few of its starts end."""
    job = selected_job(source)
    if job.noise:
        raise JobError("noise: this picture is of deterministic orbits; draw sample_paths")
    job = job_with(job, values)
    for name in job.axes:
        raise JobError(f"{name}: this picture is of one point, so it needs one value of {name}")
    if isinstance(source, xr.Dataset) and not values:
        # A followed cell began where its neighbour ended, so the job's starts say nothing about it.
        of_cell = final_states if job_of(source).follow else start_values
        starts = of_cell(source).reshape(len(job.model.variables), -1)
    else:
        starts = own_starts(job)
    # A catalogue model's starts are there to find attractors, so those that find no new one are clutter.
    if starts.shape[1] == len(job.starts) and job.resolved()["initial"] == fields.plain(job.model.starts):
        endings = [ending for place, ending in enumerate(endings_of(job, starts)) if ending.leader == place]
        return job, endings[:MOST_STARTS]
    return job, endings_of(job, starts[:, evenly_chosen(starts.shape[1], MOST_STARTS)])


def states_from(job: Job, state: Floats, steps: int, backend: str = "auto") -> Floats:
    """Of shape (step, variable), with NaN for what is too large to draw."""
    return bounded(trace(job.model, job.fixed, state[:, None], steps, backend=backend).states[..., 0])


def bounded(values: Floats) -> Floats:
    return np.where(abs(values) < _HUGE, values, np.nan)


def span_of(job: Job, courses: Sequence[Course]) -> tuple[float, float]:
    """Limits of the first variable that hold the orbits that do not escape, and 0 if it is a stock."""
    series = [
        states[:, 0]
        for course in courses
        for states in (
            [course.approach[:2]]
            if course.ending.regime == Regime.DIVERGENT
            else [course.approach, course.settled]
        )
    ]
    states = np.concatenate([*series, np.zeros(int(job.model.extinction))])
    low, high = (float(np.nan_to_num(extreme.reduce(states))) for extreme in (np.fmin, np.fmax))
    margin = 0.07 * (high - low or abs(high) or 10)
    return (0.0 if low == 0 and job.model.extinction else low - margin), high + margin


def graph(job: Job, low: float, high: float, iterate: int) -> tuple[Floats, Floats]:
    """Points on the graph of an iterate, with both ends of each jump and NaN between them."""

    def image(states: Floats) -> Floats:
        return bounded(trace(job.model, job.fixed, states[None], 1, skip=iterate - 1).states[-1, 0])

    # Close in on the steeper half of every interval: a slope flattens out, and a jump stays.
    x = np.linspace(low, high, _GRAPH_POINTS)
    y = image(x)
    left, right = np.array([x[:-1], y[:-1]]), np.array([x[1:], y[1:]])
    for _ in range(_HALVINGS):
        middle = np.array([half := (left[0] + right[0]) / 2, image(half)])
        leftwards = abs(middle[1] - left[1]) > abs(right[1] - middle[1])
        left, right = np.where(leftwards, left, middle), np.where(leftwards, middle, right)
    jumps = np.flatnonzero(is_jump(left[1], right[1], high - low))
    ends = np.stack([left[:, jumps], np.full((2, len(jumps)), np.nan), right[:, jumps]], axis=-1)
    x, y = np.insert(np.array([x, y]), np.repeat(jumps + 1, 3), ends.reshape(2, -1), axis=1)
    return x, y
