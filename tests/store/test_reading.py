import pickle
import shutil
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.errors import JobError, RunError
from sweep.regime import Regime
from sweep.store import job_of
from sweep.store.inspection import find_faults
from sweep.store.store import Store
from tests.runs import PLANE, clean, complete, flip_a_byte

FORMAT_1 = Path(__file__).with_name("format_1.zarr")


@pytest.mark.parametrize("key", ["period/c.1.0.0", "regime/c.0.1.0", "T/c.0"])
@pytest.mark.parametrize(("harm", "word"), [(flip_a_byte, "damaged"), (Path.unlink, "missing")])
@pytest.mark.exhaustive_after(2)
def test_a_bad_chunk_is_never_read_as_results(tmp_path, key, harm, word):
    complete(tmp_path)
    harm(tmp_path / key)
    with pytest.raises(RunError, match=f"{key} is {word}.*--repair"):
        sweep.open(tmp_path).load()


def test_plain_zarr_notices_a_flipped_byte_too(tmp_path):
    complete(tmp_path)
    flip_a_byte(tmp_path / "x_min/c.0.0.0")
    with pytest.raises(ValueError, match="checksum"):
        xr.open_zarr(tmp_path).load()


def test_a_lazy_result_can_be_sent_to_workers(tmp_path):
    result = sweep.run(PLANE, tmp_path)
    xr.testing.assert_identical(pickle.loads(pickle.dumps(result)), clean(PLANE))


@pytest.mark.filterwarnings("ignore:Consolidated")
def test_a_slice_can_be_saved_and_opened(tmp_path):
    cut = {"T": slice(50, 150), "q": slice(None, None, 3)}
    sweep.run(PLANE, tmp_path / "whole").isel(cut).chunk(-1).to_zarr(tmp_path / "cut")
    xr.testing.assert_identical(sweep.open(tmp_path / "cut"), clean(PLANE).isel(cut))


def test_other_things_are_refused(tmp_path):
    with pytest.raises(JobError, match="no store here"):
        sweep.open(tmp_path / "absent.zarr")
    with pytest.raises(JobError, match="no `job` attribute"):
        job_of(xr.Dataset())


@pytest.mark.filterwarnings("error")
def test_format_1_opens_for_ever():
    """The store is an unfinished logistic sweep. Never make it anew: it stands for users' stores."""
    result = sweep.open(FORMAT_1).load()
    xr.testing.assert_identical(result, xr.open_zarr(FORMAT_1).load())
    assert (result.format_version, result.title) == (1, "Format 1")
    assert job_of(result).sizes == {"r": 6, "start": 2} == dict(result.regime.sizes)
    assert result.r.values.tolist() == [0.5, 2.5, 3.2, 4.5, 3.83, 3.9]
    assert result.x_start.values.tolist() == [0.2, 0.7]
    first = result.isel(start=0)
    names = [Regime(code).name.lower() for code in first.regime.values]
    assert names == ["extinct", "periodic", "periodic", "divergent", "pending", "pending"]
    assert first.period.values.tolist() == [0, 1, 2, 0, 0, 0]
    np.testing.assert_allclose(first.lyapunov[1:3], [np.log(0.5), -0.91629], rtol=1e-5)
    np.testing.assert_allclose(first.x_mean, [0, 0.6, 0.65625, np.nan, np.nan, np.nan], rtol=1e-6)
    assert not find_faults(Store.at(FORMAT_1))


@pytest.mark.filterwarnings("ignore:.*is mixed")
def test_format_1_resumes(tmp_path):
    copy = shutil.copytree(FORMAT_1, tmp_path / "copy.zarr")
    result = sweep.run(job_of(sweep.open(copy)), copy)
    assert result.period.sel(r=3.83).values.tolist() == [3, 3]
    assert (result.regime.sel(r=3.9) == Regime.CHAOTIC).all()
