"""Tell whether a store holds the same job as the one at hand."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from sweep.errors import JobError
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import parse
from sweep.job import Job, fields
from sweep.store.schema import job_from_json, job_to_json

CAPTIONS = ("title", "labels")  # these change no number, and are no part of a job's identity

_BUDGET_OF_0_1 = {"transient": 4096, "observe": 1024, "max_period": 1024, "max_steps": 65536}
_NOT_RECORDED_BY_0_1 = ("survivors",)
_TRIAL_POINTS = 256  # enough to visit every branch of a catalogue formula
_RESPELLING_ERROR = 1e-8  # far above rounding, and far below any change of meaning


def without_captions(sections: Mapping[str, Any]) -> dict[str, Any]:
    return {name: table for name, table in sections.items() if name not in CAPTIONS}


def fingerprint(attributes: Mapping[str, Any]) -> str:
    return hashlib.sha256(json.dumps(without_captions(json.loads(attributes["job"]))).encode()).hexdigest()


def wording(job: Job) -> str:
    """A hash of the job as the user stated it, which stays the same when a release changes a default."""
    return hashlib.sha256(job_to_json(without_captions(job)).encode()).hexdigest()


def difference(attributes: Mapping[str, Any], job: Job, stored_wording: str | None = None) -> str | None:
    """The first thing in which `job` departs from the one in a store's attributes."""
    if wording(job) == stored_wording:
        job = job_from_json(attributes["job"])
    elif attributes["sweep_version"] == "0.1.0":
        job = with_defaults_of_0_1(job)
    # A catalogue name could mean something else in another release.
    formulas = {
        name: text
        for name, text in json.loads(attributes["formulas"]).items()
        if not _mean_the_same(text, job.model.formulas.get(name, ""))
    }
    stored = _essence(job_from_json(attributes["job"])) | {"formulas": formulas}
    given = _essence(job) | {"formulas": {name: job.model.formulas.get(name) for name in formulas}}
    return next(_differences(stored, given, ""), None)


def with_defaults_of_0_1(job: Job) -> Job:
    """What the same job file meant to that release."""
    changes: dict[str, Any] = {}
    if "noise" not in job:
        changes["orbit"] = _BUDGET_OF_0_1 | job.get("orbit", {})
    if job.get("record", ["default"]) == ["default"]:
        changes["record"] = [name for name in job.outputs if name not in _NOT_RECORDED_BY_0_1]
    return job.replace(changes)


def _mean_the_same(first: str, second: str) -> bool:
    """Whether two formulas differ in spelling at most, as log(1 + x) and log1p(x) do."""
    if first == second:
        return True
    try:
        graphs = [parse(text, "formula") for text in (first, second)]
    except JobError:
        return False
    draws = np.random.default_rng(0)
    points = {
        name: draws.uniform(0.1, 2, _TRIAL_POINTS) for name in sorted(graphs[0].names | graphs[1].names)
    }
    one, other = evaluate(graphs, points)
    return np.allclose(one, other, rtol=_RESPELLING_ERROR, atol=_RESPELLING_ERROR, equal_nan=True)


def _essence(job: Job) -> dict[str, Any]:
    sections = without_captions(job.resolved())
    sections["model"] = {"rule": "none", "extinction": job.model.extinction} | sections["model"]
    return sections | {
        "the order of the axes": ", ".join(job.axes),
        "the order of the variables": ", ".join(job.model.variables),
    }


def _differences(stored: object, given: object, key: str) -> Iterator[str]:
    if stored == given:
        return
    if isinstance(stored, dict) and isinstance(given, dict):
        for name in stored | given:
            yield from _differences(stored.get(name), given.get(name), fields.child(key, name))
    elif isinstance(stored, list) and isinstance(given, list) and len(stored) == len(given):
        for place, pair in enumerate(zip(stored, given, strict=True)):
            yield from _differences(*pair, f"{key}[{place}]")
    else:
        yield f"{key} is {_shown(stored)} there and {_shown(given)} here"


def _shown(value: object) -> str:
    if isinstance(value, list) and len(value) > 3:
        return f"a list of {len(value)}"
    return "absent" if value is None else fields.shown(value)
