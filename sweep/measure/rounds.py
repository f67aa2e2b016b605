"""Rounds of kernels on ever shorter queues of orbits. The queues stay on the device.

The host reads their lengths once a round, after its first kernel. For the later kernels it knows a bound,
and they stop at the true length.
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from threading import Event
from typing import Any

import numpy as np

from sweep.backends import Device
from sweep.backends.device import Buffer
from sweep.codegen import Program, Workload, assemble
from sweep.codegen.outputs_source import LAG_CLASSES, paused_rows
from sweep.job import Job
from sweep.measure.launcher import Launcher
from sweep.measure.schedule import FIRST_WINDOW, even_windows, longest_window
from sweep.model import Model

_MOST_CIRCUITS = 16  # that `confirm` takes round a cycle
_SURVEY_COST = 2**15  # about the steps that survivors.cu takes
_FIRST_REPLAY = 64  # steps, in which most cycles are done and leave the lanes to the long orbits
_PER_ORBIT = {"start_size": "float64", "is_strict": "uint8", "lost": "int32", "lag": "int32"}
_QUEUES = ("queue", "live", "returned", "suspect", "unnamed", "chaotic")
_SETTINGS = ("window", "elapsed", "observation", "progress", "is_trial", "is_early", "is_last_attempt")


def workload(job: Job) -> Workload:
    return Workload.of(job.orbits * job.budget.max_steps)


def program(name: str, job: Job) -> Program:
    return assemble(name, job.model, is_bare=name == "coast", workload=workload(job))


def bytes_per_orbit(model: Model) -> int:
    queues = 2 * len(_QUEUES) * np.dtype(np.int32).itemsize
    return 8 * paused_rows(model) + queues + sum(np.dtype(dtype).itemsize for dtype in _PER_ORBIT.values())


@dataclass
class Queue:
    buffer: Buffer  # its length, and then its orbits
    most: int = 0  # no more orbits than this are in it


class Rounds:
    """`arguments` are the parameters, states and results of `count` orbits, as orbit/arguments.h has them."""

    def __init__(
        self, job: Job, count: int, arguments: Mapping[str, Any], device: Device, cancel: Event | None
    ) -> None:
        self._job, self._count, self._device, self._cancel = job, count, device, cancel
        self._launchers: dict[str, Launcher] = {}
        self._longest = longest_window(program("regimes", job).operations)
        unused = device.empty(1, np.int32)
        self._arguments: dict[str, Any] = {
            **dict.fromkeys(_SETTINGS, 0),
            **dict.fromkeys([*_QUEUES, "lag_counts"], unused),
            **{name: device.empty(count, dtype) for name, dtype in _PER_ORBIT.items()},
            "paused": device.empty(1, float),
            **arguments,
        }

    def set(self, **arguments: Any) -> None:
        self._arguments |= arguments

    def queue(self) -> Queue:
        """An empty one, with room for all."""
        buffer = self._device.empty(self._count + 1, np.int32)
        buffer[:1].fill(0)
        return Queue(buffer)

    def begin(self) -> Queue:
        """Every orbit, at its start."""
        everyone = self.queue()
        self._launch("regimes", "begin", self._count, 1, live=everyone.buffer)
        everyone.most = self._count
        return everyone

    def search(self, queue: Queue, windows: Iterable[tuple[int, int]]) -> Queue:
        """Returns the orbits that have neither closed nor ended."""
        return self._advance("regimes", "search", queue, windows)

    def coast(self, queue: Queue, age: int, end: int) -> Queue:
        """Returns the orbits that have not ended."""
        longest = longest_window(program("coast", self._job).operations)
        return self._advance("coast", "coast", queue, even_windows(age, end, longest))

    def observe(self, queue: Queue, age: int, steps: int, unnamed: Queue, chaotic: Queue) -> None:
        """Adds to the last two queues."""
        self.set(observation=steps)
        if queue.most and steps > self._longest:
            self._make_room_to_pause()
        for progress, window in even_windows(0, steps, self._longest):
            self.set(progress=progress)
            queue = self._round(
                "regimes", "observe", queue, age + progress, window, unnamed=unnamed, chaotic=chaotic
            )

    def find_survivors(self) -> None:
        self._launch("survivors", "survivors", self._count, _SURVEY_COST)

    def replay(self, name: str, queue: Queue) -> None:
        """Runs a program that is built on orbit/replay.h, until each orbit is done."""
        self._make_room_to_pause()
        progress, window = 0, _FIRST_REPLAY
        while queue.most:
            self.set(progress=progress)
            queue = self._round(name, name, queue, 0, window)
            progress, window = progress + window, self._longest

    def _make_room_to_pause(self) -> None:
        if self._arguments["paused"].size == 1:
            self.set(paused=self._device.empty((paused_rows(self._job.model), self._count), float))

    def _advance(self, name: str, kernel: str, queue: Queue, windows: Iterable[tuple[int, int]]) -> Queue:
        for age, window in windows:
            if not queue.most:
                break
            queue = self._round(name, kernel, queue, age, window)
        return queue

    def _round(self, name: str, kernel: str, queue: Queue, age: int, window: int, **others: Queue) -> Queue:
        """One window of a kernel, with the stages that its orbits then need. Returns those that go on."""
        if not queue.most:
            return queue
        live, returned, suspect = self.queue(), self.queue(), self.queue()
        filled = {"live": live, "returned": returned, "suspect": suspect, **others}
        self.set(elapsed=age, window=window, **{name: each.buffer for name, each in filled.items()})
        self._launch(name, kernel, queue.most, window, queue=queue.buffer)
        lengths = self._device.download_all({name: each.buffer[:1] for name, each in filled.items()})
        for name, each in filled.items():
            each.most = int(lengths[name][0])

        if returned.most:
            in_order = self._sorted_by_lag(returned) if window > FIRST_WINDOW else returned.buffer
            self._launch("regimes", "confirm", returned.most, window * _MOST_CIRCUITS, queue=in_order)
        self._launch("regimes", "inspect", returned.most + suspect.most, window, queue=suspect.buffer)
        live.most += returned.most + suspect.most
        return live

    def _sorted_by_lag(self, returned: Queue) -> Buffer:
        counts = self._device.empty(2 * LAG_CLASSES, np.int32)
        counts.fill(0)
        in_order = self._device.empty(self._count + 1, np.int32)
        self._launch("regimes", "count_lags", returned.most, 1, queue=returned.buffer, lag_counts=counts)
        self._launch("regimes", "sort_by_lag", returned.most, 1, returned=in_order)
        return in_order

    def _launch(self, name: str, kernel: str, items: int, cost: int, **arguments: Any) -> None:
        if not items:
            return
        self.set(**arguments)
        if name not in self._launchers:
            self._launchers[name] = Launcher(program(name, self._job), self._device, self._cancel)
        launcher = self._launchers[name]
        bound = launcher.bound
        launcher.bind(**{key: value for key, value in self._arguments.items() if bound.get(key) is not value})
        launcher.launch(kernel, items, cost)
