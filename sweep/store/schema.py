"""What a result holds besides its numbers, in memory and in a store alike."""

from __future__ import annotations

import json
from functools import lru_cache
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import Job
from sweep.regime import Outcome, Regime
from sweep.version import __version__

if TYPE_CHECKING:
    import xarray as xr

FORMAT_VERSION = 1
_FLAGS = {"regime": Regime, "outcome": Outcome}


class Coordinate(NamedTuple):
    dimension: str
    values: Array


def coordinates(job: Job) -> dict[str, Coordinate]:
    found = {name: Coordinate(name, axis) for name, axis in job.axes.items()}
    return found | {name: Coordinate("start", values) for name, values in job.start_coordinates().items()}


def attributes(job: Job) -> dict[str, Any]:
    """Strings and numbers only, so that a result can be saved as NetCDF as it is."""
    return {
        "title": job.title,
        "job": job_to_json(job.resolved()),
        "formulas": json.dumps(dict(job.model.formulas)),
        "format_version": FORMAT_VERSION,
        "sweep_version": __version__,
    }


def variable_attributes(job: Job, name: str) -> dict[str, Any]:
    found: dict[str, Any] = {"long_name": job.outputs[name].long_name, **job.outputs[name].attributes}
    if flags := _FLAGS.get(name):
        found["flag_values"] = [flag.value for flag in flags]
        found["flag_meanings"] = " ".join(flag.name.lower() for flag in flags)
    # As they come back from a store: lists and plain numbers.
    return {key: np.asarray(value).tolist() for key, value in found.items()}


def job_of(result: xr.Dataset) -> Job:
    """The job that a result came from."""
    text = getattr(result, "attrs", {}).get("job")
    if not isinstance(text, str):
        raise JobError("result: it has no `job` attribute; give a Dataset from sweep.run or sweep.open")
    return job_from_json(text)


def job_to_json(sections: dict[str, Any]) -> str:
    """Only the sections are sorted: within them, the order lays out the result."""
    return json.dumps(dict(sorted(sections.items())))


@lru_cache(maxsize=8)
def job_from_json(text: str) -> Job:
    try:
        return Job(json.loads(text))
    except json.JSONDecodeError as error:
        raise JobError(f"result: its `job` attribute is not valid JSON: {error}") from None
