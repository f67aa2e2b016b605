"""Sample paths of a noisy job, for `sweep.orbit`."""

import numpy as np
import xarray as xr

from sweep.errors import JobError
from sweep.job import Job, fields
from sweep.job.noise import Noise
from sweep.measure.noise import sample_paths

MAX_STATES = 2 * 10**8


def paths(
    job: Job, point: Job, noise: Noise, steps: int, replicates: int | None, harvest_from: int, backend: str
) -> xr.Dataset:
    """The first `replicates` at a `point` of the job; with None the first one, and no such dimension."""
    count = 1 if replicates is None else fields.integer(fields.plain(replicates), "replicates", 1, 10**7)
    model = job.model
    if harvest_from and model.growth is None:
        raise JobError("harvest_from: needs a model with growth and a rule, not a whole map")
    if "replicate" in model.reported:
        raise JobError("model.map.replicate: sample paths use this name, so a variable cannot")
    if count * (steps + 1) * len(model.reported) > MAX_STATES:
        raise JobError(f"replicates: {count:,} paths of {steps:,} steps are past {MAX_STATES:.0e} states")
    states, yields = sample_paths(point, noise, _cell_of(job, point), count, steps + 1, harvest_from, backend)
    dims = ("step", "replicate")
    found = xr.Dataset(
        {name: (dims, states[:-1, row]) for row, name in enumerate(model.reported)}
        | {"yield": (dims, yields)},
        {"step": np.arange(steps + 1), "replicate": np.arange(count)},
    )
    return found.isel(replicate=0, drop=True) if replicates is None else found


def _cell_of(job: Job, point: Job) -> int:
    """The nearest cell lends its random numbers, so that a point of the grid has the sweep's own paths."""
    cell = 0
    for name, axis in job.axes.items():
        cell = cell * len(axis) + int(np.argmin(abs(axis - point.fixed[name])))
    return cell
