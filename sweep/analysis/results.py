"""Read a result, or any part of one that `sel` and `isel` leave."""

import math
from collections.abc import Callable, Iterable, Mapping

import numpy as np
import xarray as xr

from sweep.arrays import Floats
from sweep.errors import JobError, suggestion
from sweep.job import Job, JobLike, as_job, fields
from sweep.job.outputs import orbit_outputs
from sweep.store import job_of

_ORBITS_IN_A_CHUNK = 2**20


def axes_of(ds: xr.Dataset) -> list[str]:
    """The parameters that are still dimensions, in the job's order."""
    return [name for name in job_of(ds).axes if name in ds.dims]


def varying_axes(ds: xr.Dataset) -> list[str]:
    return [name for name in axes_of(ds) if ds.sizes[name] > 1]


def choose_axis(ds: xr.Dataset, name: str | None, key: str) -> str:
    """The axis of that name or, with no name, the only one that varies."""
    if name is not None:
        return fields.choice(name, key, axes_of(ds))
    names = varying_axes(ds)
    if not names:
        raise JobError(f"{key}: no parameter varies in this result")
    if len(names) > 1:
        raise JobError(f"{key}: missing; choose from {', '.join(names)}")
    return names[0]


def with_starts(ds: xr.Dataset) -> xr.Dataset:
    """The result with its `start` dimension, which selecting one start removes, and with whole-number labels.

    `ds.where` turns labels into floats; the orbits that it masks count as pending.
    """
    for name, dtype in (("regime", np.uint8), ("period", np.int32)):
        if name in ds and ds[name].dtype.kind == "f":
            ds = ds.assign({name: ds[name].fillna(0).astype(dtype)})
    return ds if "start" in ds.dims else ds.expand_dims("start", axis=-1)


def in_whole_cells(ds: xr.Dataset, along: str | None = None) -> xr.Dataset:
    """The result with all the starts of a cell in one chunk, and all the cells of a line `along` an axis."""
    require(ds, ["regime"])
    ds = with_starts(ds)
    chunks, whole = ds["regime"].variable.chunksizes, ["start", *filter(None, [along])]
    if all(len(chunks.get(name, ())) <= 1 for name in whole):
        return ds
    others = [name for name in axes_of(ds) if name != along]
    room = _ORBITS_IN_A_CHUNK / math.prod(ds.sizes[name] for name in whole)
    side = max(int(room ** (1 / max(len(others), 1))), 1)
    return ds.chunk({name: min(side, chunks[name][0]) for name in others} | dict.fromkeys(whole, -1))


def check_unused(ds: xr.Dataset, names: Iterable[object], user: str) -> None:
    for name in sorted(job_of(ds).axes.keys() & set(names)):
        raise JobError(f"parameters.{name}: {user} uses this name, so an axis cannot; rename the parameter")


def parameters_of(ds: xr.Dataset) -> dict[str, xr.DataArray]:
    """Every parameter's values: the fixed ones, and the coordinates of the axes."""
    job = job_of(ds)
    for name in job.axes:
        if name not in ds.coords:
            raise JobError(f"{name}: the result has lost this coordinate; select without drop=True")
    fixed = {name: xr.DataArray(value) for name, value in job.fixed.items()}
    return fixed | {name: ds[name].reset_coords(drop=True) for name in job.axes}


def job_at(ds: xr.Dataset) -> Job:
    """The job whose grid is this part of the result, with an axis of one value as a fixed parameter."""
    return job_of(ds).replace(**{name: value.squeeze() for name, value in parameters_of(ds).items()})


def whole_job(source: JobLike | xr.Dataset) -> Job:
    """A job, or that of a result, whatever part of it is selected."""
    return job_of(source) if isinstance(source, xr.Dataset) else as_job(source)


def selected_job(source: JobLike | xr.Dataset) -> Job:
    """A job, or that of just the selected part of a result."""
    return job_at(source) if isinstance(source, xr.Dataset) else as_job(source)


def job_with(job: Job, values: Mapping[str, float]) -> Job:
    """The job with some parameters fixed, or some state variables given one start."""
    sections = dict.fromkeys(job.model.variables, "initial")
    return job.replace(
        {f"{sections.get(name, 'parameters')}.{name}": value for name, value in values.items()}
    )


def require(ds: xr.Dataset, names: Iterable[str]) -> None:
    job = job_of(ds)
    for name in names:
        if name in ds.data_vars:
            continue
        if name in job.outputs:
            raise JobError(f"{name}: needed here, but dropped from this result")
        if "regime" in job.outputs and name in orbit_outputs(job.model, job.budget):
            raise JobError(f"{name}: needed here, but not recorded; add it to the job's `record` list")
        if name == "bands":
            raise JobError("bands: not counted; run the job with orbit.bands = true")
        raise JobError(f"{name}: not in this result; {suggestion(name, map(str, ds.data_vars))}")


def places_of(ds: xr.Dataset) -> dict[str, xr.DataArray]:
    """For each axis, where this part's values stand on the job's whole axis."""
    parameters, places = parameters_of(ds), {}
    for name, axis in job_of(ds).axes.items():
        order = np.argsort(axis)
        # The nearest, as another machine may have made a logarithmic axis with other last bits.
        found = np.searchsorted(axis[order][:-1] / 2 + axis[order][1:] / 2, parameters[name].values)
        places[name] = parameters[name].copy(data=order[found])
    return places


def cell_offsets(ds: xr.Dataset) -> list[xr.DataArray]:
    """For each of the job's axes, what it adds to a cell's flat index in the grid. Lazy if the result is."""
    sizes, chunks = job_of(ds).sizes, ds["regime"].variable.chunksizes if "regime" in ds else {}
    offsets, stride = [], 1
    for name, places in reversed(places_of(ds).items()):
        offsets.append((places * stride).chunk({name: chunks[name]}) if name in chunks else places * stride)
        stride *= sizes[name]
    return offsets[::-1]


def cell_numbers(ds: xr.Dataset) -> xr.DataArray:
    """Each cell's flat index in the job's whole grid. Lazy if the result is."""
    return sum(cell_offsets(ds), xr.DataArray(0)).transpose(*axes_of(ds))


def start_values(ds: xr.Dataset) -> Floats:
    """The starts as the job gives them, before any floor at 0, of shape (variable, *axes, start)."""
    job, parameters, axes, cells = job_of(ds), parameters_of(ds), axes_of(ds), cell_numbers(ds).compute()
    values = {name: value.broadcast_like(cells).transpose(*axes).values for name, value in parameters.items()}
    starts = np.atleast_1d(ds["start"].values) % len(job.starts)  # a followed result has each of them twice
    return job.starts.values(starts, cells.values, values)


def over_starts(values: xr.DataArray, how: str) -> xr.DataArray:
    """The "min", "mean" or "max" over the starts that have a value. Lazy if `values` is."""
    reduce = _REDUCTIONS[fields.choice(how, "starts", _REDUCTIONS)]
    if "start" not in values.dims:
        return values
    reduced: xr.DataArray = xr.apply_ufunc(
        reduce,
        values.astype(float),
        input_core_dims=[["start"]],
        kwargs={"axis": -1},
        dask="parallelized",
        output_dtypes=[float],
        dask_gufunc_kwargs={"allow_rechunk": True},
    )
    return reduced


def _mean(values: Floats, axis: int) -> Floats:
    with np.errstate(invalid="ignore"):  # unlike nanmean, silent where no start has a value
        return np.asarray(np.nansum(values, axis) / np.count_nonzero(~np.isnan(values), axis))


_REDUCTIONS: dict[str, Callable[..., Floats]] = {"min": np.fmin.reduce, "mean": _mean, "max": np.fmax.reduce}
