import gc
import os
import sys
from collections import Counter
from pathlib import Path

import matplotlib
import pytest

from sweep.backends import cpu, cuda
from tests.stand_in.cupy import make_cupy

matplotlib.use("agg")  # no windows on a desktop

# Never the user's own cache, but one that lasts: compiling would otherwise be most of the suite's time.
# It lies in the virtual environment, so that checkouts which share one compile each kernel once.
_HOME = Path(sys.prefix) if sys.prefix != sys.base_prefix else Path(__file__).parents[1]
os.environ["SWEEP_CACHE"] = os.environ.get("SWEEP_TEST_CACHE") or str(_HOME / ".kernel_cache")
os.environ["CUPY_CACHE_DIR"] = str(Path(os.environ["SWEEP_CACHE"], "cupy"))


def pytest_ignore_collect(collection_path, config):
    """The quick tests spare themselves the imports of a file that has none of them, which take seconds."""
    if config.option.markexpr == "not exhaustive" and collection_path.match("test_*.py"):
        return "\npytestmark = pytest.mark.exhaustive\n" in collection_path.read_text("utf-8") or None
    return None


@pytest.hookimpl(tryfirst=True)  # before `-m` selects
def pytest_collection_modifyitems(items):
    quick = Counter()
    for item in items:
        limit = item.get_closest_marker("exhaustive_after")
        if limit and not item.get_closest_marker("exhaustive"):
            quick[item.function] += 1
            if quick[item.function] > limit.args[0]:
                item.add_marker(pytest.mark.exhaustive)


def pytest_collection_finish():
    gc.freeze()  # or else every full collection would walk all that was imported


@pytest.fixture(autouse=True)
def close_figures():
    """Any test that draws leaves figures open, once an earlier one has imported pyplot."""
    yield
    if pyplot := sys.modules.get("matplotlib.pyplot"):
        pyplot.close("all")


@pytest.fixture
def cuda_stand_in(monkeypatch):
    """Call it, and the CUDA back end finds that many stand-in GPUs. Returns the stand-in module."""

    def install(devices=1, memory=2**30):
        monkeypatch.setitem(sys.modules, "cupy", cupy := make_cupy(devices, memory))
        cuda._probe.cache_clear()
        return cupy

    yield install
    cuda._probe.cache_clear()


@pytest.fixture
def built_for(monkeypatch):
    """Call it, and the CPU runs the build for that workload, whatever the job and the cache."""

    def choose(workload):
        monkeypatch.setattr(cpu, "_best_at_hand", lambda *_: workload)
        cpu._load.cache_clear()

    yield choose
    cpu._load.cache_clear()


def has_gpu():
    try:
        return bool(cuda.gpus())
    except cuda.Unavailable:
        return False


@pytest.fixture
def gpu(cuda_stand_in):
    """Makes backend="cuda" work: on a real device wherever there is one."""
    if not has_gpu():
        cuda_stand_in()


# Each after the first compiles every model once more. The quick tests compare the stand-in's bits on a few.
@pytest.fixture(
    params=[
        "cpu",
        pytest.param("optimised", marks=pytest.mark.exhaustive),
        pytest.param("cuda", marks=[] if has_gpu() else pytest.mark.exhaustive),
    ]
)
def backend(request, monkeypatch):
    if request.param == "cuda":
        request.getfixturevalue("gpu")
    if request.param == "optimised":  # the CPU, with even a tiny job built as a larger one is
        monkeypatch.setattr("sweep.codegen.workload.TINY_STEPS", -1)
        return "cpu"
    return request.param
