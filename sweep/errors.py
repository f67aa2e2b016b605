"""The errors that users see."""

from collections.abc import Iterable
from difflib import get_close_matches


class JobError(ValueError):
    """Bad input. The message is one line that names the key and the cause."""


class RunError(RuntimeError):
    """A sound job that the machine could not carry out, such as for want of a compiler or of disk space."""


class Cancelled(Exception):
    """A computation was asked to stop, and did."""


def closest(name: object, known: Iterable[str]) -> str | None:
    """The known name that `name` is most likely a misspelling of."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    matches = get_close_matches(str(name).casefold(), by_folded, n=1, cutoff=0.65)
    return by_folded[matches[0]] if matches else None


def suggestion(name: object, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the nearest known one, or all of them."""
    known = list(known)
    if match := closest(name, known):
        return f"did you mean {match!r}?"
    return f"choose from {', '.join(known)}" if known else "there are none to choose from"
