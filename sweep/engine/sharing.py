"""Let cores that have run out of tiles help those that have not.

A tile may cost a hundred times as much as the next, and a small job has only one. A kernel's items are
independent, as a GPU needs them to be, so any thread can take some of a launch.
"""

from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import Executor
from contextlib import suppress
from typing import Any

from sweep.backends import Device
from sweep.backends.device import Kernel
from sweep.codegen import Program

SLICES_PER_CORE = 16  # of a launch; the others wait for the last one


class SharedCore:
    """A core whose launches are open to the idle threads of `pool`, whenever there `may_be_idle` ones."""

    def __init__(self, core: Device, cores: int, pool: Executor, may_be_idle: Callable[[], bool]) -> None:
        self._core, self._cores, self._pool, self._may_be_idle = core, cores, pool, may_be_idle

    def __getattr__(self, name: str) -> Any:
        return getattr(self._core, name)

    def kernel(self, program: Program, name: str) -> Kernel:
        run, wave = self._core.kernel(program, name), self._core.wave

        def launch(first: int, end: int, arguments: Sequence[Any]) -> None:
            if not self._may_be_idle():
                return run(first, end, arguments)
            length = wave * -(-(end - first) // (wave * SLICES_PER_CORE * self._cores))
            return self._work_off(
                deque(range(first, end, max(length, wave))),
                lambda start: run(start, min(start + length, end), arguments),
            )

        return launch

    def _work_off(self, starts: deque[int], run: Callable[[int], None]) -> None:
        """Each thread that joins in invites one more, so a launch costs one invitation if none is idle."""
        helper = self._pool.submit(self._work_off, starts, run) if len(starts) > 1 else None
        try:
            with suppress(IndexError):  # none is left
                while True:
                    run(starts.popleft())
        finally:
            if helper is not None and not helper.cancel():
                helper.result()
