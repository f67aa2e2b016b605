"""The public functions: cycles and curves as tables."""

import warnings
from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
import xarray as xr

from sweep.bifurcation import laps, shooting
from sweep.bifurcation.checks import check_columns, checked
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.edges import Edges
from sweep.bifurcation.events import KINDS, Collision, Crisis, Smooth
from sweep.bifurcation.found import Cycles, is_stable
from sweep.bifurcation.labels.collisions import collision_rows
from sweep.bifurcation.labels.crises import crisis_flags
from sweep.bifurcation.labels.rows import Rows, blank
from sweep.bifurcation.labels.smooth import smooth_rows
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Axis, Plane
from sweep.bifurcation.progress import Progress, reporting
from sweep.bifurcation.seeding import Surveyor
from sweep.bifurcation.tracing import find_curves
from sweep.job import Job, JobLike, fields

CYCLE_COLUMNS = {"period": int, "points": object, "multiplier": float, "stable": bool, "word": str}
CURVE_COLUMNS = {"curve": int, "kind": str, "period": int, "word": str, "observable": bool}
DETAILS = ("subtype", "point")  # further columns of curves; beside an axis of that name, one ends in "_"

_ON_EDGE = 1e-10  # a curve's end this near the plane's edge is on it, but for the error of its place
_TRACING_TO_LABELLING = (9, 1)  # their shares of the time


def cycles(job: JobLike | xr.Dataset, max_period: int) -> pd.DataFrame:
    """The cycles of a map up to `max_period`, stable or not, at a point or along one axis.

    `job` is a job or a result. There is a row for each cycle and axis value. The columns are the axis,
    `period`, `points` (a tuple, in the order of the orbit), `multiplier`, `stable`, and `word`, whose letters
    name the branch of each point. Cycles in which a species is absent are listed like any other. Neutral
    cycles that form a family are left out, with a warning.

    With several variables each point is a tuple, in the order of `attrs["variables"]`. With those, or with
    seasons or delays, `multipliers` holds all multipliers and `multiplier` the largest in size. Cycles can
    then be missed, and `attrs["complete"]` is False.
    """
    job, piecewise, max_period = checked("cycles", job, max_period)
    count, is_complete = max(map(len, job.axes.values()), default=1), _has_laps(job)
    types = CYCLE_COLUMNS | ({} if is_complete else {"multipliers": object})
    check_columns(job, types)
    parameters = _scalars(job) | job.axes
    with np.errstate(all="ignore"):
        if is_complete:
            batches = laps.find_cycles(laps.Cells.of(job, piecewise, parameters, count), max_period)
        else:
            ranks = np.reshape([axis.argsort().argsort() for axis in job.axes.values()], (-1, count))
            batches = shooting.find_cycles(
                shooting.Space.of(job, piecewise, parameters, count), ranks, max_period
            )
        rows = sorted(
            (row for batch in batches for row in _cycle_rows(batch, piecewise)), key=lambda row: row[:3]
        )
    if continua := {int(cell) for batch in batches for cell in batch.continua}:
        place = "".join(f" at {name} = {axis[min(continua)]:g}" for name, axis in job.axes.items())
        more = f" and {len(continua) - 1} more value(s)" if len(continua) > 1 else ""
        what = "fill an interval" if is_complete else "form a family"
        warnings.warn(f"neutral cycles {what}{place}{more}; they are not listed", stacklevel=2)
    if any(isinstance(row[3], complex) for row in rows):
        types["multiplier"] = complex
    table = pd.DataFrame([row[1 : 1 + len(types)] for row in rows], columns=list(types)).astype(types)
    for name, axis in job.axes.items():
        table.insert(0, name, axis[[row[0] for row in rows]])
    table.attrs |= {
        "complete": is_complete,
        "variables": list(job.model.reported),
        "labels": dict(job.labels),
    }
    return table


def curves(job: JobLike | xr.Dataset, max_period: int, *, progress: bool | None = None) -> pd.DataFrame:
    """The bifurcation curves of a map's cycles up to `max_period`, over a job's two axes.

    `job` is a job, of whose axes only the ends matter, or a result, whose edges between regimes are searched
    as well. There is a row for each point, in order along each curve. The columns are `curve` (a number),
    `kind` (`fold`, `flip`, `neimark_sacker`, `border_collision` or `crisis`), the `period` and `word` of the
    cycle, `observable` (whether an attractor is involved at that point), `subtype`, `point` (the name of a
    point of codimension two), and the two axes.

    Curves that could not be followed to their ends are named in a warning, and in `attrs["unfinished"]`.
    `attrs["complete"]` says whether the search for cycles was. `progress` shows a bar; by default it does
    in a terminal or a notebook.
    """
    result = job if isinstance(job, xr.Dataset) and "regime" in job else None
    job, piecewise, max_period = checked("curves", job, max_period)
    check_columns(job, CURVE_COLUMNS)
    plane = Plane(tuple(Axis.through(name, values) for name, values in job.axes.items()), _scalars(job))
    surveyor: Surveyor = (
        partial(laps.LapSurvey.at, job, piecewise, plane, max_period)
        if _has_laps(job)
        else shooting.ShootingSurveyor(job, piecewise, plane, max_period)
    )
    wanted = None if progress is None else fields.flag(fields.plain(progress), "progress")
    with np.errstate(all="ignore"), reporting(wanted) as bar:
        tracing, labelling = bar.parts(*_TRACING_TO_LABELLING)
        edges = None if result is None else Edges(result, piecewise, plane, max_period)
        traced = find_curves(surveyor, piecewise, plane, edges, tracing)
        found = sorted(_labelled(traced, piecewise, labelling), key=_rank)
    details = [f"{name}_" if name in job.axes else name for name in DETAILS]
    types = CURVE_COLUMNS | dict.fromkeys(details, str) | dict.fromkeys(job.axes, float)
    parts = [pd.DataFrame(dict(zip(types, _curve_columns(*each), strict=True))) for each in enumerate(found)]
    table = pd.concat(parts, ignore_index=True) if parts else pd.DataFrame(columns=list(types))
    table = table.astype(types)
    unfinished = [number for number, rows in enumerate(found) if not rows.curve.finished]
    table.attrs |= {"unfinished": unfinished, "complete": _has_laps(job), "labels": dict(job.labels)}
    if numbers := ", ".join(map(str, unfinished)):
        warnings.warn(
            f"could not follow curve(s) {numbers} to the end; the part found is listed", stacklevel=2
        )
    return table


def _has_laps(job: Job) -> bool:
    return len(job.model.variables) == 1


def _scalars(job: Job) -> dict[str, Any]:
    return {name: np.float64(value) for name, value in job.fixed.items()}


def _cycle_rows(batch: Cycles, piecewise: PiecewiseMap) -> Iterator[tuple[Any, ...]]:
    period, reported = len(batch.points), piecewise.model.reported
    clocks = piecewise.clocks(np.arange(period)[:, None])
    values = dict(zip(piecewise.variables, batch.points.swapaxes(0, 1), strict=True)) | clocks
    shown = np.transpose([np.broadcast_to(values[name], batch.branches.shape) for name in reported]).tolist()
    for cell, states, numbers, spectrum, stable in zip(
        batch.cell.tolist(),
        shown,
        batch.branches.T,
        batch.multipliers.tolist(),
        is_stable(batch.multipliers),
        strict=True,
    ):
        points = [tuple(state) if len(state) > 1 else state[0] for state in states]
        itinerary = piecewise.itinerary(numbers)
        codes = [branch.code for branch in itinerary]
        # Start where the word starts, and at the lowest point if that leaves a choice.
        shifts = range(0, period, len(piecewise.season))
        shift = min(shifts, key=lambda first: (codes[first:] + codes[:first], points[first]))
        multipliers = tuple(value if value.imag else value.real for value in spectrum)
        largest, in_order = multipliers[0], tuple(points[shift:] + points[:shift])
        yield cell, period, in_order, largest, stable, piecewise.word(itinerary), multipliers


def _labelled(traced: Sequence[Curve], piecewise: PiecewiseMap, progress: Progress) -> Iterator[Rows]:
    """The curves that are worth listing."""
    crises = [curve for curve in traced if isinstance(curve.event, Crisis)]
    for curve, flags in zip(crises, crisis_flags(crises, piecewise), strict=True):
        if flags.any() or not curve.event.needs_attractor:
            yield Rows(curve, flags, blank(len(flags)), blank(len(flags)))
    for curve in progress.over(traced):
        if isinstance(curve.event, Collision):
            yield collision_rows(curve, curve.event, piecewise)
        elif isinstance(curve.event, Smooth):
            yield smooth_rows(curve, curve.event, piecewise)


def _rank(rows: Rows) -> tuple[int, int, str]:
    return KINDS.index(rows.curve.event.kind), len(rows.curve.event.cycle), rows.curve.word


def _curve_columns(number: int, rows: Rows) -> list[Any]:
    curve, event = rows.curve, rows.curve.event
    places = [
        np.select([shares < _ON_EDGE, shares > 1 - _ON_EDGE], [axis.low, axis.high], axis.value(shares))
        for axis, shares in zip(event.plane.axes, curve.points, strict=False)
    ]
    return [
        number,
        event.kind,
        len(event.cycle),
        curve.word,
        rows.observable,
        rows.subtype,
        rows.point,
        *places,
    ]
