import pytest

import sweep
from sweep.backends import cpu
from sweep.backends.compiler import Compiler
from sweep.measure import launcher
from tests.orbits import assert_same_bits


@pytest.fixture
def builds(tmp_path, monkeypatch):
    """For each library that is asked of an empty cache, whether it is optimised."""
    asked, library = [], Compiler.library
    monkeypatch.setenv("SWEEP_CACHE", str(tmp_path))
    monkeypatch.setattr(
        Compiler, "library", lambda self, text: asked.append(self.optimises) or library(self, text)
    )
    return asked


@pytest.mark.exhaustive
def test_tiny_jobs_are_optimised_once_they_add_up(builds, monkeypatch):
    monkeypatch.setattr(launcher, "WORTH_OPTIMISING", 50_000)
    job = sweep.Job(model={"map": "r*x*(1 - x)*1.0017"}, parameters={"r": 3.9}, initial={"x": 0.3})
    first = sweep.run(job, backend="cpu")
    assert builds == [False]
    for _ in range(12):
        assert_same_bits(sweep.run(job, backend="cpu"), first)
    assert builds == [False, True]

    # As in a new process, which finds the better build in the cache.
    for remembered in (cpu._load.cache_clear, cpu._library.cache_clear, launcher._tiny_steps.clear):
        remembered()
    sweep.run(job, backend="cpu")
    assert builds == [False, True, True]
