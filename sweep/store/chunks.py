"""The names and bytes of Zarr chunks.

Going through zarr-python costs several times the compression, so chunks are made here.
"""

import math
import re
from collections.abc import Iterable
from functools import cache
from typing import Any

import google_crc32c
import numpy as np
from numcodecs import Blosc

from sweep.arrays import Array

NAME = re.compile(r"c(\.\d+)*")


def name_of(position: Iterable[int]) -> str:
    """Dots, not slashes: a folder for each chunk would double what a cluster's file quota counts."""
    return ".".join(["c", *map(str, position)])


def position_of(name: str) -> tuple[int, ...]:
    return tuple(map(int, name.split(".")[1:]))


def array_metadata(
    sizes: dict[str, int], chunk_shape: Iterable[int], dtype: str, attributes: dict[str, Any]
) -> dict[str, Any]:
    width, codec = np.dtype(dtype).itemsize, _codec(np.dtype(dtype))
    shuffle = "shuffle" if codec.shuffle else "noshuffle"
    blosc = {"cname": codec.cname, "clevel": codec.clevel, "shuffle": shuffle, "blocksize": 0}
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": list(sizes.values()),
        "dimension_names": list(sizes),
        "data_type": dtype,
        "fill_value": "NaN" if dtype.startswith("float") else 0,
        "chunk_grid": {"name": "regular", "configuration": {"chunk_shape": list(chunk_shape)}},
        "chunk_key_encoding": {"name": "default", "configuration": {"separator": "."}},
        "codecs": [
            {"name": "bytes"} | ({"configuration": {"endian": "little"}} if width > 1 else {}),
            {"name": "blosc", "configuration": blosc | {"typesize": width}},
            {"name": "crc32c"},
        ],
        "attributes": attributes,
    }


def encode(values: Array, chunk_shape: tuple[int, ...]) -> bytes:
    """A chunk that holds `values` in its first corner."""
    if values.size < math.prod(chunk_shape):
        whole = np.zeros(chunk_shape, values.dtype)
        whole[tuple(map(slice, values.shape))] = values
        values = whole
    body: bytes = _codec(values.dtype).encode(np.ascontiguousarray(values, values.dtype.newbyteorder("<")))
    return body + _checksum(body)


@cache
def _codec(dtype: np.dtype[Any]) -> Blosc:
    """Shuffling the bytes pays for smooth fields of floats; labels come in runs without it."""
    return Blosc(cname="lz4", clevel=1, shuffle=Blosc.SHUFFLE if dtype.kind == "f" else Blosc.NOSHUFFLE)


def is_sound(chunk: bytes) -> bool:
    return len(chunk) > 4 and _checksum(chunk[:-4]) == chunk[-4:]


def decode(chunk: bytes, dtype: str) -> Array:
    return np.frombuffer(Blosc().decode(chunk[:-4]), np.dtype(dtype).newbyteorder("<"))


def _checksum(body: bytes) -> bytes:
    return int(google_crc32c.value(body)).to_bytes(4, "little")
