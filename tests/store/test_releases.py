"""Stores that release 0.1.0 wrote from the job files beside them. They stand for users' stores.

Each has one of its two tiles, but for finished.zarr, which is all of two_species.toml. Never make them anew.
"""

import json
import tarfile
from pathlib import Path

import numpy as np
import pytest
import xarray as xr

import sweep
from sweep import Regime
from sweep.cli import main
from sweep.regime import Outcome
from sweep.store.files import files_at
from sweep.store.identity import difference
from sweep.store.inspection import find_faults
from sweep.store.recovery import rebuild_lost_root
from sweep.store.store import Store

RELEASE = Path(__file__).with_name("release_0.1.0")
NAMES = sorted(path.stem for path in RELEASE.glob("*.toml"))


@pytest.fixture
def unpacked(tmp_path):
    def unpack(name):
        with tarfile.open(RELEASE / "stores.tar.gz") as archive:
            members = [member for member in archive if member.name.startswith(f"./{name}.zarr")]
            archive.extractall(tmp_path, members, filter="data")
        return tmp_path / f"{name}.zarr"

    return unpack


@pytest.mark.filterwarnings("error")
def test_a_finished_store_opens_whole_and_is_not_mixed(unpacked):
    path = unpacked("finished")
    expected = xr.open_zarr(path).load()
    xr.testing.assert_identical(sweep.open(path), expected)
    xr.testing.assert_identical(sweep.run(RELEASE / "two_species.toml", path), expected)
    assert (expected.regime != Regime.PENDING).all()
    assert expected.x_mean.sel(r=0.5, a=0.5).item() == pytest.approx(1)
    assert not find_faults(Store.at(path))


@pytest.mark.parametrize(
    "name",  # each model takes seconds to compile
    [name if name == "two_species" else pytest.param(name, marks=pytest.mark.exhaustive) for name in NAMES],
)
def test_the_same_job_file_resumes_with_the_stores_variables_and_budget(unpacked, name):
    path = unpacked(name)
    before = sweep.open(path).load()
    first = next(iter(before.data_vars.values())).values
    done = first != Regime.PENDING if "regime" in before else ~np.isnan(first)
    assert done.mean() == 0.5
    with pytest.warns(UserWarning, match=r"is mixed.* 0\.1\.0 and "):
        after = sweep.run(RELEASE / f"{name}.toml", path).load()
    fresh = sweep.run(json.loads(before.job))
    assert (list(after), after.attrs, list(after.coords)) == (list(before), before.attrs, list(before.coords))
    for variable in before:
        np.testing.assert_array_equal(after[variable], np.where(done, before[variable], fresh[variable]))
    assert not find_faults(Store.at(path))


def test_the_commands_say_that_it_is_mixed_and_how_to_redo_it(unpacked, capsys):
    path = str(unpacked("two_species"))
    run = ["run", str(RELEASE / "two_species.toml"), "-o", path, "--no-picture"]
    said = []
    for words in (["status", path], run, ["status", path], [*run, "--overwrite"], ["status", path]):
        assert main(words) == 0
        out = capsys.readouterr().out
        said.append({word for word in ("mixed", "0.1.0", "--overwrite") if word in out.replace(path, "")})
    old = {"0.1.0", "--overwrite"}
    assert said == [old, old | {"mixed"}, old | {"mixed"}, set(), set()]


@pytest.mark.parametrize("changes", [{"orbit.transient": 256}, {"record": ["period"]}, {"a": [0.5, 3]}])
def test_another_job_is_still_refused(unpacked, changes):
    attributes = sweep.open(unpacked("two_species")).attrs
    assert difference(attributes, sweep.Job(RELEASE / "two_species.toml").replace(changes))


@pytest.mark.parametrize("name", NAMES)
@pytest.mark.exhaustive_after(1)
def test_a_lost_root_is_rebuilt(unpacked, name):
    path = unpacked(name)
    before = sweep.open(path).load()
    (path / "zarr.json").write_bytes(b"")
    with pytest.warns(UserWarning, match="rebuilt; every tile"):
        rebuild_lost_root(files_at(path), sweep.Job(RELEASE / f"{name}.toml"))
    after = sweep.open(path)
    xr.testing.assert_identical(after, before.assign_attrs(formulas=after.formulas))


def test_deepening_it_is_a_mixture_too(unpacked, tmp_path):
    path = unpacked("finished")
    for out in (None, tmp_path / "deep.zarr"):
        with pytest.warns(UserWarning, match=r"is mixed.* 0\.1\.0 and "):
            assert list(sweep.deepen(path, out, max_steps=10**5)) == list(sweep.open(path))


@pytest.mark.filterwarnings("ignore:.*is mixed")
def test_a_resumed_store_lists_todays_outcomes(unpacked):
    path = unpacked("two_species")
    assert len(sweep.open(path).outcome.flag_values) < len(Outcome)
    assert sweep.run(RELEASE / "two_species.toml", path).outcome.flag_values == list(Outcome)
    assert not find_faults(Store.at(path))
