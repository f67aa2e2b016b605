"""Zoom into a job's regime map in a window, and click for the attractors of a point.

examples:
  sweep explore job.toml                  scroll to zoom, drag to pan, click a point
  sweep explore job.zarr                  the job of a store
  sweep explore job.toml --slider r=2:4 --x T
  sweep run view-1.toml                   a view that the button `Save job` wrote
"""

import argparse
import signal
from pathlib import Path

from sweep.cli import options


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_job(parser)
    parser.add_argument("--x", metavar="NAME", help="the axis that runs across")
    parser.add_argument("--y", metavar="NAME", help="the axis that runs up")
    parser.add_argument(
        "--slider",
        action="append",
        type=_slider,
        metavar="NAME=LOW:HIGH",
        help="a slider and its range, instead of the usual ones; may be repeated",
    )
    options.add_backend(parser)


def _slider(text: str) -> tuple[str, tuple[float, float]]:
    name, _, ends = text.partition("=")
    try:
        low, high = map(float, ends.replace("−", "-").split(":"))
    except ValueError:
        raise argparse.ArgumentTypeError(f"expected NAME=LOW:HIGH, got {text!r}") from None
    return name.strip(), (low, high)


def execute(arguments: argparse.Namespace) -> int:
    import sweep
    from sweep.store import job_of

    if "://" in arguments.job or Path(arguments.job).is_dir():
        arguments.job = job_of(sweep.open(arguments.job))
    job, sliders = options.read_job(arguments), arguments.slider and dict(arguments.slider)
    # An idle Tk loop runs no Python, so Python's own handlers would not see Ctrl-C. Nothing is lost by it.
    usual = {number: signal.signal(number, signal.SIG_DFL) for number in (signal.SIGINT, signal.SIGTERM)}
    try:
        sweep.explore(job, x=arguments.x, y=arguments.y, sliders=sliders, backend=arguments.backend)
    finally:
        for number, handler in usual.items():
            signal.signal(number, handler)
    return 0
