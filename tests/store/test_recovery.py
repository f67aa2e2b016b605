"""What a power cut leaves."""

import os

import pytest

import sweep
from sweep import JobError
from sweep.store.inspection import find_faults
from tests.runs import PLANE, assert_clean, contents, fill


def test_the_files_that_say_what_a_store_is_are_forced_to_disk(tmp_path, monkeypatch):
    synced = []
    monkeypatch.setattr(os, "fsync", lambda descriptor: synced.append(os.fstat(descriptor).st_ino))
    fill(tmp_path)
    assert {(tmp_path / name).stat().st_ino for name in ("zarr.json", "progress/zarr.json", "")} <= set(
        synced
    )


@pytest.mark.parametrize("left", [b"", bytes(4096), b'{"zarr_format": 3, "no', None])
@pytest.mark.exhaustive_after(1)
def test_a_lost_root_is_rebuilt_and_the_sound_tiles_are_kept(tmp_path, left):
    fill(tmp_path, part=(0, 2))
    root = (tmp_path / "zarr.json").read_bytes()
    (tmp_path / "zarr.json").unlink() if left is None else (tmp_path / "zarr.json").write_bytes(left)
    for path in (next(tmp_path.glob("x_min/c.*")), tmp_path / "period/zarr.json", tmp_path / "T/c.0"):
        path.write_bytes(b"")
    with pytest.raises(JobError, match="running the job"):
        sweep.open(tmp_path)
    with pytest.warns(UserWarning, match="rebuilt; 1 damaged"):
        work = fill(tmp_path)
    assert (work.tiles, (tmp_path / "zarr.json").read_bytes(), find_faults(work.store)) == (4, root, [])
    assert_clean(tmp_path, PLANE)


def test_another_job_does_not_inherit_the_tiles(tmp_path):
    fill(tmp_path, part=(0, 2))
    (tmp_path / "zarr.json").write_bytes(b"")
    before = contents(tmp_path)
    with pytest.raises(JobError, match="job that began it"):
        fill(tmp_path, PLANE.replace(r=2))
    assert contents(tmp_path) == before


def test_an_empty_root_is_replaced_only_where_nothing_else_is(tmp_path):
    for name in ("zarr.json", "thesis.tex"):
        (tmp_path / name).touch()
    with pytest.raises(JobError, match="left alone"):
        fill(tmp_path)
    (tmp_path / "thesis.tex").unlink()
    assert fill(tmp_path).tiles_left == 0


def test_blank_metadata_under_a_sound_root_is_written_again(tmp_path):
    fill(tmp_path, part=(0, 2))
    for name in ("progress/zarr.json", "regime/zarr.json", "q/c.0"):
        (tmp_path / name).write_bytes(bytes(100))
    assert find_faults(fill(tmp_path).store) == []
