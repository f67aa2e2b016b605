"""Tell whether a store holds the same job as the one at hand. A title is no part of a job's identity."""

import hashlib
import json
from collections.abc import Iterator, Mapping
from typing import Any

from sweep.job import Job, fields
from sweep.store.schema import job_from_json


def fingerprint(attributes: Mapping[str, Any]) -> str:
    sections = {name: table for name, table in json.loads(attributes["job"]).items() if name != "title"}
    return hashlib.sha256(json.dumps(sections).encode()).hexdigest()


def difference(attributes: Mapping[str, Any], job: Job) -> str | None:
    """The first thing in which `job` departs from the one in a store's attributes."""
    stored = _essence(job_from_json(attributes["job"]), json.loads(attributes["formulas"]))
    return next(_differences(stored, _essence(job, job.model.formulas), ""), None)


def _essence(job: Job, formulas: Mapping[str, str]) -> dict[str, Any]:
    sections = job.resolved()
    sections.pop("title", None)
    sections["model"] = {"rule": "none", "extinction": job.model.extinction} | sections["model"]
    return sections | {
        "formulas": dict(formulas),  # a catalogue name could mean something else in another release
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
