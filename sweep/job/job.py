"""A whole job, checked."""

from __future__ import annotations

import math
import os
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any, TypeAlias

from sweep import markup
from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import fields
from sweep.job.budget import KEYS
from sweep.job.follow import FollowedLines
from sweep.job.kind import Kind, Regimes
from sweep.job.labels import read_labels
from sweep.job.model_table import read_model
from sweep.job.noise import MonteCarlo, check_draws_nothing, check_no_idle_strengths, extinct_when
from sweep.job.outputs import DEFAULT, SURVIVORS, read_record
from sweep.job.parameters import check_domain, check_names, read_parameters
from sweep.job.starts import check_starts, read_starts
from sweep.job.toml import read_toml, toml_text
from sweep.model import Model
from sweep.model.faces import with_thresholds

MAX_ORBITS = 10**12
SECTIONS = ("title", "model", "parameters", "initial", "orbit", "noise", "record", "labels")
_RANGE_KEYS = {"start", "stop", "num", "step", "log"}


class Job(Mapping[str, Any]):
    """A checked job: `Job("file.toml")`, `Job(mapping)` or `Job(model=..., parameters=...)`.

    It reads like the mapping that it was made from, and never changes. Bad input raises `JobError`.
    """

    def __init__(self, source: JobLike | None = None, /, **sections: Any) -> None:
        if isinstance(source, str | os.PathLike):
            source = read_toml(Path(source))
        if not isinstance(source, Mapping | None):
            raise JobError(f"job: expected a path, a mapping or a Job, got {fields.shown(source)}")
        spec = fields.table(fields.plain({**(source or {}), **sections}), "", SECTIONS, required=("model",))
        self._spec = spec
        self.title = fields.text(spec.get("title", ""), "title")
        self._parameters = dict(fields.table(spec.get("parameters", {}), "parameters"))
        model = read_model(spec["model"], self._parameters, extinct_when(spec))
        self.kind = kind = _read_kind(spec, model)
        self.budget = kind.budget
        self.model = model = with_thresholds(model, self.budget.thresholds)
        self.noise = kind.noise if isinstance(kind, MonteCarlo) else None
        self.follow = kind.axis if isinstance(kind, FollowedLines) else None

        defaults = {**model.defaults, **dict.fromkeys(kind.parameters, 0)}
        self._parameters |= {name: value for name, value in defaults.items() if name not in self._parameters}
        needed = model.parameters + kind.parameters
        check_no_idle_strengths(self._parameters, needed, model)
        check_names(list(self._parameters), needed, model.variables)
        self.fixed, self.axes = read_parameters(self._parameters)
        check_domain(model.domain + kind.domain, self.fixed, self.axes)

        self._initial = fields.plain(kind.default_starts) | fields.table(
            spec.get("initial", {}), "initial", model.variables
        )
        self.starts = read_starts(self._initial, model, self._parameters)
        check_starts(self.starts, model, self.fixed, self.axes)
        kind.check(self.axes, self.starts)

        self.sizes = {name: len(axis) for name, axis in self.axes.items()} | kind.sizes(self.starts)
        if SURVIVORS in self.axes:
            kind.outputs.pop(SURVIVORS, None)
        self.outputs = read_record(spec.get("record", [DEFAULT]), kind.outputs)
        self.orbits = math.prod([*self.sizes.values(), *kind.pooled.values()])
        self._check_grid()
        named = [*self._parameters, *model.reported, *kind.outputs, "yield"]
        self.labels = {**model.labels, **read_labels(spec.get("labels", {}), named)}

    def _check_grid(self) -> None:
        taken = {"start", "progress", *self.outputs, *(f"{name}_start" for name in self.model.variables)}
        taken |= {name for name, output in self.kind.outputs.items() if output.is_default}
        taken |= {name for output in self.outputs.values() for name in output.dimensions}
        for name in self.axes:
            if name in taken or name.startswith("__"):
                raise JobError(
                    f"parameters.{name}: results use this name, so an axis cannot; rename the parameter"
                )
        if self.orbits > MAX_ORBITS:
            raise JobError(
                f"parameters: the grid has {self.orbits:.3g} orbits; the limit is {MAX_ORBITS:.0e}"
            )

    def replace(self, changes: Mapping[str, Any] | None = None, /, **parameters: Any) -> Job:
        """A changed copy: `job.replace(r=2.5)`, `job.replace({"H.num": 4096, "orbit.bands": True})`.

        A key is a parameter's name or a dotted path, as for `sweep run --set`. Where a parameter has the name
        of a table, such as `noise`, the key means the parameter unless only the table can take the change.
        To fix the followed axis at one value ends the following.
        """
        spec = fields.plain(self._spec)
        for path, value in [
            *(changes or {}).items(),
            *((f"parameters.{n}", v) for n, v in parameters.items()),
        ]:
            names = path.split(".")
            value = fields.plain(value)
            if names[0] not in SECTIONS or (names[0] in self._parameters and _suits_parameter(names, value)):
                names.insert(0, "parameters")
            table = spec
            for name in names[:-1]:
                table = table.setdefault(name, {})
                if not isinstance(table, dict):
                    raise JobError(f"{path}: {name} is not a range or a table, so it has no {names[-1]!r}")
            if names[0] in ("parameters", "initial") and len(names) == 3 and names[-1] in ("num", "step"):
                table.pop("step" if names[-1] == "num" else "num", None)  # a range has one or the other
            table[names[-1]] = value
        if self.follow and _fixes_followed_axis(spec, self.follow):
            del spec["orbit"]["follow"]
        return Job(spec)

    def to_toml(self) -> str:
        """The text of a job file for this job."""
        return toml_text(self._spec)

    def resolved(self) -> dict[str, Any]:
        """The job with every default written out."""
        defaults = {"parameters": self._parameters, "initial": self._initial, **self.kind.tables()}
        return dict(fields.plain(self._spec | defaults | {"record": list(self.outputs)}))

    def start_coordinates(self) -> dict[str, Array]:
        """A result's coordinates along `start`, that one too. There are none without that dimension."""
        return self.kind.start_coordinates(self.starts)

    def __getitem__(self, section: str) -> Any:
        return fields.plain(self._spec[section])

    def __iter__(self) -> Iterator[str]:
        return iter(self._spec)

    def __len__(self) -> int:
        return len(self._spec)

    def __reduce__(self) -> tuple[type[Job], tuple[dict[str, Any]]]:
        return Job, (self._spec,)

    def __repr__(self) -> str:
        return markup.as_text(*self._described())

    def _repr_html_(self) -> str:
        return markup.as_html(*self._described())

    def _described(self) -> tuple[str, list[markup.Row]]:
        rows = [(name, " =", text) for name, text in self.model.formulas.items()]
        rows += [(name, " =", f"{value:.10g}") for name, value in self.fixed.items()]
        rows += [
            (name, ":", f"{len(axis)} values from {axis[0]:g} to {axis[-1]:g}")
            for name, axis in self.axes.items()
        ]
        heading = f"Job {self.title or self.model.name}: {self.orbits:,} orbits"
        return heading, [*rows, ("in each cell", ":", self.kind.in_each_cell(self.starts))]


def _read_kind(spec: Mapping[str, Any], model: Model) -> Kind:
    orbit = dict(fields.table(spec.get("orbit", {}), "orbit", (*KEYS, "follow")))
    follow = orbit.pop("follow", False)
    if "noise" not in spec:
        check_draws_nothing(model)
        return Regimes(orbit, model) if follow is False else FollowedLines(orbit, model, follow)
    if follow is not False:
        raise JobError("orbit.follow: cannot go with [noise], whose replicates end on no attractor to follow")
    return MonteCarlo(spec, orbit, model)


def _fixes_followed_axis(spec: Mapping[str, Any], axis: str) -> bool:
    orbit, parameters = spec["orbit"], spec["parameters"]
    is_followed = isinstance(orbit, dict) and orbit.get("follow") == axis
    return (
        is_followed and isinstance(parameters, dict) and isinstance(parameters.get(axis), int | float | str)
    )


def _suits_parameter(path: list[str], value: object) -> bool:
    """For a path that begins with a name which a parameter shares with a section."""
    section, *keys = path
    if keys:
        return section != "parameters" and len(keys) == 1 and keys[0] in _RANGE_KEYS
    if isinstance(value, dict):
        return bool(value) and value.keys() <= _RANGE_KEYS
    if section == "record" and isinstance(value, list):
        return not all(isinstance(item, str) for item in value)
    return not (section == "title" and isinstance(value, str))


JobLike: TypeAlias = Job | Mapping[str, Any] | str | os.PathLike[str]


def as_job(job: JobLike) -> Job:
    return job if isinstance(job, Job) else Job(job)
