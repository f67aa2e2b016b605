"""How a budget of steps is spent. Nothing here may depend on the device, as the windows shape the results."""

from collections.abc import Iterator
from dataclasses import dataclass

from sweep.job.budget import Budget

FIRST_WINDOW = 32
# The age at which an orbit of one variable may first be named chaotic, if its critical values agree.
EARLY_TRANSIENT = 256
# After a false return, a search needs a second window.
SEARCHES_AFTER_COASTING = 2
_OPERATIONS_IN_A_WINDOW = 2**19  # about a tenth of a second for a full wave on a small GPU
_SHORTEST_WINDOW, _LONGEST_WINDOW = 256, 8192  # in shorter ones, pausing would cost as much as the steps


@dataclass(frozen=True)
class Attempt:
    """A search for cycles, and then an observation of the orbits that have none."""

    elapsed: int  # steps before it
    transient: int
    observe: int
    is_last: bool

    @property
    def observed_from(self) -> int:
        return self.elapsed + self.transient

    @property
    def end(self) -> int:
        return self.observed_from + self.observe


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


def longest_search(max_period: int) -> int:
    return max(max_period, 2 * FIRST_WINDOW)


def search_windows(age: int, end: int, max_period: int) -> Iterator[tuple[int, int]]:
    """Each window's first age and length. It is as long as the orbit is old, as most orbits settle early."""
    while age < end:
        window = min(max(age, FIRST_WINDOW), longest_search(max_period), end - age)
        yield age, window
        age += window


def longest_window(operations: int) -> int:
    """For the stages that can pause anywhere, at so many operations a step."""
    return min(max(_OPERATIONS_IN_A_WINDOW // operations, _SHORTEST_WINDOW), _LONGEST_WINDOW)


def even_windows(age: int, end: int, longest: int) -> Iterator[tuple[int, int]]:
    return ((first, min(longest, end - first)) for first in range(age, end, longest))
