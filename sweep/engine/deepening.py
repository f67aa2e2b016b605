"""Spend a longer budget on just the orbits that it may settle."""

from __future__ import annotations

import os
from collections.abc import Iterable
from contextlib import suppress
from typing import TYPE_CHECKING, Any

import numpy as np

from sweep.engine.running import Shallow, sweep_job, workers_for
from sweep.errors import JobError
from sweep.job import Job, fields
from sweep.job.starts import Drawn
from sweep.store import algorithm, job_of, schema
from sweep.store.algorithm import Algorithm
from sweep.store.files import Location
from sweep.store.store import Store
from sweep.version import __version__

if TYPE_CHECKING:
    import xarray as xr
    from distributed import Client


def deepen(
    result: xr.Dataset | Location,
    out: Location | None = None,
    *,
    max_steps: int,
    backend: str = "auto",
    client: Client | None = None,
    overwrite: bool = False,
    progress: bool | None = None,
) -> xr.Dataset:
    """Follow the chaotic and undecided orbits for up to `max_steps`, and copy the rest.

    The new result agrees with a fresh run of the job under that budget. `result` is a Dataset, perhaps cut
    along its axes, or a store's path or URL; it is left as it is. The other arguments are those of `run`.
    """
    job, shallow = plan(result, max_steps)
    return sweep_job(job, out, workers_for(backend, client), overwrite, progress, shallow)


def plan(result: xr.Dataset | Location, max_steps: int) -> tuple[Job, Shallow]:
    """The deeper job, and what it can take over."""
    if isinstance(result, str | os.PathLike):
        from sweep.store import reading

        result = reading.open(result)
    job = job_of(result)
    if job.noise:
        raise JobError("result: a job with [noise] has no regimes to settle; give it more replicates instead")
    if "regime" not in result:
        raise JobError("result: it has lost `regime`, which tells the orbits to deepen")
    if fields.number(fields.plain(max_steps), "max_steps") <= job.budget.max_steps:
        raise JobError(f"max_steps: the result already had {job.budget.max_steps:,}; give more")
    changes = {"orbit.max_steps": max_steps, "record": [name for name in job.outputs if name in result]}
    deeper = job.replace(changes | _cuts(job, result))
    outputs = {name: _laid_out(result[name], deeper) for name in deeper.outputs}
    return deeper, Shallow(result.attrs, outputs, frozenset(_algorithms(result)))


def _cuts(job: Job, result: xr.Dataset) -> dict[str, Any]:
    """The axes that `sel` or `isel` have changed, as a job would state them."""
    for name in job.sizes:
        if name not in result.coords:
            raise JobError(f"result: it has lost the coordinate {name}; select without drop=True")
    whole = schema.coordinates(job)
    cut = [name for name in job.sizes if not np.array_equal(np.ravel(result[name]), whole[name].values)]
    if "start" in cut:
        raise JobError("result: it has only some of the job's starts; deepen first, and select them then")
    if cut and any(isinstance(choices, Drawn) for choices in job.starts.by_variable.values()):
        raise JobError("result: random starts depend on the whole grid; deepen first, and select cells then")
    if lines := set(cut) & set(job.kind.whole_axes):
        raise JobError(
            f"result: each cell along {min(lines)} depends on the others; deepen first, and select then"
        )
    return {f"parameters.{name}": result[name].values.tolist() for name in cut}


def _laid_out(variable: xr.DataArray, job: Job) -> Any:
    """Its values, unread, on the dimensions that the job gives it."""
    sizes = {**job.sizes, **job.outputs[str(variable.name)].dimensions}
    variable = variable.expand_dims([name for name in sizes if name not in variable.dims])
    if dict(variable.sizes) != sizes:
        raise JobError(f"result: {variable.name} has the dimensions {dict(variable.sizes)}, and not {sizes}")
    return variable.transpose(*sizes).data


def _algorithms(result: xr.Dataset) -> Iterable[Algorithm]:
    """A store knows them. Any other result tells only its release."""
    with suppress(JobError):
        return Store.at(result.encoding.get("source", "")).algorithms()
    release = result.attrs.get("sweep_version", __version__)
    return [algorithm.current() if release == __version__ else Algorithm(release, algorithm.UNRECORDED)]
