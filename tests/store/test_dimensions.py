"""Outputs with a dimension or attributes of their own."""

from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep.cli import main
from sweep.errors import RunError
from sweep.store.export import export
from tests.runs import assert_agrees, assert_clean, clean, fill

JOB = sweep.Job(
    model={"map": "henon"},
    parameters={"a": {"start": 0.1, "stop": 1.4, "num": 13}, "b": {"start": 0.1, "stop": 0.3, "num": 11}},
    orbit={"max_steps": 5120},
    record=["period", "lyapunov_spectrum"],
)


@pytest.fixture(autouse=True)
def uneven_tiles(monkeypatch):
    monkeypatch.setattr("sweep.store.tiling._orbits_per_tile", lambda job: 50)


def test_a_spectrum_is_stored_resumed_guarded_and_mended(tmp_path):
    fill(tmp_path, JOB, part=(0, 2))
    half = sweep.open(tmp_path).load()
    assert half.lyapunov_spectrum.sizes == {"a": 13, "b": 11, "start": 1, "exponent": 2}
    assert half.lyapunov_spectrum.where(half.regime == sweep.Regime.PENDING).isnull().all()
    assert fill(tmp_path, JOB).tiles == 2
    sums = sweep.open(tmp_path).lyapunov_spectrum.sum("exponent")
    np.testing.assert_allclose(sums, np.log(half.b).broadcast_like(sums), atol=1e-4)

    (tmp_path / "lyapunov_spectrum/c.1.1.0.0").unlink()
    with pytest.raises(RunError, match="missing"):
        sweep.open(tmp_path).load()
    assert [main(["verify", str(tmp_path), *words]) for words in ([], ["--repair"], [])] == [1, 0, 0]
    assert_clean(tmp_path, JOB)


def test_it_is_exported_and_deepened(tmp_path):
    result = clean(JOB)
    for name in ("s.nc", "s.csv"):
        export(result, tmp_path / name)
    xr.testing.assert_identical(xr.load_dataset(tmp_path / "s.nc"), result)
    columns = pd.read_csv(tmp_path / "s.csv")[["lyapunov_spectrum_0", "lyapunov_spectrum_1"]]
    np.testing.assert_array_equal(columns.astype("float32"), result.lyapunov_spectrum.values.reshape(-1, 2))
    assert_agrees(sweep.deepen(result, max_steps=20_000), JOB.replace({"orbit.max_steps": 20_000}))


def test_flag_masks_keep_their_variables_type_and_stay_numbers(tmp_path):
    job = sweep.Job(Path(__file__).with_name("release_0.1.0") / "two_species.toml")
    result = sweep.run(job.replace(r=[0.5, 1], a=[0.5, 1]), tmp_path / "s.zarr")
    assert (result.survivors.flag_masks, result.survivors.flag_meanings) == ([1, 2], "x y")
    for name in ("s.nc", "s.csv"):
        export(result, tmp_path / name)
    assert xr.load_dataset(tmp_path / "s.nc").survivors.flag_masks.dtype == result.survivors.dtype
    assert pd.read_csv(tmp_path / "s.csv").survivors.tolist() == result.survivors.values.ravel().tolist()
