"""The orbit algorithm's plan: which orbits take which stage of kernels/regimes.cu, and when.

Each attempt searches for cycles, and then observes the orbits that have none. Those that it can name stop,
and the rest go on to the next. Chaos may be a transient, and the two cures for that differ:

- With one variable, the orbits of the critical values tell. So unless the job states its transient, chaos
  is first tried for long before that is over.
- With several, only time tells. A chaotic orbit is recorded, and then waits out the whole budget in bare
  steps and short searches. During the last attempt it is observed again, in case it has changed attractor.
"""

from sweep.job.budget import Budget
from sweep.measure.rounds import Queue, Rounds
from sweep.measure.schedule import (
    EARLY_TRANSIENT,
    SEARCHES_AFTER_COASTING,
    Attempt,
    attempts,
    longest_search,
    search_windows,
)
from sweep.model import Model


class Attempts:
    def __init__(self, rounds: Rounds, model: Model, budget: Budget) -> None:
        self._rounds, self._model, self._budget = rounds, model, budget

    def run(self, unnamed: Queue) -> None:
        """Records every orbit in the queue."""
        rounds = self._rounds
        waiting = rounds.queue()
        for attempt in attempts(self._budget):
            if not unnamed.most and not waiting.most:
                return
            rounds.set(is_last_attempt=attempt.is_last)
            settled = self._settle(unnamed, attempt)
            if attempt.is_last:
                self._wait_out(waiting, attempt, settled)
                waiting = rounds.queue()
            else:
                waiting = self._wait(waiting, attempt.elapsed, attempt.end)
            unnamed = rounds.queue()
            rounds.observe(settled, attempt.observed_from, attempt.observe, unnamed, waiting)

    def _settle(self, queue: Queue, attempt: Attempt) -> Queue:
        age = attempt.elapsed
        if age < EARLY_TRANSIENT < attempt.observed_from and self._may_name_early:
            queue, age = self._search(queue, age, EARLY_TRANSIENT), EARLY_TRANSIENT
            tried, queue = queue, self._rounds.queue()
            self._try(tried, age, queue, is_early=True)
        return self._search(queue, age, attempt.observed_from)

    @property
    def _may_name_early(self) -> bool:
        return self._budget.is_adaptive and len(self._model.variables) == 1

    def _wait_out(self, waiting: Queue, attempt: Attempt, unnamed: Queue) -> None:
        """Orbits that no longer look chaotic join the last observation."""
        waiting = self._wait(waiting, attempt.elapsed, attempt.observed_from)
        chaotic = self._try(waiting, attempt.observed_from, unnamed, is_early=False)
        self._wait(chaotic, attempt.observed_from + self._budget.observe, attempt.end)

    def _wait(self, queue: Queue, age: int, end: int) -> Queue:
        searched = max(end - SEARCHES_AFTER_COASTING * longest_search(self._budget.max_period), age)
        return self._search(self._rounds.coast(queue, age, searched), searched, end)

    def _search(self, queue: Queue, age: int, end: int) -> Queue:
        if self._model.season == 0:  # nothing is periodic
            return self._rounds.coast(queue, age, end)
        return self._rounds.search(queue, search_windows(age, end, self._budget.max_period))

    def _try(self, queue: Queue, age: int, unnamed: Queue, *, is_early: bool) -> Queue:
        """Returns the orbits that prove chaotic. The others are added to `unnamed`, no older than before."""
        chaotic = self._rounds.queue()
        self._rounds.set(is_trial=True, is_early=is_early)
        self._rounds.observe(queue, age, self._budget.observe, unnamed, chaotic)
        self._rounds.set(is_trial=False, is_early=False)
        return chaotic
