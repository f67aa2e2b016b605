"""Builds shared libraries for the CPU, and keeps them in a cache that machines may share."""

from __future__ import annotations

import hashlib
import os
import platform
import shlex
import shutil
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from sweep.backends import processor
from sweep.errors import RunError

_FLAGS = ("-x", "c++", "-std=c++17", "-O2", "-g0", "-w", "-shared", "-fPIC", "-fno-exceptions")
# Contraction into fma would make the bits depend on the compiler and the processor.
_ARITHMETIC = ("-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math")


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    architecture: str

    @staticmethod
    def configured() -> Compiler:
        """The Clang in the ziglang wheel for this very CPU, unless SWEEP_CXX or SWEEP_ARCH say otherwise."""
        command = tuple(shlex.split(os.environ.get("SWEEP_CXX", ""))) or _zig()
        return Compiler(command, os.environ.get("SWEEP_ARCH") or "native")

    @property
    def description(self) -> str:
        return f"{shlex.join(self.command)} for {self.architecture}"

    def library(self, source: str) -> Path:
        """The built source, from the cache if it is there."""
        key = "\0".join([source, *self._flags(), self._identity(), processor.fingerprint()])
        suffix = ".dll" if sys.platform == "win32" else ".so"
        path = cache_folder() / (hashlib.sha256(key.encode()).hexdigest()[:32] + suffix)
        if not path.exists():
            self._build(source, path)
        return path

    def _flags(self) -> list[str]:
        flags = [*_FLAGS, *_ARITHMETIC]
        if platform.machine().lower() in ("x86_64", "amd64"):
            flags += [f"-march={self.architecture}", "-mprefer-vector-width=512"]
        else:
            flags.append(f"-mcpu={self.architecture}")
        # Zig would first spend ten seconds on building a C library that the process already has.
        return [*flags, "-nostdlib"] if sys.platform == "linux" else flags

    def _identity(self) -> str:
        """Changes when the compiler is upgraded, and costs no process to learn."""
        executable = shutil.which(self.command[0])
        if executable is None:
            raise RunError(f"the compiler {self.command[0]!r} was not found; check SWEEP_CXX")
        return f"{Path(executable).name} {Path(executable).stat().st_size} {self.command[1:]}"

    def _build(self, source: str, path: Path) -> None:
        with tempfile.TemporaryDirectory(dir=path.parent) as scratch:
            text, built = Path(scratch, "kernels.cpp"), Path(scratch, "kernels" + path.suffix)
            text.write_text(source, encoding="utf-8")
            # Zig's own cache would keep a second copy of everything, in a home that may be read-only.
            caches = {"ZIG_GLOBAL_CACHE_DIR": scratch, "ZIG_LOCAL_CACHE_DIR": scratch}
            finished = subprocess.run(
                [*self.command, *self._flags(), str(text), "-o", str(built)],
                env=os.environ | caches,
                capture_output=True,
                text=True,
                errors="replace",
            )
            if finished.returncode != 0:
                raise RunError(f"{self.description} could not build the kernels:\n{finished.stderr[:2000]}")
            # Other processes see the whole file or none of it, even after a crash.
            with built.open("rb+") as file:
                os.fsync(file.fileno())
            built.replace(path)


@cache
def _zig() -> tuple[str, ...]:
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise RunError("there is no compiler for the CPU: install ziglang, or name one in SWEEP_CXX")
    return str(Path(package.origin).with_name("zig.exe" if sys.platform == "win32" else "zig")), "cc"


def cache_folder() -> Path:
    """SWEEP_CACHE, or the user's cache folder, or else one that lasts as long as the process."""
    try:
        home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        folder = Path(os.environ.get("SWEEP_CACHE") or Path(home, "regime-sweep")).absolute()
        folder.mkdir(parents=True, exist_ok=True)
        if os.access(folder, os.W_OK):
            return folder
    except (OSError, RuntimeError):
        pass
    return Path(_temporary_folder().name)


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="regime-sweep-", ignore_cleanup_errors=True)
