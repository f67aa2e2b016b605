"""The public functions: cycles and curves as tables."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sweep.analysis.results import job_at
from sweep.arrays import Array
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.events import KINDS
from sweep.bifurcation.found import NEUTRAL, Cycles
from sweep.bifurcation.labels.observable import marked
from sweep.bifurcation.laps import Cells, LapSurvey, find_cycles
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Axis, Plane
from sweep.bifurcation.tracing import find_curves
from sweep.errors import JobError
from sweep.job import Job, JobLike, as_job, fields

LONGEST_PERIOD = 64
CYCLE_COLUMNS = {"period": int, "points": object, "multiplier": float, "stable": bool, "word": str}
CURVE_COLUMNS = {"curve": int, "kind": str, "period": int, "word": str, "observable": bool}


def cycles(job: JobLike | xr.Dataset, max_period: int) -> pd.DataFrame:
    """Every cycle of a one-variable map up to `max_period`, stable or not, at a point or along one axis.

    `job` is a job or a result. There is a row for each cycle and axis value. The columns are the axis,
    `period`, `points` (a tuple, in the order of the orbit), `multiplier`, `stable`, and `word`, whose letters
    name the branch of each point. A fixed point at 0 is listed like any other. Cycles that fill an interval
    are left out, with a warning.
    """
    job, max_period = _checked(job, max_period, (0, 1), CYCLE_COLUMNS)
    piecewise = PiecewiseMap(job.model)
    count = max(map(len, job.axes.values()), default=1)
    with np.errstate(all="ignore"):
        batches = find_cycles(Cells.of(job, piecewise, _scalars(job) | job.axes, count), max_period)
    if continua := {int(cell) for batch in batches for cell in batch.continua}:
        place = "".join(f" at {name} = {axis[min(continua)]:g}" for name, axis in job.axes.items())
        more = f" and {len(continua) - 1} more value(s)" if len(continua) > 1 else ""
        warnings.warn(f"neutral cycles fill an interval{place}{more}; they are not listed", stacklevel=2)
    rows = sorted(row for batch in batches for row in _cycle_rows(batch, piecewise))
    table = pd.DataFrame([row[1:] for row in rows], columns=list(CYCLE_COLUMNS)).astype(CYCLE_COLUMNS)
    for name, axis in job.axes.items():
        table.insert(0, name, axis[[row[0] for row in rows]])
    return table


def curves(job: JobLike | xr.Dataset, max_period: int) -> pd.DataFrame:
    """The bifurcation curves of a one-variable map's cycles up to `max_period`, over a job's two axes.

    `job` is a job or a result; only the ends of its axes matter. There is a row for each point, in order
    along each curve. The columns are `curve` (a number), `kind` (`fold`, `flip`, `border_collision` or
    `crisis`), the `period` and `word` of the cycle, `observable` (whether an attractor is involved at that
    point), and the two axes. Curves that could not be followed to their ends are named in a warning, and in
    `attrs["unfinished"]`.
    """
    job, max_period = _checked(job, max_period, (2,), CURVE_COLUMNS)
    piecewise = PiecewiseMap(job.model)
    plane = Plane(tuple(Axis.through(name, values) for name, values in job.axes.items()), _scalars(job))
    with np.errstate(all="ignore"):
        found = sorted(
            marked(
                find_curves(partial(LapSurvey.at, job, piecewise, plane, max_period), piecewise, plane),
                piecewise,
            ),
            key=_rank,
        )
    types = CURVE_COLUMNS | dict.fromkeys(job.axes, float)
    parts = [pd.DataFrame(_curve_columns(number, *pair)) for number, pair in enumerate(found)]
    table = (pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(types))).astype(
        types
    )
    table.attrs["unfinished"] = [number for number, (curve, _) in enumerate(found) if not curve.finished]
    if numbers := ", ".join(map(str, table.attrs["unfinished"])):
        warnings.warn(
            f"could not follow curve(s) {numbers} to the end; the part found is listed", stacklevel=2
        )
    return table


def _checked(
    source: JobLike | xr.Dataset, max_period: object, axis_counts: Sequence[int], columns: dict[str, type]
) -> tuple[Job, int]:
    job = job_at(source) if isinstance(source, xr.Dataset) else as_job(source)
    if len(job.axes) not in axis_counts:
        job = job.replace(**{name: axis[0] for name, axis in job.axes.items() if len(axis) == 1})
    if len(variables := job.model.variables) > 1:
        raise JobError(f"model.map: cycles and curves need one state variable, not {', '.join(variables)}")
    if len(job.axes) not in axis_counts:
        need = "cycles need at most 1 axis" if 1 in axis_counts else "curves need 2 axes"
        raise JobError(f"parameters: {need}, and the job has {', '.join(job.axes) or 'none'}")
    for name, axis in job.axes.items():
        if name in columns:
            raise JobError(f"parameters.{name}: the table has a column of this name; rename the parameter")
        if 2 in axis_counts and len(axis) == 1:
            raise JobError(f"parameters.{name}: curves need a range, and this axis has one value")
    return job, fields.integer(fields.plain(max_period), "max_period", 1, LONGEST_PERIOD)


def _scalars(job: Job) -> dict[str, Any]:
    return {name: np.float64(value) for name, value in job.fixed.items()}


def _cycle_rows(batch: Cycles, piecewise: PiecewiseMap) -> Iterator[tuple[Any, ...]]:
    period = len(batch.points)
    for cell, points, numbers, multiplier in zip(
        batch.cell.tolist(),
        batch.points[:, 0].T.tolist(),
        batch.branches.T,
        batch.multipliers[:, 0].tolist(),
        strict=True,
    ):
        itinerary = piecewise.itinerary(numbers)
        codes = [branch.code for branch in itinerary]
        # Start where the word starts, and at the lowest point if that leaves a choice.
        shift = min(range(period), key=lambda first: (codes[first:] + codes[:first], points[first]))
        in_order = tuple(points[shift:] + points[:shift])
        yield cell, period, in_order, multiplier, abs(multiplier) < NEUTRAL, piecewise.word(itinerary)


def _rank(pair: tuple[Curve, Array]) -> tuple[int, int, str]:
    curve = pair[0]
    return KINDS.index(curve.event.kind), len(curve.event.cycle), curve.word


def _curve_columns(number: int, curve: Curve, observable: Array) -> dict[str, Any]:
    event = curve.event
    columns = dict(
        zip(CURVE_COLUMNS, (number, event.kind, len(event.cycle), curve.word, observable), strict=True)
    )
    for axis, shares in zip(event.plane.axes, curve.points, strict=False):
        columns[axis.name] = np.select(
            [shares < 1e-10, shares > 1 - 1e-10], [axis.low, axis.high], axis.value(shares)
        )
    return columns
