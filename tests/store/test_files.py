import errno
import uuid
from typing import ClassVar

import fsspec
import pytest
from fsspec.implementations.memory import MemoryFileSystem

import sweep
from sweep import JobError
from sweep.store.files import RemoteFiles, files_at
from tests.runs import fill


@pytest.fixture(params=["folder", "memory", "fsspec folder"])
def files(request, tmp_path):
    name = "it's [a] *store* é"
    if request.param == "fsspec folder":
        return RemoteFiles(f"file://{tmp_path}/{name}")
    return files_at(tmp_path / name if request.param == "folder" else f"memory://{uuid.uuid4()}/{name}")


def test_files_are_written_listed_and_removed(files):
    assert (files.read("a/b"), files.names(), files.names("a")) == (None, set(), set())
    files.write("a/b", b"123")
    files.write("ab", b"4")
    assert (files.read("a/b"), files.names(), files.names("a")) == (b"123", {"a", "ab"}, {"b"})
    files.remove("a")
    assert files.read("a/b") == b"123"
    files.remove("a/b")
    files.remove("a")
    files.remove("never there")
    assert files.names() == {"ab"}


def test_an_exclusive_write_keeps_the_first(files):
    files.write("root", b"first", exclusive=True)
    with pytest.raises(FileExistsError):
        files.write("root", b"second", exclusive=True)
    assert (files.read("root"), files.names()) == (b"first", {"root"})


def test_exclusive_writes_work_without_hard_links(tmp_path, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EPERM, "no links here")

    monkeypatch.setattr("os.link", refuse)
    test_an_exclusive_write_keeps_the_first(files_at(tmp_path))


def test_a_failed_write_leaves_the_old_file(tmp_path):
    files = files_at(tmp_path)
    files.write("a", b"old")
    with pytest.raises(TypeError):
        files.write("a", None)
    assert (files.read("a"), files.names()) == (b"old", {"a"})


def test_a_remote_systems_own_errors_become_one_line(monkeypatch):
    def refuse(*_, **__):
        raise LookupError("no credentials\nfound")

    monkeypatch.setattr("fsspec.implementations.memory.MemoryFileSystem.ls", refuse)
    with pytest.raises(JobError, match="cannot be a store: LookupError no credentials found"):
        sweep.open("memory://out.zarr")


@pytest.mark.parametrize("location", ["", 3, "a\0b", "nosuchprotocol://a"])
def test_bad_locations_are_refused(location):
    with pytest.raises(JobError):
        files_at(location)


class Buckets(MemoryFileSystem):
    """Like S3, it writes only into a bucket that exists, and `makedirs` creates one."""

    protocol = "buckets"
    store: ClassVar = {}
    pseudo_dirs: ClassVar = ["", "/results"]

    @classmethod
    def _strip_protocol(cls, path):
        return super()._strip_protocol(path.removeprefix("buckets://"))

    def pipe_file(self, path, value, **options):
        if "/" + path.split("/")[1] not in self.pseudo_dirs:
            raise FileNotFoundError("The specified bucket does not exist")
        super().pipe_file(path, value, **options)


def test_a_mistyped_bucket_is_not_created():
    fsspec.register_implementation("buckets", Buckets, clobber=True)
    with pytest.raises(JobError, match=r"no bucket.*reslts"):
        fill("buckets://reslts/runs/out.zarr")
    assert (Buckets.store, Buckets.pseudo_dirs) == ({}, ["", "/results"])
    assert fill("buckets://results/runs/out.zarr").tiles_left == 0
