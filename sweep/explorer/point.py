"""What the starts of one point of parameter space lead to."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event

import numpy as np
import xarray as xr

from sweep.analysis.attractors import leaders
from sweep.analysis.results import start_values
from sweep.arrays import Array, Floats
from sweep.engine.running import in_memory
from sweep.engine.threads import Threads
from sweep.job import Job
from sweep.measure import trace
from sweep.model.branches import cycle_word
from sweep.plot import palette
from sweep.plot.trajectories import graph
from sweep.regime import Regime

MOST_FATES = 4
STEPS = 60  # of a time series, unless the cycle is longer
_APERIODIC_STEPS = 4000
_HUGE = 1e100


@dataclass(frozen=True)
class Fate:
    """An attractor, or another way to end, such as by escaping."""

    regime: Regime
    period: int
    word: str
    lyapunov: float
    mean_yield: float
    starts: int  # that end this way
    colour: Array
    approach: Floats  # (step, variable): the first steps from one of the starts
    settled: Floats  # likewise, on the attractor; for an orbit that dies or escapes, the approach again


@dataclass(frozen=True)
class Point:
    job: Job
    fates: list[Fate]  # those with the most starts first
    left_out: int
    limits: tuple[float, float]  # of the first variable
    graph: tuple[Floats, Floats] | None  # of a one-variable map


def examine(job: Job, backend: str, cancel: Event) -> Iterator[Point]:
    """`job` has no axes."""
    job = Job({section: job[section] for section in job if section != "record"})
    result = in_memory(job.replace({"orbit.bands": False}), Threads(backend, cancel))
    groups: dict[tuple[int, int], list[int]] = {}
    for start, key in enumerate(zip(result["regime"].values, leaders(result).values, strict=True)):
        groups.setdefault(key, []).append(start)
    shown = sorted(groups.values(), key=len, reverse=True)[:MOST_FATES]
    ranks: Counter[int] = Counter()
    fates = [_fate(job, result.isel(start=starts[0]), len(starts), ranks, backend) for starts in shown]
    limits = _limits(job, fates)
    line = graph(job, *limits, 1) if len(job.model.variables) == 1 else None
    yield Point(job, fates, len(groups) - len(shown), limits, line)


def _fate(job: Job, orbit: xr.Dataset, starts: int, ranks: Counter[int], backend: str) -> Fate:
    model, regime, period = job.model, Regime(orbit["regime"].item()), orbit["period"].item()
    start = start_values(orbit).clip(min=0 if model.growth else -np.inf)
    path = approach = trace(model, job.fixed, start, STEPS, backend=backend)
    if regime not in (Regime.EXTINCT, Regime.DIVERGENT):
        final = [[orbit[f"{name}_final"].item()] for name in model.variables]
        steps = max(period, STEPS) if period else _APERIODIC_STEPS
        path = trace(model, job.fixed, final, steps, backend=backend)
    swatch = int(palette.swatches(orbit["regime"].values, orbit["period"].values))
    ranks[swatch] += 1
    return Fate(
        regime=regime,
        period=period,
        word=cycle_word(model, path.branches[:period, 0].tolist()) if period else "",
        lyapunov=orbit["lyapunov"].item(),
        mean_yield=orbit["mean_yield"].item() if "mean_yield" in orbit else np.nan,
        starts=starts,
        # Chaos takes its second shade, as its first is the black of the map's graph.
        colour=palette.colour(swatch, ranks[swatch] - (regime != Regime.CHAOTIC)),
        approach=_bounded(approach.states[..., 0]),
        settled=_bounded(path.states[..., 0]),
    )


def _bounded(states: Floats) -> Floats:
    return np.where(abs(states) < _HUGE, states, np.nan)


def _limits(job: Job, fates: list[Fate]) -> tuple[float, float]:
    """They hold the orbits, but for those that escape, and 0 if the state is a stock."""
    series = [
        states[: 2 if fate.regime == Regime.DIVERGENT else None, 0]
        for fate in fates
        for states in (fate.approach, fate.settled)
    ]
    states = np.nan_to_num(np.concatenate([*series, np.zeros(int(job.model.extinction))]))
    low, high = float(states.min()), float(states.max())
    margin = 0.05 * (high - low or abs(high) or 10)
    return (0.0 if low == 0 and job.model.growth else low - margin), high + margin
