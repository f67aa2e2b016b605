"""The built kernels on disk, in one folder that processes and machines may share.

A file is named KEY-CHECKSUM, and appears by rename. It is checked before it is loaded, as the loader maps a
file that was cut short without complaint, and the process then dies of SIGBUS.
"""

import ctypes
import hashlib
import os
import re
import shutil
import sys
import tempfile
import time
from contextlib import suppress
from functools import cache
from pathlib import Path

from sweep.errors import RunError

SUFFIX = ".dll" if sys.platform == "win32" else ".so"
MOST_BYTES = 2**28  # the kernels of a thousand models or more
# SWEEP_CACHE may name a folder with other things in it. Early releases wrote no checksum.
_LIBRARY = re.compile(r"[0-9a-f]{32}(-[0-9a-f]{16})?\.(so|dll)")
_WORKSHOP, _RUNTIME = "regime-sweep-build-", "regime-sweep-runtime-"
_DAY = 86_400  # seconds
_ABANDONED_AFTER = {
    _WORKSHOP: _DAY,  # no build takes so long, so its process was killed
    _RUNTIME: 30 * _DAY,  # others were used meanwhile, so its compiler has been replaced
}


def folder() -> Path:
    """SWEEP_CACHE, or the user's cache folder, or else one that lasts as long as the process."""
    with suppress(OSError, RuntimeError):
        home = os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache"
        chosen = Path(os.environ.get("SWEEP_CACHE") or Path(home, "regime-sweep")).absolute()
        chosen.mkdir(parents=True, exist_ok=True)
        if os.access(chosen, os.W_OK):
            return chosen
    return Path(_temporary_folder().name)


@cache
def _temporary_folder() -> tempfile.TemporaryDirectory[str]:
    return tempfile.TemporaryDirectory(prefix="regime-sweep-", ignore_cleanup_errors=True)


def find(recipe: str) -> Path | None:
    """The whole library that was built by this recipe, if there is one."""
    for path in folder().glob(f"{_key(recipe)}-*{SUFFIX}"):
        with suppress(OSError):
            if path.name == _name(recipe, path):
                with suppress(OSError):  # it may be another user's
                    os.utime(path)
                return path
            path.unlink()
    return None


def workshop() -> tempfile.TemporaryDirectory[str]:
    """A folder to build in, from which `keep` can take a file."""
    return tempfile.TemporaryDirectory(prefix=_WORKSHOP, dir=folder())


def runtime(recipe: str) -> Path:
    """A lasting folder for the run-time libraries that one compiler builds for one processor."""
    path = folder() / f"{_RUNTIME}{_key(recipe)}"
    path.mkdir(exist_ok=True)
    os.utime(path)
    return path


def keep(recipe: str, built: Path) -> Path:
    """Move a library from its workshop into the cache, at the cost of those that lay unused the longest."""
    home = built.parent.parent
    _prune(home, MOST_BYTES - built.stat().st_size)
    return built.replace(home / _name(recipe, built))


def _key(recipe: str) -> str:
    return hashlib.sha256(recipe.encode()).hexdigest()[:32]


def _name(recipe: str, library: Path) -> str:
    return f"{_key(recipe)}-{hashlib.sha256(library.read_bytes()).hexdigest()[:16]}{SUFFIX}"


def _prune(home: Path, room: int) -> None:
    libraries = []
    for path in home.iterdir():
        with suppress(OSError):  # others prune too
            if _LIBRARY.fullmatch(path.name):
                status = path.stat()
                libraries.append((status.st_mtime, status.st_size, path))
            elif _is_abandoned(path):
                shutil.rmtree(path)
    for _, size, path in sorted(libraries, reverse=True):
        room -= size
        if room < 0:
            with suppress(OSError):
                path.unlink()


def _is_abandoned(path: Path) -> bool:
    unused = time.time() - path.stat().st_mtime
    return any(path.name.startswith(kind) and unused > limit for kind, limit in _ABANDONED_AFTER.items())


def load(library: Path) -> ctypes.CDLL:
    """From where it lies, or from a temporary copy where no code may run there, as on a `noexec` mount."""
    try:
        return ctypes.CDLL(str(library))
    except OSError as error:
        refusal = error
    for place in filter(None, [tempfile.gettempdir(), os.environ.get("XDG_RUNTIME_DIR"), "/var/tmp"]):
        with suppress(OSError), tempfile.TemporaryDirectory(dir=place, ignore_cleanup_errors=True) as copies:
            return ctypes.CDLL(str(shutil.copy(library, copies)))
    raise RunError(
        f"the kernels could not be loaded ({refusal}), nor could a temporary copy;"
        " set SWEEP_CACHE to a folder in which programs may run"
    )
