from pathlib import Path

import pytest

from tests.runs import PLANE, assert_clean, complete, contents, fill, flip_a_byte


def empty(path):
    path.write_bytes(b"")


@pytest.mark.parametrize(
    ("harm", "word"), [(flip_a_byte, "damaged"), (empty, "damaged"), (Path.unlink, "missing")]
)
@pytest.mark.parametrize("key", ["extinction_time/c.1.1.0", "regime/c.0.0.0", "q/c.0", "period/zarr.json"])
@pytest.mark.exhaustive_after(3)
def test_harm_is_found_and_just_that_is_mended(command, tmp_path, harm, word, key):
    store = tmp_path / "job.zarr"
    complete(store)
    before = contents(store)
    assert command("verify", store).status == 0
    harm(store / key)
    found = command("verify", store)
    assert (found.status, f"{key} is {word}" in found.out) == (1, True)
    assert command("verify", store, "--repair").status == 0
    assert command("verify", store).status == 0
    changed = {name for name, _ in before.items() ^ contents(store).items()}
    assert changed == ({f"progress/done/{Path(key).name}.0"} if key.count(".") == 3 else set())


@pytest.mark.parametrize("harm", [flip_a_byte, Path.unlink])
@pytest.mark.exhaustive_after(1)
def test_a_harmed_done_mark_is_mended(command, tmp_path, harm):
    complete("job.zarr")
    harm(tmp_path / "job.zarr/progress/done/c.0.0.0.0")
    assert command("verify", "job.zarr").status == 1
    assert "1 of 6 tiles" in command("verify", "job.zarr", "--repair").out
    assert_clean("job.zarr", PLANE)


def test_an_unfinished_store_is_not_called_damaged(command):
    fill("job.zarr", part=(0, 2))
    done = command("verify", "job.zarr")
    assert (done.status, "3 of 6 tiles are not computed" in done.out, "faults" in done.out) == (
        1,
        True,
        False,
    )
