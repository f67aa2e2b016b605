"""Whole files under one root: a local folder, or an fsspec URL."""

from __future__ import annotations

import os
import re
from abc import ABC, abstractmethod
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from io import FileIO
from pathlib import Path
from typing import TYPE_CHECKING, TypeAlias

from sweep.errors import JobError
from sweep.job import fields

if TYPE_CHECKING:
    from zarr.abc.store import Store as ZarrStore

Location: TypeAlias = str | os.PathLike[str]
_DRAFT = re.compile(r"(.+)\.[0-9a-f]+\.partial")


class Files(ABC):
    location: str  # means the same in any working folder
    name: str  # as the user wrote it

    @abstractmethod
    def read(self, key: str) -> bytes | None:
        """A file's content, or None if there is no such file."""

    @abstractmethod
    def write(self, key: str, content: bytes, exclusive: bool = False) -> None:
        """Make a file appear whole or not at all. If `exclusive`, an existing one is a FileExistsError."""

    def sync(self, key: str) -> None:  # noqa: B027
        """Make a file outlast a power cut. A remote system sees to that itself."""

    @abstractmethod
    def names(self, folder: str = "") -> set[str]:
        """What a folder holds; nothing if it is not there."""

    @abstractmethod
    def remove(self, key: str) -> None:
        """Delete a file or an empty folder, if it is there."""

    @abstractmethod
    def for_zarr(self) -> ZarrStore:
        """The same files, read-only."""


def files_at(location: Location) -> Files:
    name = os.fspath(location) if isinstance(location, os.PathLike) else location
    if not isinstance(name, str) or not name or "\0" in name:
        raise JobError(f"store: expected a path or a URL, got {fields.shown(location)}")
    path = name.removeprefix("file://").removeprefix("local://")
    return RemoteFiles(name) if "://" in path else LocalFiles(Path(path), name)


class LocalFiles(Files):
    def __init__(self, root: Path, name: str) -> None:
        self.root = root.expanduser().absolute()
        self.location, self.name = str(self.root), name

    def read(self, key: str) -> bytes | None:
        try:
            return (self.root / key).read_bytes()
        except (FileNotFoundError, NotADirectoryError):
            return None

    def write(self, key: str, content: bytes, exclusive: bool = False) -> None:
        path = f"{self.location}/{key}"
        try:
            _publish(path, content, exclusive)
        except FileNotFoundError:  # a new folder, or another process tidied the draft away
            Path(path).parent.mkdir(parents=True, exist_ok=True)
            _publish(path, content, exclusive)

    def sync(self, key: str) -> None:
        path = self.root / key
        for entry in (path, path.parent):  # the folder holds its name
            with suppress(OSError):  # Windows and some network file systems cannot
                descriptor = os.open(entry, os.O_RDWR if entry is path else os.O_RDONLY)
                try:
                    os.fsync(descriptor)
                finally:
                    os.close(descriptor)

    def names(self, folder: str = "") -> set[str]:
        try:
            return {entry.name for entry in os.scandir(self.root / folder)}
        except FileNotFoundError:
            return set()

    def remove(self, key: str) -> None:
        path = self.root / key
        if path.is_dir() and not path.is_symlink():
            with suppress(OSError):
                path.rmdir()
        else:
            path.unlink(missing_ok=True)

    def for_zarr(self) -> ZarrStore:
        from zarr.storage import LocalStore

        return LocalStore(self.root, read_only=True)


# Paths are strings here: for a small chunk, pathlib and buffering would cost more than the system calls.


def _publish(path: str, content: bytes, exclusive: bool) -> None:
    with drafting(path, exclusive) as draft, FileIO(draft, "w") as file:
        left = memoryview(content)
        while left:
            left = left[file.write(left) :]


def draft_name(name: str) -> str:
    return f"{name}.{os.urandom(8).hex()}.partial"


def drafted(name: str) -> str | None:
    """The name that a draft was to be given. None if this is no draft."""
    return match[1] if (match := _DRAFT.fullmatch(name)) else None


@contextmanager
def drafting(path: str, exclusive: bool = False) -> Iterator[str]:
    """A path to write to, which becomes `path` if all goes well."""
    draft = draft_name(path)
    try:
        yield draft
        (_move_unless_there if exclusive else os.replace)(draft, path)
    except BaseException:
        with suppress(OSError):
            Path(draft).unlink()
        raise


def _move_unless_there(draft: str, path: str) -> None:
    try:
        os.link(draft, path)
    except OSError:  # the file exists, or this file system has no hard links
        if Path(path).exists():
            raise FileExistsError(path) from None
        Path(draft).replace(path)
    Path(draft).unlink(missing_ok=True)


@contextmanager
def _as_os_errors() -> Iterator[None]:
    """Each remote file system has exceptions of its own, as for missing credentials or being read-only."""
    try:
        yield
    except (OSError, JobError):
        raise
    except Exception as error:
        raise OSError(" ".join(f"{type(error).__name__} {error}".split())) from error


class RemoteFiles(Files):
    def __init__(self, url: str) -> None:
        import fsspec

        self.location = self.name = url
        try:
            self.system, self.root = fsspec.url_to_fs(url)
        except (ImportError, ValueError) as error:
            raise JobError(f"{url}: {str(error).splitlines()[0]}") from None

    def _path(self, key: str) -> str:
        return f"{self.root.rstrip('/')}/{key}".rstrip("/")

    @_as_os_errors()
    def read(self, key: str) -> bytes | None:
        try:
            return bytes(self.system.cat_file(self._path(key)))
        except (FileNotFoundError, NotADirectoryError):
            return None

    @_as_os_errors()
    def write(self, key: str, content: bytes, exclusive: bool = False) -> None:
        path = self._path(key)
        options = {"mode": "create"} if exclusive else {}
        try:
            self.system.pipe_file(path, content, **options)
        except FileNotFoundError:  # it has real folders, or there is no such bucket
            # On an object store `makedirs` would create the bucket, which is likelier a typing error.
            bucket = re.split(r"(?<=[^/])/", path, maxsplit=1)[0]
            if not self.system.exists(bucket):
                raise JobError(f"{self.name}: there is no bucket or top folder {bucket!r}") from None
            self.system.makedirs(path.rpartition("/")[0], exist_ok=True)
            self.system.pipe_file(path, content, **options)

    @_as_os_errors()
    def names(self, folder: str = "") -> set[str]:
        self.system.invalidate_cache()  # other processes write here too
        try:
            paths = self.system.ls(self._path(folder), detail=False)
        except FileNotFoundError:
            return set()
        return {path.rstrip("/").rpartition("/")[2] for path in paths}

    @_as_os_errors()
    def remove(self, key: str) -> None:
        path = self._path(key)
        if not self.system.isdir(path):
            with suppress(FileNotFoundError):
                self.system.rm_file(path)  # `rm` would read brackets and stars in the path as a pattern
        elif not self.names(key):
            with suppress(OSError):
                self.system.rmdir(path)

    def for_zarr(self) -> ZarrStore:
        from zarr.storage import FsspecStore

        return FsspecStore.from_url(self.location, read_only=True)


def check_destination(path: Path) -> None:
    """Refuse a name that no file can have, before any work is spent on its content."""
    if path.is_dir() or not path.parent.is_dir():
        raise JobError(f"{path}: {'is a folder' if path.is_dir() else 'its folder does not exist'}")
