"""The names and bytes of Zarr chunks.

Going through zarr-python costs several times the compression, so chunks are made here.
"""

import math
import re
from collections.abc import Iterable
from typing import Any

import google_crc32c
import numpy as np
from numcodecs import Blosc

from sweep.arrays import Array

NAME = re.compile(r"c(\.\d+)*")

_BLOSC = {"cname": "lz4", "clevel": 1, "blocksize": 2**16}
_PLAIN, _SHUFFLING = (Blosc(shuffle=shuffle, **_BLOSC) for shuffle in (Blosc.NOSHUFFLE, Blosc.SHUFFLE))
_SAMPLING_STRIDE = 251  # a prime, so as to fall on every column


def name_of(position: Iterable[int]) -> str:
    """Dots, not slashes: a folder for each chunk would double what a cluster's file quota counts."""
    return ".".join(["c", *map(str, position)])


def position_of(name: str) -> tuple[int, ...]:
    return tuple(map(int, name.split(".")[1:]))


def array_metadata(
    sizes: dict[str, int], chunk_shape: Iterable[int], dtype: str, attributes: dict[str, Any]
) -> dict[str, Any]:
    width, is_float = np.dtype(dtype).itemsize, np.dtype(dtype).kind == "f"
    blosc = _BLOSC | {"shuffle": "shuffle" if is_float else "noshuffle"}
    return {
        "zarr_format": 3,
        "node_type": "array",
        "shape": list(sizes.values()),
        "dimension_names": list(sizes),
        "data_type": dtype,
        "fill_value": "NaN" if is_float else 0,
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
    values = np.ascontiguousarray(values, values.dtype.newbyteorder("<"))
    body: bytes = (_SHUFFLING if _is_smooth(values) else _PLAIN).encode(values)
    return body + _checksum(body)


def _is_smooth(values: Array) -> bool:
    """Shuffling the bytes doubles the time. It pays where floats vary, and not where they come in runs.

    Each chunk's header tells readers which was done.
    """
    if values.dtype.kind != "f":
        return False
    bits = values.reshape(-1).view(f"u{values.itemsize}")  # so that NaN equals NaN
    changes = bits[1::_SAMPLING_STRIDE] != bits[:-1:_SAMPLING_STRIDE]
    return bool(2 * np.count_nonzero(changes) > changes.size)


def is_sound(chunk: bytes) -> bool:
    return len(chunk) > 4 and _checksum(chunk[:-4]) == chunk[-4:]


def decode(chunk: bytes, dtype: str) -> Array:
    return np.frombuffer(Blosc().decode(chunk[:-4]), np.dtype(dtype).newbyteorder("<"))


def _checksum(body: bytes) -> bytes:
    return int(google_crc32c.value(body)).to_bytes(4, "little")
