import ctypes
import platform
import subprocess
from concurrent.futures import ThreadPoolExecutor

import pytest

from sweep.backends import compiler, processor
from sweep.backends.compiler import Compiler
from sweep.codegen import assemble
from sweep.errors import RunError
from sweep.job.model_table import read_model
from tests.orbits import PTH

SOURCE = 'extern "C" __attribute__((visibility("default"))) int answer() { return 42; }'


@pytest.fixture(autouse=True)
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("SWEEP_CACHE", str(tmp_path / "a cache"))
    return tmp_path / "a cache"


def test_racing_builds_leave_one_whole_file(cache):
    with ThreadPoolExecutor(4) as pool:
        (path,) = set(pool.map(Compiler.configured().library, [SOURCE] * 4))
    assert list(cache.iterdir()) == [path]
    assert ctypes.CDLL(str(path)).answer() == 42


def test_the_cache_is_keyed_on_source_and_processor(monkeypatch):
    library = Compiler.configured().library
    paths = {library(SOURCE), library(SOURCE + "\n")}
    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "run", None)
        assert library(SOURCE) in paths
    monkeypatch.setattr(processor, "fingerprint", lambda: "another node")
    assert len(paths | {library(SOURCE)}) == 3


def test_a_cache_that_cannot_be_made(cache):
    cache.write_text("a file")
    assert Compiler.configured().library(SOURCE).parent == compiler.cache_folder() != cache


def test_a_missing_compiler(monkeypatch):
    monkeypatch.setenv("SWEEP_CXX", "no-such-compiler")
    with pytest.raises(RunError, match="'no-such-compiler' was not found; check SWEEP_CXX"):
        Compiler.configured().library(SOURCE)


def test_the_kernels_build_as_neon_code(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    arm = Compiler((*compiler._zig(), "-target", "aarch64-linux-gnu"), "neoverse_n1")
    built = arm.library("#define PACKS 5\n" + assemble("regimes", read_model(PTH)).source("cpu")).read_bytes()
    assert built[18] == 183  # the ELF header's number for AArch64
    words = memoryview(built[: len(built) // 4 * 4]).cast("I")
    assert sum(word & 0xFFE0FC00 == 0x4E60CC00 for word in words) > 100  # fmla on two doubles
