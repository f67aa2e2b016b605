import numpy as np
import pytest
import zarr

from sweep.errors import RunError
from sweep.regime import Regime
from sweep.store import chunks
from sweep.store.inspection import find_faults, pace, regime_shares
from sweep.store.metadata import MARKS
from sweep.store.store import Store
from tests.runs import PLANE, clean, complete, fill


def test_shares_count_every_orbit(tmp_path):
    work = fill(tmp_path, part=(0, 2))
    assert regime_shares(work.store)[Regime.PENDING] == pytest.approx(1 - work.orbits / PLANE.orbits)
    codes, counts = np.unique(clean(PLANE).regime, return_counts=True)
    assert regime_shares(fill(tmp_path).store) == dict(zip(codes, counts / PLANE.orbits, strict=True))


def test_the_pace_leaves_out_pauses_and_adds_up_parallel_work(tmp_path):
    store = fill(tmp_path).store
    tiles = store.tiling.tiles()[:4]
    for tile, times in zip(tiles, [(100, 104), (101, 103), (103, 106), (900, 904)], strict=True):
        store.files.write(store.key(MARKS, tile), chunks.encode(np.array(times, float), (2,)))
    found = pace(store, tiles)
    assert (found.orbits_per_second, found.last_finished) == (store.tiling.orbits(PLANE, *tiles) / 10, 904)
    assert pace(store, []) is None


@pytest.mark.filterwarnings("ignore:Consolidated")
def test_zarr_reads_the_marks_and_may_consolidate_again(tmp_path):
    work = fill(tmp_path, part=(0, 2))
    zarr.consolidate_metadata(tmp_path)
    assert np.isfinite(zarr.open_group(tmp_path)[MARKS][..., 1]).sum() == work.tiles
    assert find_faults(Store.at(tmp_path)) == []


def test_a_changed_digit_in_the_stored_job_is_noticed(tmp_path):
    complete(tmp_path)
    root = tmp_path / "zarr.json"
    root.write_text(root.read_text().replace("2.2", "2.3"))
    with pytest.raises(RunError, match="was changed"):
        Store.at(tmp_path)
