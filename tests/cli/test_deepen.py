import pytest

import sweep
from tests.runs import PLANE, assert_agrees, complete, contents


@pytest.mark.exhaustive
def test_parts_deepen_a_store_into_an_ordinary_one(command, tmp_path):
    complete("job.zarr")
    before, words = contents(tmp_path / "job.zarr"), ["deepen", "job.zarr", "--max-steps", "4.096e3"]
    assert "3 of 6 tiles left" in command(*words, "-o", "deep.zarr", "--part", "1/2").out
    assert "3 of 6 tiles," in command(*words, "-o", "deep.zarr", "--no-picture").out
    (tmp_path / "deep.zarr/period/c.0.0.0").unlink()
    assert command("verify", "deep.zarr", "--repair").status == 0
    assert_agrees(sweep.open("deep.zarr"), PLANE.replace({"orbit.max_steps": 4096}))

    refused = command(*words, "-o", "./job.zarr/", "--overwrite")
    assert (refused.status, "is to be deepened" in refused.err) == (2, True)
    assert contents(tmp_path / "job.zarr") == before
