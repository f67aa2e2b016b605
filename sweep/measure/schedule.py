"""How a budget of steps is spent."""

from collections.abc import Iterator
from dataclasses import dataclass

from sweep.job.budget import Budget

FIRST_WINDOW = 32
LONGEST_OBSERVING_WINDOW = 8192


@dataclass(frozen=True)
class Attempt:
    """A search for cycles, and then an observation of the orbits that have none."""

    elapsed: int  # steps before it
    transient: int
    observe: int
    is_last: bool


def attempts(budget: Budget) -> Iterator[Attempt]:
    """The first is as the budget says. Each later one is twice as long as its past, or takes the rest."""
    elapsed, length, observe = 0, budget.transient + budget.observe, budget.observe
    while elapsed < budget.max_steps:
        left = budget.max_steps - elapsed
        if left < 2 * length:
            length = left
        if elapsed:
            observe = max(length // 2, min(length, budget.observe))
        yield Attempt(elapsed, length - observe, observe, is_last=length == left)
        elapsed += length
        length = 2 * elapsed


def search_windows(attempt: Attempt, max_period: int) -> Iterator[int]:
    """A window is as long as the orbit is old, up to the longest period: most orbits settle early."""
    longest = max(max_period, 2 * FIRST_WINDOW)
    age, end = attempt.elapsed, attempt.elapsed + attempt.transient
    while age < end:
        window = min(max(age, FIRST_WINDOW), longest, end - age)
        yield window
        age += window
