"""Refuse what cannot be solved, before any work is done."""

from collections.abc import Container, Sequence

import numpy as np
import xarray as xr

from sweep.analysis.results import selected_job
from sweep.bifurcation.batches import Parameters
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.errors import JobError
from sweep.formula.evaluation import evaluate
from sweep.formula.expression import RANDOM
from sweep.job import Job, JobLike, fields

LONGEST_PERIOD = 64
# Random guesses thin out with each variable, and the Neimark-Sacker test has a row for each pair of them.
MAX_VARIABLES = {"cycles": 16, "curves": 8}

_AXES = {"cycles": ((0, 1), "at most 1 axis"), "curves": ((2,), "2 axes")}


def checked(wanted: str, source: JobLike | xr.Dataset, max_period: object) -> tuple[Job, PiecewiseMap, int]:
    """The job, its map and the longest period, for "cycles" or "curves"."""
    job = selected_job(source)
    axis_counts, need = _AXES[wanted]
    if len(job.axes) not in axis_counts:
        job = job.replace(**{name: axis[0] for name, axis in job.axes.items() if len(axis) == 1})
    model = job.model
    if any(RANDOM in update.names for update in model.updates):
        raise JobError(f"model.map: {wanted} need a map without random draws; put their means in their place")
    count = len(model.variables) - len(model.clocks)
    if not 0 < count <= MAX_VARIABLES[wanted]:
        raise JobError(
            f"model.map: {wanted} need 1 to {MAX_VARIABLES[wanted]} state variables, with each step "
            f"of a delay as one, and the map has {count}"
        )
    if len(job.axes) not in axis_counts:
        raise JobError(f"parameters: {wanted} need {need}, and the job has {', '.join(job.axes) or 'none'}")
    for name, axis in job.axes.items():
        if wanted == "curves" and len(axis) == 1:
            raise JobError(f"parameters.{name}: curves need a range, and this axis has one value")
    longest, season = fields.integer(fields.plain(max_period), "max_period", 1, LONGEST_PERIOD), _season(job)
    if longest < len(season):
        raise JobError(
            f"max_period: every period is a multiple of the season, so it must be at least {len(season)}"
        )
    return job, PiecewiseMap(model, season), longest


def check_columns(job: Job, columns: Container[str]) -> None:
    for name in job.axes:
        if name in columns:
            raise JobError(f"parameters.{name}: the table has a column of this name; rename the parameter")


def _season(job: Job) -> Sequence[Parameters]:
    """The values that the clocks take in turn, from their start."""
    model = job.model
    if not model.clocks:
        return ({},)
    places = [model.variables.index(name) for name in model.clocks]
    updates = [model.updates[place] for place in places]
    for name in job.axes:
        if any(name in update.names for update in updates):
            raise JobError(f"parameters.{name}: it sets the length of the season, so cycles need it fixed")
    first_cell = job.fixed | {name: axis[0] for name, axis in job.axes.items()}
    seen = [job.starts.values(np.zeros(1, int), np.zeros((), int), first_cell)[places, 0].tolist()]
    for _ in range(2 * LONGEST_PERIOD):
        values = np.array(
            evaluate(updates, job.fixed | dict(zip(model.clocks, seen[-1], strict=True)))
        ).tolist()
        if values in seen and len(turn := seen[seen.index(values) :]) <= LONGEST_PERIOD:
            return [dict(zip(model.clocks, map(np.float64, each), strict=True)) for each in turn]
        seen.append(values)
    if model.season:
        raise JobError(f"model: cycles need a season of at most {LONGEST_PERIOD} steps")
    raise JobError("model.season: missing; a forcing that never repeats has no cycles")
