import json

import numpy as np
import pytest
import zarr

from sweep.store import chunks


@pytest.mark.parametrize("chunk_shape", [(1, 3), (2, 5)])
@pytest.mark.parametrize(
    ("dtype", "row"),
    [
        ("uint8", [2, 2, 2]),
        ("int16", [2, 3, 2]),
        ("int32", [-1, 0, 2**30]),
        ("float32", [np.nan, np.nan, np.nan]),
        ("float32", [0.0, -0.0, 0.0]),
        ("float64", [1e-70, -np.inf, np.nan]),
    ],
)
def test_zarr_reads_back_the_same_bits(tmp_path, dtype, row, chunk_shape):
    values = np.array([row], dtype)
    metadata = chunks.array_metadata({"a": 1, "b": 3}, chunk_shape, dtype, {})
    (tmp_path / "zarr.json").write_text(json.dumps(metadata))
    (tmp_path / chunks.name_of((0, 0))).write_bytes(chunks.encode(values, chunk_shape))
    assert zarr.open_array(tmp_path)[...].tobytes() == values.tobytes()


def test_a_change_to_any_byte_is_noticed():
    chunk = chunks.encode(np.arange(50.0), (50,))
    assert chunks.is_sound(chunk)
    for place, byte in enumerate(chunk):
        assert not chunks.is_sound(chunk[:place] + bytes([byte ^ 1]) + chunk[place + 1 :])
        assert not chunks.is_sound(chunk[:place])


def test_runs_and_smooth_fields_share_an_array_and_both_shrink(tmp_path):
    rows = np.array([np.repeat([np.nan, 0.3], 5000), np.linspace(1, 2, 10_000)], "float32")
    metadata = chunks.array_metadata({"a": 2, "b": 10_000}, (1, 10_000), "float32", {})
    (tmp_path / "zarr.json").write_text(json.dumps(metadata))
    encoded = [chunks.encode(row[None], (1, 10_000)) for row in rows]
    for place, chunk in enumerate(encoded):
        (tmp_path / chunks.name_of((place, 0))).write_bytes(chunk)
    assert zarr.open_array(tmp_path)[...].tobytes() == rows.tobytes()
    assert [chunk[2] & 1 for chunk in encoded] == [0, 1]  # the header's flag for shuffling
    assert max(map(len, encoded)) < 0.6 * rows[0].nbytes
