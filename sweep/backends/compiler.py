"""Builds shared libraries for the CPU."""

from __future__ import annotations

import os
import platform
import shlex
import shutil
import subprocess
import sys
from dataclasses import dataclass
from functools import lru_cache
from importlib.util import find_spec
from pathlib import Path

from sweep.backends import cache, notice, processor
from sweep.errors import RunError

_FLAGS = ("-x", "c++", "-std=c++17", "-g0", "-shared", "-fPIC", "-fno-exceptions")
# Contraction into fma would make the bits depend on the compiler and the processor.
_ARITHMETIC = ("-ffp-contract=off", "-fno-math-errno", "-fno-trapping-math")

_OPTIMISED = ("-O2",)
# Zig takes -O0 for a debug build, whose checks need a run-time library.
_UNOPTIMISED = ("-O0", "-fno-sanitize=all", "-fno-stack-protector", "-fvisibility=hidden")


@dataclass(frozen=True)
class Compiler:
    command: tuple[str, ...]
    architecture: str
    warnings: tuple[str, ...] = ("-w",)  # users cannot mend them; the tests make them errors
    optimises: bool = True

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
        if found := self.built(source):
            return found
        try:
            with cache.workshop() as workshop:
                return cache.keep(self._recipe(source), self._build(source, Path(workshop)))
        except OSError as error:
            raise RunError(
                f"the kernels could not be built in {cache.folder()} ({error}); set SWEEP_CACHE elsewhere"
            ) from error

    def built(self, source: str) -> Path | None:
        """The library, if the cache has it."""
        try:
            return cache.find(self._recipe(source))
        except OSError:  # building says what is wrong
            return None

    def _recipe(self, source: str) -> str:
        return "\0".join([source, *self._flags(), self._identity(), processor.fingerprint()])

    def _flags(self) -> list[str]:
        flags = [*_FLAGS, *(_OPTIMISED if self.optimises else _UNOPTIMISED), *self.warnings, *_ARITHMETIC]
        if platform.machine().lower() in ("x86_64", "amd64"):
            flags += [f"-march={self.architecture}", "-mprefer-vector-width=512"]
        else:
            flags.append(f"-mcpu={self.architecture}")
        return flags if _links_a_runtime() else [*flags, "-nostdlib"]

    def _identity(self) -> str:
        """Changes when the compiler is upgraded, and costs no process to learn."""
        executable = shutil.which(self.command[0])
        if executable is None:
            raise RunError(f"the compiler {self.command[0]!r} was not found; check SWEEP_CXX")
        return f"{Path(executable).name} {Path(executable).stat().st_size} {self.command[1:]}"

    def _build(self, source: str, workshop: Path) -> Path:
        text, built = workshop / "kernels.cpp", workshop / f"kernels{cache.SUFFIX}"
        text.write_text(source, encoding="utf-8")
        # Zig's own cache would keep a second copy of everything, in a home that may be read-only.
        caches = dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], str(workshop))
        if _links_a_runtime():  # which takes Zig seconds to build for macOS, and minutes for Windows
            caches["ZIG_GLOBAL_CACHE_DIR"] = str(cache.runtime(self._identity() + processor.fingerprint()))
        with notice.compiling():
            finished = subprocess.run(
                [*self.command, *self._flags(), str(text), "-o", str(built)],
                env=os.environ | caches,
                capture_output=True,
                text=True,
                errors="replace",
            )
        if finished.returncode != 0:
            raise RunError(f"{self.description} could not build the kernels:\n{finished.stderr[:2000]}")
        return built


def _links_a_runtime() -> bool:
    """On Linux, a library can use the C library that the process already has."""
    return sys.platform != "linux"


@lru_cache
def _zig() -> tuple[str, ...]:
    package = find_spec("ziglang")
    if package is None or package.origin is None:
        raise RunError("there is no compiler for the CPU: install ziglang, or name one in SWEEP_CXX")
    return str(Path(package.origin).with_name("zig.exe" if sys.platform == "win32" else "zig")), "cc"
