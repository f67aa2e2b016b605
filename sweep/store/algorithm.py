"""Which algorithm made a store's tiles.

An algorithm is known by a hash of all the code between a job and its results, so nobody has to remember to
raise a number. It errs on the safe side: a change that leaves every bit as it was counts too.
"""

from __future__ import annotations

import hashlib
import re
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from typing import NamedTuple

from sweep.shipped import PACKAGE, shipped
from sweep.version import __version__

UNRECORDED = "unrecorded"  # release 0.1.0 kept no fingerprints
RECORD = re.compile(r"algorithm\.(?P<fingerprint>\w+)\.by\.(?P<release>[\w.+]+)(?<!\.partial)")

# Not `backends` and `kernels/entry`: every back end gives the same bits.
_PYTHON = (
    "regime.py",
    "formula/**/*.py",
    "model/**/*.py",
    "job/**/*.py",
    "codegen/**/*.py",
    "measure/**/*.py",
)
_STRING = r""""(?:\\.|[^"\\\n])*"|'(?:\\.|[^'\\\n])*\'"""
_PYTHON_PROSE = re.compile(rf'(?:(?<=:\n)|(?<=\n\n)|\A) *""".*?"""|(""".*?"""|{_STRING})|#[^\n]*', re.DOTALL)
_CPP_PROSE = re.compile(r"()//[^\n]*")


class Algorithm(NamedTuple):
    release: str
    fingerprint: str

    def __str__(self) -> str:
        return self.release if self.fingerprint == UNRECORDED else f"{self.release} ({self.fingerprint})"

    @property
    def record(self) -> str:
        """The name of the empty file by which a store remembers it."""
        return f"algorithm.{self.fingerprint}.by.{self.release}"


def recorded(names: Iterable[str]) -> set[Algorithm]:
    return {Algorithm(**match.groupdict()) for name in names if (match := RECORD.fullmatch(name))}


@cache
def current() -> Algorithm:
    return Algorithm(__version__, fingerprint_of(PACKAGE))


def fingerprint_of(package: Path) -> str:
    """Comments, docstrings, blank lines and line endings do not count."""
    sources = [(path, _PYTHON_PROSE) for pattern in _PYTHON for path in package.glob(pattern)]
    sources += [
        (path, _CPP_PROSE)
        for path in shipped("kernels", package).rglob("*")
        if path.suffix in (".h", ".cu") and path.parent.name != "entry"
    ]
    texts = (prose.sub(r"\1", path.read_text(encoding="utf-8")) for path, prose in sources)
    codes = sorted("\n".join(filter(None, map(str.rstrip, text.splitlines()))) for text in texts)
    return hashlib.sha256("\0".join(codes).encode()).hexdigest()[:12]


def mixture(algorithms: Iterable[Algorithm]) -> str | None:
    """What to tell the user, if the tiles of these algorithms may disagree."""
    algorithms = sorted(set(algorithms))
    if len({algorithm.fingerprint for algorithm in algorithms}) < 2:
        return None
    return (
        f"mixed: its tiles come from the algorithms of regime-sweep {' and '.join(map(str, algorithms))}, "
        "whose answers may differ; to redo it with one, `sweep run` its job with --overwrite"
    )
