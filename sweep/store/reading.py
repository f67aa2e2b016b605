"""Open a store as an xarray Dataset."""

import xarray as xr
from zarr.abc.store import ByteRequest
from zarr.abc.store import Store as ZarrStore
from zarr.core.buffer import Buffer, BufferPrototype
from zarr.storage import WrapperStore

from sweep.errors import RunError
from sweep.job import Job
from sweep.store import chunks, schema
from sweep.store.files import Location, files_at
from sweep.store.metadata import MARKS, METADATA, PROGRESS, existing_root, nodes_of


def open(path: Location) -> xr.Dataset:
    """A store's result, read lazily, from a path or an fsspec URL.

    Cells that are not computed yet have the regime `pending`. Reading a damaged or lost chunk is an error.
    """
    files = files_at(path)
    root = existing_root(files)
    job = schema.job_from_json(root["attributes"]["job"])
    source, nodes = files.for_zarr(), nodes_of(root)
    if PROGRESS in nodes:  # or else xarray wrote this copy, in its own way
        source = _Guarded(source, files.name, job)
    result: xr.Dataset = xr.open_zarr(source, consolidated=bool(nodes), zarr_format=3)
    names = [name for name in job.outputs if name in result]
    ordered = result[names + [name for name in result.data_vars if name not in names]]
    # The store's chunking and codecs would get in the way of saving a slice.
    ordered = ordered.drop_encoding()
    ordered.encoding["source"] = files.location
    return ordered


class _Guarded(WrapperStore[ZarrStore]):
    """Zarr reads a lost chunk as fill values, which beside a tile's other arrays would pass for results."""

    def __init__(self, store: ZarrStore, name: str, job: Job) -> None:
        super().__init__(store)
        self._name, self._dimensions = name, len(job.sizes)
        self._outputs, self._coordinates = set(job.outputs), set(schema.coordinates(job))

    async def get(
        self, key: str, prototype: BufferPrototype, byte_range: ByteRequest | None = None
    ) -> Buffer | None:
        content = await super().get(key, prototype, byte_range)
        array, _, chunk = key.partition("/")
        if byte_range or chunk == METADATA or array not in self._outputs | self._coordinates:
            return content
        if content is None and array in self._outputs:
            tile = chunks.position_of(chunk)[: self._dimensions]
            if not await self.exists(f"{MARKS}/{chunks.name_of((*tile, 0))}"):
                return None
            content = await super().get(key, prototype)  # the tile may have been finished just now
        if content is None or not chunks.is_sound(content.to_bytes()):
            fault = "missing" if content is None else "damaged"
            raise RunError(f"{self._name}: {key} is {fault}; `sweep verify --repair` mends the store")
        return content
