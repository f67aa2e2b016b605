"""A result that is kept in memory."""

import math
from collections.abc import Mapping

import numpy as np
import xarray as xr

from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import Job
from sweep.store import schema
from sweep.store.limits import available_memory
from sweep.store.tiling import Tile, Tiling, bytes_per_cell

RESULT_SHARE = 0.8  # of the available memory; the tiles in flight need the rest


class Memory:
    def __init__(self, job: Job) -> None:
        self.job, self.tiling = job, Tiling.of(job)
        needed = math.prod(self.tiling.shape) * bytes_per_cell(job)
        if needed > (room := RESULT_SHARE * available_memory()):
            raise JobError(
                f"out: the result needs {needed / 1e9:,.2f} GB of memory, and there is room for "
                f"{room / 1e9:,.2f} GB; give a path for a store"
            )
        self._arrays = {
            name: np.empty((*self.tiling.shape, *output.dimensions.values()), output.dtype)
            for name, output in job.outputs.items()
        }

    def write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None:
        for name, array in self._arrays.items():
            array[self.tiling.region(tile)] = values[name]

    def dataset(self) -> xr.Dataset:
        """The result, once every tile is written."""
        job = self.job
        variables = {
            name: ((*job.sizes, *job.outputs[name].dimensions), array, schema.variable_attributes(job, name))
            for name, array in self._arrays.items()
        }
        return xr.Dataset(variables, schema.coordinates(job), schema.attributes(job))
