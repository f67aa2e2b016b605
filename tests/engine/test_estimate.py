import pytest

from sweep.engine.estimate import estimate
from tests.runs import contents, fill, plane


@pytest.mark.exhaustive
def test_the_estimate_matches_the_run(tmp_path, monkeypatch):
    monkeypatch.setattr("sweep.engine.estimate.PATCHES", 40)
    monkeypatch.setattr("sweep.engine.estimate.SECONDS", 600)
    job = plane(700, 700)
    found, work, files = estimate(job, "cpu"), fill(tmp_path, job), contents(tmp_path)
    assert found.sampled < 0.6 * job.orbits
    assert (found.tiles, found.files) == (work.tiles, len(files))
    assert found.bytes == pytest.approx(sum(map(len, files.values())), rel=0.25)


@pytest.mark.exhaustive
def test_ten_billion_orbits_are_estimated_from_a_small_sample():
    found = estimate(plane(100_000, 50_000), "cpu")
    assert found.sampled < 2e6
    assert found.files < 100_000
