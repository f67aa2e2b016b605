"""Write a result as NetCDF or CSV, a piece at a time."""

from collections.abc import Collection, Iterator
from importlib.util import find_spec
from itertools import product
from pathlib import Path

import dask.config
import numpy as np
import pandas as pd
import xarray as xr

from sweep.errors import JobError, RunError
from sweep.store.files import check_destination, drafting

CSV_ROWS_AT_ONCE = 2**19


def export(result: xr.Dataset, path: Path) -> None:
    """The format follows the suffix. An existing file is replaced only by a finished one."""
    writers = {".nc": _write_netcdf, ".nc4": _write_netcdf, ".csv": _write_csv}
    if (write := writers.get(path.suffix.lower())) is None:
        raise JobError(f"{path}: the name must end in .nc (NetCDF) or .csv")
    check_destination(path)
    try:
        with drafting(str(path)) as draft:
            write(result, Path(draft))
    except OSError as error:
        raise RunError(f"{path}: cannot write: {error.strerror or error}") from None


def _write_netcdf(result: xr.Dataset, path: Path) -> None:
    if not (find_spec("h5netcdf") and find_spec("h5py")):
        raise RunError("NetCDF needs h5netcdf and h5py: pip install 'regime-sweep[netcdf]'")
    result = result.copy()
    encoding = {}
    for name, variable in result.data_vars.items():
        for key in variable.attrs.keys() & {"flag_values", "flag_masks"}:  # CF wants the variable's own type
            variable.attrs[key] = np.array(variable.attrs[key], variable.dtype)
        if variable.chunks:
            encoding[name] = {
                "zlib": True,
                "complevel": 1,
                "chunksizes": variable.data.chunksize,
            }
    # On threads, tasks that outlive a failure would create the discarded draft again.
    with dask.config.set(scheduler="synchronous"):
        result.to_netcdf(path, engine="h5netcdf", encoding=encoding)


def _write_csv(result: xr.Dataset, path: Path) -> None:
    """One row for each orbit, the last dimension changing fastest, with flags as their names."""
    sizes = {str(name): size for name, size in next(iter(result.data_vars.values())).sizes.items()}
    result = _with_a_column_each(result, sizes)
    labels = [name for name in result.coords if name not in sizes]
    with path.open("w", encoding="utf-8", newline="") as file:
        for number, slab in enumerate(_slabs(sizes)):
            piece = result.isel(slab).compute()
            table = piece.to_dataframe(list(sizes)) if sizes else piece.expand_dims("row").to_dataframe()
            for name, variable in result.data_vars.items():
                if "flag_values" in variable.attrs:
                    table[name] = pd.Categorical.from_codes(table[name], variable.flag_meanings.split())
            table[[*labels, *result.data_vars]].to_csv(
                file, header=number == 0, index=bool(sizes), na_rep="NaN", lineterminator="\n"
            )


def _with_a_column_each(result: xr.Dataset, grid: Collection[str]) -> xr.Dataset:
    """A variable with a dimension of its own becomes NAME_0, NAME_1 and so on."""
    columns = {}
    for name, variable in result.data_vars.items():
        own = {dimension: size for dimension, size in variable.sizes.items() if dimension not in grid}
        for places in np.ndindex(*own.values()):
            column = variable.isel(dict(zip(own, places, strict=True)), drop=True)
            columns["_".join(map(str, [name, *places]))] = column
    return xr.Dataset(columns)


def _slabs(sizes: dict[str, int]) -> Iterator[dict[str, slice]]:
    """Boxes of a bounded size that follow each other in row-major order."""
    room, spans = CSV_ROWS_AT_ONCE, []
    for size in reversed(sizes.values()):
        step = max(1, min(size, room))
        spans.append([slice(first, first + step) for first in range(0, size, step)])
        room //= size
    return (dict(zip(sizes, slab, strict=True)) for slab in product(*reversed(spans)))
