"""One trajectory, with its yields and symbols, and the attractor that it goes to."""

import json
import math
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from sweep.analysis.paths import paths
from sweep.analysis.results import job_with, whole_job
from sweep.arrays import Floats
from sweep.backends import devices
from sweep.errors import JobError, suggestion
from sweep.formula import expression as ex
from sweep.job import Job, JobLike, fields
from sweep.job.outputs import exponents
from sweep.measure import Trace, measure_chosen, trace
from sweep.measure.grid import starts_of
from sweep.model import Model
from sweep.model.branches import cycle_word, letter
from sweep.model.roles import HIDDEN_CLOCK
from sweep.regime import Regime

MAX_STEPS = 10**8
_SINGLE_PRECISION = 2e-7


def orbit(
    job: JobLike | xr.Dataset,
    steps: int,
    *,
    harvest_from: int = 0,
    replicates: int | None = None,
    backend: str = "auto",
    **values: float,
) -> xr.Dataset:
    """The states at steps 0 to `steps`, each with the `yield` and the `branch` of the step that leaves it.

    `values` fix the job's axes, change its other parameters, or give the start of a state variable, which is
    otherwise the job's first. The first `harvest_from` steps have growth only.

    The attributes describe the attractor that the orbit goes to, however few `steps` are asked for:
    `regime`, `period`, `lyapunov`, `lyapunov_spectrum` and `rotation_number` as a sweep gives them, and the
    symbolic `word` of a cycle.

    A noisy job gives a sample path, or that many `replicates` along a second dimension, with neither
    `branch` nor attractor.
    """
    job = whole_job(job)
    point = at_point(job, values)
    steps = fields.integer(fields.plain(steps), "steps", 0, MAX_STEPS)
    harvest_from = fields.integer(fields.plain(harvest_from), "harvest_from", 0, MAX_STEPS)
    attrs = {"title": point.title, "job": json.dumps(point.resolved()), "harvest_from": harvest_from}
    if point.noise:
        return paths(job, point, point.noise, steps, replicates, harvest_from, backend).assign_attrs(attrs)
    if replicates is not None:
        raise JobError("replicates: the job has no [noise] table, so its orbits are all alike")
    model, start = point.model, starts_of(point, np.arange(1), devices(backend)[0])

    columns = []
    if harvest_from:
        unharvested = _unharvested(model)
        before = trace(unharvested, point.fixed, start, harvest_from, backend=backend)
        columns.append(_columns(unharvested, before))
        start = before.states[-1]
    after = trace(model, point.fixed, start, max(steps + 1 - harvest_from, 0), backend=backend)
    columns.append(_columns(model, after))

    data = {
        name: ("step", np.concatenate([part[name] for part in columns])[: steps + 1]) for name in columns[-1]
    }
    return xr.Dataset(data, {"step": np.arange(steps + 1)}, attrs | _attractor(point, start, backend))


def at_point(job: Job, values: Mapping[str, float]) -> Job:
    variables = [name for name in job.model.variables if name != HIDDEN_CLOCK]
    parameters = [*job.fixed, *job.axes]
    for name in sorted({"step", "yield", "branch"} & set(variables)):
        raise JobError(f"model.map.{name}: a trajectory uses this name, so a variable cannot")
    numbers = {}
    for name, value in values.items():
        if name not in (*variables, *parameters):
            raise JobError(
                f"{name}: no such parameter or variable; {suggestion(name, [*parameters, *variables])}"
            )
        numbers[name] = fields.number(fields.plain(value), name)
    for name in job.axes:
        if name not in values:
            raise JobError(f"{name}: the job sweeps it, and one orbit needs one value; give {name}=...")
    return job_with(job, numbers)


def _unharvested(model: Model) -> Model:
    if model.growth is None:
        raise JobError("harvest_from: needs a model with growth and a rule, not a whole map")
    updates = (ex.floored(model.growth), *model.updates[1:])
    return replace(model, updates=updates, harvest=ex.ZERO, rule=ex.symbol("f"))


def _columns(model: Model, path: Trace) -> dict[str, Any]:
    codes, places = np.unique(path.branches[:, 0], return_inverse=True)
    return {
        **{name: path.states[:-1, row, 0] for row, name in enumerate(model.reported)},
        "yield": path.yields[:, 0],
        "branch": np.array([letter(model, code) for code in codes], str)[places],
    }


def _attractor(job: Job, start: Floats, backend: str) -> dict[str, Any]:
    model, count = job.model, exponents(job.model)
    found: dict[str, Any] = {
        "regime": Regime.DIVERGENT.name.lower(),
        "period": 0,
        "lyapunov": math.nan,
        "lyapunov_spectrum": [math.nan] * count,
        "word": "",
        "rotation_number": math.nan,
    }
    if not np.isfinite(start).all():
        return found
    # A single exponent is its own spectrum, which spares a compilation.
    names = ["period", "lyapunov", "rotation_number", *["lyapunov_spectrum"] * (count != 1)]
    single = job.replace({"record": names, "orbit.bands": False})
    measured = measure_chosen(single, [0], devices(backend)[0], states=start)
    found |= {name: measured[name][0].tolist() for name in names}
    found["regime"] = Regime(measured["regime"].item()).name.lower()
    if count == 1:
        found["lyapunov_spectrum"] = [found["lyapunov"]]
    if period := found["period"]:
        path = trace(model, job.fixed, measured["state"], period, backend=backend)
        found["word"] = cycle_word(model, path.branches[:, 0].tolist())
        # A cycle makes whole turns, which restores the digits that single precision drops.
        turns = found["rotation_number"] * period
        if abs(turns - np.rint(turns)) <= _SINGLE_PRECISION * period:
            found["rotation_number"] = round(turns) / period
    return found
