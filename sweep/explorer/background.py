"""Compute off the thread that draws, and only what is still wanted."""

from collections import deque
from collections.abc import Callable, Iterable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from threading import Event
from typing import Generic, TypeVar

from sweep.errors import Cancelled

T = TypeVar("T")


class Background(Generic[T]):
    """Runs one task at a time. A task yields ever better results, and a new one cancels it."""

    def __init__(self) -> None:
        self._pool = ThreadPoolExecutor(1, "sweep-explorer")
        self._cancel = Event()
        self._best: deque[T] = deque()
        self._running: Future[None] | None = None

    def start(self, task: Callable[[Event], Iterable[T]]) -> None:
        self.cancel()
        # Each task has its own slot, so that a stale one cannot fill its successor's.
        self._cancel, self._best = Event(), deque(maxlen=1)
        self._running = self._pool.submit(_run, task, self._cancel, self._best)

    def cancel(self) -> None:
        self._cancel.set()
        self._best, self._running = deque(), None

    @property
    def busy(self) -> bool:
        """Whether `take` has anything more to give."""
        return self._running is not None

    def take(self) -> T | None:
        """The best result that has not been taken yet. Raises what the task raised, once."""
        if (running := self._running) and running.done():
            self._running = None
            running.result()
        return self._best.pop() if self._best else None


def _run(task: Callable[[Event], Iterable[T]], cancel: Event, best: deque[T]) -> None:
    with suppress(Cancelled):
        for result in () if cancel.is_set() else task(cancel):
            best.append(result)
