"""What `run` and `deepen` share: filling a store, here or on a cluster, and drawing its picture."""

from __future__ import annotations

import argparse
import logging
import os
import re
import sys
import threading
import warnings
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sweep.cli import options
from sweep.errors import JobError, RunError

if TYPE_CHECKING:
    from distributed import Client

    from sweep.engine.running import Shallow, Work
    from sweep.job import Job

_FOR_THE_PICTURE = ["sweep.plot", "sweep.store.reading", "dask.array", "scipy.ndimage"]


def add_options(parser: argparse.ArgumentParser) -> None:
    options.add_backend(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute on this Dask scheduler; or give its .json file"
    )
    sharing = parser.add_mutually_exclusive_group()  # parts that overwrite would delete each other's work
    sharing.add_argument("--part", type=_part, metavar="I/N", help="compute share I of N; I counts from 0")
    sharing.add_argument("--overwrite", action="store_true", help="start an existing store afresh")
    parser.add_argument("--no-picture", action="store_true", help="write the store only")
    parser.add_argument("-q", "--quiet", action="store_true", help="do not report progress")


def _part(text: str) -> tuple[int, int]:
    if not (match := re.fullmatch(r"(\d+)/(\d+)", text.strip())):
        raise argparse.ArgumentTypeError(f"expected I/N, as in 0/8, got {text!r}")
    index, count = int(match[1]), options.count(match[2])
    if index >= count:
        raise argparse.ArgumentTypeError(
            f"I counts from 0, so the last of {count} parts is {count - 1}/{count}"
        )
    return index, count


def fill(job: Job, out: str, arguments: argparse.Namespace, shallow: Shallow | None = None) -> None:
    from sweep.cli import reports
    from sweep.engine.running import into_store, workers_for

    logging.getLogger("sweep").setLevel(logging.ERROR if arguments.quiet else logging.NOTSET)
    picture = _Picture(out)
    was_there = picture.is_there()
    stale = f"{picture.name} is from before this run, and may not show this store"
    try:
        with _client(arguments.scheduler) as client:
            workers = workers_for(arguments.backend, client)
            with _importing([] if arguments.no_picture or arguments.part or client else _FOR_THE_PICTURE):
                work = into_store(
                    job,
                    out,
                    workers,
                    part=arguments.part or (0, 1),
                    overwrite=arguments.overwrite,
                    progress=not arguments.quiet,
                    shallow=shallow,
                )
            reports.work(work, workers.description)
        if not (work.tiles_left or arguments.no_picture) and _is_ours_to_draw(work, arguments.part, picture):
            picture.draw()
            reports.line("picture", picture.name)
        elif was_there and work.tiles:
            reports.line("picture", f"not drawn; the old {stale}")
    except (KeyboardInterrupt, RunError) as stop:
        if was_there and arguments.overwrite:
            warnings.warn(f"the picture {stale}", stacklevel=1)
        if isinstance(stop, KeyboardInterrupt):
            command = "it again without --overwrite" if arguments.overwrite else "the same command again"
            stop.add_note(f"finished tiles are kept in {out}; run {command} to resume")
        raise


@contextmanager
def _importing(modules: list[str]) -> Iterator[None]:
    """Import in the background, which takes as long as compiling or a small sweep."""
    stop = threading.Event()

    def load() -> None:
        with suppress(Exception):  # whoever needs the module meets the error again
            for module in modules:
                if not stop.is_set():
                    import_module(module)

    thread, interval = threading.Thread(target=load), sys.getswitchinterval()
    sys.setswitchinterval(1e-4)  # or each launch would wait 5 ms for the GIL
    thread.start()
    try:
        yield
    finally:
        stop.set()
        thread.join()
        sys.setswitchinterval(interval)


@contextmanager
def _client(scheduler: str | None) -> Iterator[Client | None]:
    if scheduler is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise JobError("--scheduler: needs dask.distributed; pip install 'regime-sweep[cluster]'") from None
    # It would log a lost scheduler with tracebacks.
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    is_file = scheduler.endswith(".json")
    if not scheduler.strip() or (is_file and not Path(scheduler).is_file()):
        raise JobError(f"--scheduler: {scheduler!r} is neither an address nor a file")
    try:
        # Not the default client: the picture is drawn here, whatever becomes of the cluster.
        client = Client(**{"scheduler_file" if is_file else "address": scheduler}, set_as_default=False)
    except ValueError as error:
        raise JobError(f"--scheduler: {scheduler!r} is not an address: {error}") from None
    except OSError:
        raise RunError(f"--scheduler: no Dask scheduler answers at {scheduler}") from None
    try:
        yield client
    finally:
        client.close()


class _Picture:
    """OUT.png, beside OUT.zarr."""

    def __init__(self, out: str) -> None:
        from sweep.store.files import files_at

        self._store = files_at(out).location
        folder, _, self._key = options.beside(self._store, ".png").replace(os.sep, "/").rpartition("/")
        self._folder, self.name = files_at(folder + "/"), options.beside(out, ".png")

    def is_there(self) -> bool:
        with suppress(OSError):  # the store will give the reason
            return self._folder.read(self._key) is not None
        return False

    def draw(self) -> None:
        from tempfile import TemporaryDirectory

        import dask.threaded

        import sweep
        from sweep.plot import canvas

        # Through a draft, as the store may be remote. Naming a scheduler spares Dask importing `distributed`.
        with (
            TemporaryDirectory() as scratch,
            dask.config.set(scheduler=dask.threaded.get),
            canvas.for_a_file(),
        ):
            draft = Path(scratch, "picture.png")
            sweep.plot.save(sweep.plot.overview(sweep.open(self._store)), draft)
            self._folder.write(self._key, draft.read_bytes())


def _is_ours_to_draw(work: Work, part: tuple[int, int] | None, picture: _Picture) -> bool:
    """The part that completes the store draws. If it is killed doing so, part 0 of the next attempt does."""
    if part is None:
        return True
    return work.store.claim() if work.tiles else part[0] == 0 and not picture.is_there()
