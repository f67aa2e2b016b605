"""Read a result, or any part of one that `sel` and `isel` leave."""

from collections.abc import Callable, Iterable, Mapping

import numpy as np
import xarray as xr

from sweep.arrays import Floats
from sweep.errors import JobError, suggestion
from sweep.job import Job, fields
from sweep.job.outputs import orbit_outputs
from sweep.store import job_of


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
        found = np.searchsorted(axis, parameters[name].values, sorter=order).clip(max=len(axis) - 1)
        places[name] = parameters[name].copy(data=order[found])
    return places


def cell_numbers(ds: xr.Dataset) -> xr.DataArray:
    """Each cell's flat index in the job's whole grid. Lazy if the result is."""
    sizes, chunks = job_of(ds).sizes, ds["regime"].chunksizes if "regime" in ds else {}
    cells = xr.DataArray(0)
    for name, places in places_of(ds).items():
        cells = cells * sizes[name] + (places.chunk({name: chunks[name]}) if name in chunks else places)
    return cells.transpose(*axes_of(ds))


def start_values(ds: xr.Dataset) -> Floats:
    """The starts as the job gives them, before any floor at 0, of shape (variable, *axes, start)."""
    job, parameters, axes, cells = job_of(ds), parameters_of(ds), axes_of(ds), cell_numbers(ds)
    values = {name: value.broadcast_like(cells).transpose(*axes).values for name, value in parameters.items()}
    return job.starts.values(np.atleast_1d(ds["start"].values), cells.values, values)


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
