import numpy as np
import pandas as pd
import pytest
import xarray as xr

import sweep
from sweep.errors import JobError, RunError
from sweep.regime import Regime
from sweep.store.export import export
from tests.runs import PLANE, clean, complete, flip_a_byte, plane


def test_netcdf_holds_the_same_result(tmp_path):
    export(sweep.run(PLANE, tmp_path / "s.zarr"), tmp_path / "s.nc")
    with xr.open_dataset(tmp_path / "s.nc") as found:
        xr.testing.assert_identical(found, clean(PLANE))
        assert found.regime.dtype == found.regime.flag_values.dtype == np.uint8


@pytest.mark.parametrize("rows_at_once", [9, 30, 1000])
def test_csv_has_a_row_for_each_orbit_in_order_and_loses_no_digit(tmp_path, monkeypatch, rows_at_once):
    monkeypatch.setattr("sweep.store.export.CSV_ROWS_AT_ONCE", rows_at_once)
    result = clean(plane(5, 7))
    export(result, tmp_path / "s.csv")
    table, expected = pd.read_csv(tmp_path / "s.csv", dtype=str), result.to_dataframe()
    assert list(table) == ["T", "q", "start", "x_start", *result]
    assert table.pop("regime").tolist() == [Regime(code).name.lower() for code in expected.regime]
    for name, column in table.drop(columns="outcome").items():
        wanted = expected.reset_index()[name]
        np.testing.assert_array_equal(column.to_numpy(object).astype(float).astype(wanted.dtype), wanted)


def test_a_failed_export_keeps_the_old_file(tmp_path):
    complete(tmp_path / "s.zarr")
    flip_a_byte(tmp_path / "s.zarr/period/c.0.0.0")
    for name in ("old.csv", "old.nc"):
        (tmp_path / name).write_text("old")
        with pytest.raises(RunError, match="damaged"):
            export(sweep.open(tmp_path / "s.zarr"), tmp_path / name)
        assert (tmp_path / name).read_text() == "old"
    assert len(list(tmp_path.iterdir())) == 3


@pytest.mark.parametrize("name", ["s.xlsx", "absent/s.csv"])
def test_bad_names_are_refused(tmp_path, name):
    with pytest.raises(JobError):
        export(clean(PLANE), tmp_path / name)
