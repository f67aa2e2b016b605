"""Arguments that several commands take."""

from __future__ import annotations

import argparse
import re
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING

from sweep.errors import JobError

if TYPE_CHECKING:
    from sweep.job import Job

MOST_PARTS = 10**6


def add_job(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("job", metavar="JOB", help="a job file")
    parser.add_argument(
        "--set",
        action="append",
        default=[],
        metavar="KEY=VALUE",
        help="change the job, as in r=2.5, H.num=4096 or orbit.bands=true; may be repeated",
    )


def add_store(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("store", metavar="STORE", help="the path or URL of a store")


def add_output(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "-o", "--output", metavar="OUT.zarr", help="the store's path or URL (default: the job's name, here)"
    )


def add_backend(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--backend",
        choices=("auto", "cpu", "cuda"),
        default="auto",
        help="auto, the default, takes CUDA wherever there is a device",
    )


def count(text: str) -> int:
    if not text.isdecimal() or not 1 <= int(text) <= MOST_PARTS:
        raise argparse.ArgumentTypeError(f"expected a whole number from 1 to {MOST_PARTS:,}, got {text!r}")
    return int(text)


def steps(text: str) -> int:
    with suppress(ValueError):
        if (number := float(text)).is_integer():
            return int(number)
    raise argparse.ArgumentTypeError(f"expected a whole number, as in 1000000 or 1e6, got {text!r}")


def read_job(arguments: argparse.Namespace) -> Job:
    from sweep.job import Job

    job = Job(arguments.job)
    return job.replace(dict(map(_setting, arguments.set))) if arguments.set else job


def _setting(text: str) -> tuple[str, object]:
    """The value is TOML if it reads as such, or else a number as people type it, or else text."""
    from sweep.job.toml import parse_toml

    key, equals, value = (piece.strip() for piece in text.partition("="))
    if not key or not equals:
        raise JobError(f"--set: expected KEY=VALUE, as in H.num=4096, got {text!r}")
    if key == "title" and not value.startswith(('"', "'")):
        return key, value
    try:
        return key, parse_toml(f"value = {value}")["value"]
    except (ValueError, RecursionError):
        return key, float(value) if re.fullmatch(r"[-+]?(\d+\.?\d*|\.\d+)([eE][-+]?\d+)?", value) else value


def output_of(arguments: argparse.Namespace) -> str:
    return f"{Path(arguments.job).stem}.zarr" if arguments.output is None else str(arguments.output)


def beside(store: str, suffix: str) -> str:
    """The path or URL of a file that goes with a store: OUT.png for OUT.zarr."""
    if "://" not in store and Path(store).name in ("", ".."):
        store = str(Path(store).resolve())
    return store.rstrip("/").removesuffix(".zarr") + suffix
