"""Show how far a run is: a bar in a terminal or a notebook, plain lines in a log file."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from sweep.engine.workers import Advance

FIRST_LINE_SECONDS = 2.0
LONGEST_SILENCE_SECONDS = 60.0


@contextmanager
def reporting(total: int, done: int, wanted: bool | None) -> Iterator[Advance]:
    """Report on standard error. If `wanted` is None, do so only where someone is watching."""
    watched = is_watched()
    if not (watched if wanted is None else wanted):
        yield lambda orbits: None
    elif watched:
        from tqdm import tqdm

        layout = "{percentage:3.0f}%|{bar}| {n_fmt}/{total_fmt} orbits, {rate_noinv_fmt}, {remaining} left"
        delay = 0 if wanted else 0.5
        with tqdm(
            total=total, initial=done, unit="", unit_scale=True, smoothing=0, delay=delay, bar_format=layout
        ) as bar:
            yield bar.update
    else:
        yield _Lines(total, done)


def is_watched() -> bool:
    in_notebook = type(sys.stderr).__module__.startswith("ipykernel")
    return in_notebook or (sys.stderr is not None and sys.stderr.isatty())


class _Lines:
    """A line after the first tiles and after the last, and ever fewer between, down to one a minute."""

    def __init__(self, total: int, done: int) -> None:
        self._total, self._before, self._done = total, done, done
        self._began, self._due = time.monotonic(), 0.0

    def __call__(self, orbits: int) -> None:
        self._done += orbits
        elapsed = max(time.monotonic() - self._began, 1e-9)
        if elapsed < self._due and self._done < self._total:
            return
        self._due = elapsed + min(max(elapsed, FIRST_LINE_SECONDS), LONGEST_SILENCE_SECONDS)
        rate = (self._done - self._before) / elapsed
        print(
            f"{100 * self._done // self._total:3d}%  {self._done:,} of {self._total:,} orbits, "
            f"{rate:,.0f} orbits/s, {duration((self._total - self._done) / rate)} left",
            file=sys.stderr,
            flush=True,
        )


def duration(seconds: float) -> str:
    for unit, length, limit in (("s", 1, 120), ("min", 60, 120), ("h", 3600, 48)):
        if seconds < length * limit:
            return f"{seconds / length:.{2 if seconds < 10 else 1}f} {unit}"
    return f"{seconds / 86400:,.1f} days"
