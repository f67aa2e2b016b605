"""Sweep a job into a store, and draw its picture.

examples:
  sweep run job.toml                            write job.zarr and job.png; run again, it resumes
  sweep run job.toml --set H.num=4096 --set r=2.5 -o fine.zarr
  sweep run job.toml --dry-run                  estimate time, disk space and files
  sweep run job.toml --part 3/16                one of 16 processes that fill the store together
  sweep run job.toml --scheduler tcp://head:8786
"""

from __future__ import annotations

import argparse
import logging
import os
import re
import sys
import threading
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from sweep.cli import options
from sweep.errors import JobError, RunError

if TYPE_CHECKING:
    from distributed import Client

    from sweep.engine.running import Work
    from sweep.store.files import Files

_FOR_THE_PICTURE = ["sweep.plot", "sweep.store.reading", "dask.array"]


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_job(parser)
    options.add_output(parser)
    options.add_backend(parser)
    parser.add_argument(
        "--scheduler", metavar="ADDRESS", help="compute on this Dask scheduler; or give its .json file"
    )
    sharing = parser.add_mutually_exclusive_group()  # parts that overwrite would delete each other's work
    sharing.add_argument("--part", type=_part, metavar="I/N", help="compute share I of N; I counts from 0")
    sharing.add_argument("--overwrite", action="store_true", help="start an existing store afresh")
    parser.add_argument("--dry-run", action="store_true", help="estimate from a small sample; write nothing")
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


def execute(arguments: argparse.Namespace) -> int:
    from sweep.cli import reports
    from sweep.engine.running import into_store, workers_for

    job, out = options.read_job(arguments), options.output_of(arguments)
    if arguments.dry_run:
        reports.estimate(job, out, arguments.backend)
        return 0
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
                )
            reports.work(work, workers.description)
        if not work.tiles_left and not arguments.no_picture:
            _draw(work, arguments.part)
    except KeyboardInterrupt as interrupt:
        command = "it again without --overwrite" if arguments.overwrite else "the same command again"
        interrupt.add_note(f"finished tiles are kept in {out}; run {command} to resume")
        raise
    return 0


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


def _draw(work: Work, part: tuple[int, int] | None) -> None:
    from tempfile import TemporaryDirectory

    import dask.threaded

    import sweep
    from sweep.cli import reports
    from sweep.plot import canvas
    from sweep.store.files import files_at

    store = work.store.files
    folder, _, name = options.beside(store.location, ".png").replace(os.sep, "/").rpartition("/")
    destination = files_at(folder + "/")
    if part and not _is_ours_to_draw(work, part[0], destination, name):
        return
    # Through a draft, as the store may be remote. Naming the scheduler spares Dask importing `distributed`.
    with TemporaryDirectory() as scratch, dask.config.set(scheduler=dask.threaded.get), canvas.for_a_file():
        draft = Path(scratch, "picture.png")
        sweep.plot.save(sweep.plot.overview(sweep.open(store.location)), draft)
        destination.write(name, draft.read_bytes())
    reports.line("picture", options.beside(store.name, ".png"))


def _is_ours_to_draw(work: Work, part: int, folder: Files, name: str) -> bool:
    """The part that completes the store draws. If it is killed doing so, part 0 of the next attempt does."""
    return work.store.claim() if work.tiles else part == 0 and folder.read(name) is None
