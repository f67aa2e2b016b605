import ctypes
import os
import platform
import shutil
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from unittest.mock import Mock

import pytest

from sweep.backends import cache, compiler, cpu, devices, notice, processor
from sweep.backends.compiler import Compiler
from sweep.codegen import assemble
from sweep.errors import RunError
from sweep.job.model_table import read_model
from tests.orbits import PTH

SOURCE = 'extern "C" __attribute__((visibility("default"))) int answer() { return 42; }'


def library(source=SOURCE):
    return Compiler.configured().library(source)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv("SWEEP_CACHE", str(tmp_path / "a [cache]"))
    return tmp_path / "a [cache]"


def test_racing_builds_leave_one_whole_file(folder):
    with ThreadPoolExecutor(4) as pool:
        (path,) = set(pool.map(library, [SOURCE] * 4))
    assert list(folder.iterdir()) == [path]
    assert cache.load(path).answer() == 42


def test_the_cache_is_keyed_on_source_and_processor(monkeypatch):
    paths = {library(), library(SOURCE + "\n")}
    with monkeypatch.context() as patch:
        patch.setattr(subprocess, "run", None)
        assert library() in paths
    monkeypatch.setattr(processor, "fingerprint", lambda: "another node")
    assert len(paths | {library()}) == 3


@pytest.mark.parametrize(
    "damaged",
    [
        lambda whole: whole[: len(whole) // 2],
        lambda whole: b"",
        lambda whole: whole[:900].ljust(len(whole), b"\0"),
    ],
    ids=["cut short", "empty", "zeroed"],
)
def test_a_damaged_library_is_rebuilt(folder, damaged):
    path = library()
    whole = path.read_bytes()
    path.write_bytes(damaged(whole))
    assert library().read_bytes() == whole
    assert len(list(folder.iterdir())) == 1


def test_the_cache_sheds_what_lay_unused_the_longest_and_only_its_own(folder, monkeypatch):
    oldest, unused = library(), library(SOURCE + "\n")
    killed, running = folder / "regime-sweep-build-a", folder / "regime-sweep-build-b"
    foreign = [folder / "thesis.so", folder / "tmp1234"]
    for path in (killed, running, foreign[1]):
        path.mkdir()
    foreign[0].write_bytes(bytes(10**5))
    for age, path in enumerate([unused, oldest, killed, *foreign]):
        os.utime(path, (10**9 - age,) * 2)
    monkeypatch.setattr(cache, "MOST_BYTES", 2.5 * oldest.stat().st_size)
    assert library() == oldest
    newest = library(SOURCE + "\n\n")
    assert set(folder.iterdir()) == {oldest, newest, running, *foreign}


def test_the_runtime_of_a_replaced_compiler_is_shed():
    replaced, idle, in_use = map(cache.runtime, ["replaced", "idle", "in use"])
    for path, days in [(replaced, 40), (idle, 10), (in_use, 40)]:
        os.utime(path, (time.time() - days * 86_400,) * 2)
    assert cache.runtime("in use") == in_use
    library()
    assert [path.exists() for path in (replaced, idle, in_use)] == [False, True, True]


@pytest.mark.exhaustive
def test_a_runtime_is_built_once_for_all_models(folder, monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "arm64")
    monkeypatch.setattr(compiler, "_links_a_runtime", lambda: True)
    mac = Compiler((*compiler._zig(), "-target", "aarch64-macos"), "apple_m1", optimises=False)

    def archives():
        return {path: path.stat().st_mtime_ns for path in folder.rglob("*.a")}

    mac.library(cpu.source(assemble("trajectory", read_model(PTH))))
    assert (first := archives())
    built = mac.library(cpu.source(assemble("regimes", read_model(PTH))))
    assert built.read_bytes()[:4] == bytes.fromhex("cffaedfe")  # a Mach-O file
    assert archives() == first


def test_a_cache_that_cannot_be_made(folder):
    folder.write_text("a file")
    assert library().parent == cache.folder() != folder


def test_a_full_cache_is_a_clear_error(monkeypatch):
    monkeypatch.setattr(cache, "workshop", Mock(side_effect=OSError(122, "Disk quota exceeded")))
    with pytest.raises(RunError, match=r"a \[cache\].*quota exceeded.*SWEEP_CACHE"):
        library()


def test_a_cache_on_a_noexec_mount(folder):
    folder.mkdir()
    mounted = ["unshare", "-rm", "sh", "-ec", 'mount -t tmpfs -o noexec none "$SWEEP_CACHE"; "$@"', "sh"]
    if not shutil.which("unshare") or subprocess.run([*mounted, "true"], capture_output=True).returncode:
        pytest.skip("needs a mount namespace")
    script = "from sweep.backends import cache, compiler; library = compiler.Compiler.configured().library"
    script += f"; print(cache.load(library({SOURCE!r})).answer())"
    assert subprocess.check_output([*mounted, sys.executable, "-c", script], text=True) == "42\n"


def test_nowhere_to_run_code_is_a_clear_error(monkeypatch):
    path = library()
    monkeypatch.setattr(ctypes, "CDLL", Mock(side_effect=OSError("failed to map segment")))
    with pytest.raises(RunError, match=r"failed to map segment.*set SWEEP_CACHE"):
        cache.load(path)


def test_a_slow_compiler_is_announced_once(monkeypatch, caplog):
    library()
    assert not caplog.messages
    monkeypatch.setattr(notice, "PATIENCE_SECONDS", 0)
    library(SOURCE + "\n")
    library(SOURCE + "\n")
    assert [message[:19] for message in caplog.messages] == ["Compiling the model"]


def test_a_slow_nvrtc_is_announced(cuda_stand_in, monkeypatch, caplog):
    cuda_stand_in().build = lambda source, options: time.sleep(0.2)
    monkeypatch.setattr(notice, "PATIENCE_SECONDS", 0)
    (device,) = devices("cuda")
    with device.activated():
        device.kernel(assemble("elementwise"), "apply_exp")
    assert "Compiling the model" in caplog.text


def test_a_missing_compiler(monkeypatch):
    monkeypatch.setenv("SWEEP_CXX", "no-such-compiler")
    with pytest.raises(RunError, match="'no-such-compiler' was not found; check SWEEP_CXX"):
        library()


@pytest.mark.exhaustive
def test_the_kernels_build_as_neon_code(monkeypatch):
    monkeypatch.setattr(platform, "machine", lambda: "aarch64")
    arm = Compiler((*compiler._zig(), "-target", "aarch64-linux-gnu"), "neoverse_n1")
    built = arm.library(cpu.source(assemble("regimes", read_model(PTH)))).read_bytes()
    assert built[18] == 183  # the ELF header's number for AArch64
    words = memoryview(built[: len(built) // 4 * 4]).cast("I")
    assert sum(word & 0xFFE0FC00 == 0x4E60CC00 for word in words) > 100  # fmla on two doubles
