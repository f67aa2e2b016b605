"""The orbit algorithm's driver: rounds of kernels/regimes.cu on ever shorter queues of orbits."""

from collections.abc import Mapping
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import assemble
from sweep.job.budget import Budget
from sweep.measure.launcher import Launcher
from sweep.measure.schedule import FIRST_WINDOW, LONGEST_OBSERVING_WINDOW, Attempt, attempts, search_windows
from sweep.model import Model
from sweep.regime import Outcome, Regime, Thresholds, name_regimes, periods

LIVE, RETURNED, SUSPECT = range(3)
_MOST_LAPS = 16  # that `confirm` takes round a cycle
_PER_ORBIT = {
    "outcome": "uint8",
    "observed": "int32",
    **dict.fromkeys(
        ["lyapunov", "mean_yield", "yield_cv", "harvest_frequency", "extinction_time"], "float32"
    ),
}
_PER_VARIABLE = {"mean": "float32", "minimum": "float64", "maximum": "float32"}
_SUFFIXES = {"mean": "mean", "minimum": "min", "maximum": "max", "state": "final"}


def bytes_per_orbit(model: Model) -> int:
    return 8 * (_paused_rows(model) + 3 * len(model.variables) + 10)


def _paused_rows(model: Model) -> int:
    return 7 * len(model.variables) + 10


def measure_orbits(
    model: Model,
    budget: Budget,
    parameters: Mapping[str, ArrayLike],
    starts: Floats,
    device: Device,
    cancel: Event | None = None,
) -> dict[str, Array]:
    """Every output but `bands`, for `starts` of shape (variable, orbit), which may be overwritten."""
    thresholds = Thresholds(budget.max_period)
    rounds = _Rounds(model, budget, parameters, starts, Launcher(assemble("regimes", model), device, cancel))
    for attempt in attempts(budget):
        rounds.search(attempt)
        if not rounds.live:
            break
        observed = rounds.observe(attempt)
        if attempt.is_last:
            break
        outcome, lyapunov, steps = (
            rounds.result(name)[observed] for name in ("outcome", "lyapunov", "observed")
        )
        rounds.enqueue(observed[_needs_longer(outcome, name_regimes(outcome, lyapunov, steps, thresholds))])

    results = {name: rounds.result(name) for name in _PER_ORBIT}
    for name, suffix in _SUFFIXES.items():
        rows = rounds.result(name)
        results |= {f"{variable}_{suffix}": row for variable, row in zip(model.variables, rows, strict=True)}
    results["regime"] = name_regimes(results["outcome"], results["lyapunov"], results["observed"], thresholds)
    results["period"] = periods(results["regime"], results["observed"])
    return results


def _needs_longer(outcome: Array, regime: Array) -> Array:
    """Only chaos stops early. Quasiperiodicity may yet prove to be slow convergence."""
    return np.asarray((outcome >= Outcome.DRIFTING.value) & (regime != Regime.CHAOTIC.value))


class _Rounds:
    def __init__(
        self,
        model: Model,
        budget: Budget,
        parameters: Mapping[str, ArrayLike],
        starts: Floats,
        launcher: Launcher,
    ) -> None:
        self._model, self._budget, self._launcher = model, budget, launcher
        self._device = device = launcher.device
        self._count = count = starts.shape[1]
        launcher.bind_parameters(model, parameters, count)
        launcher.bind(
            returned=device.empty(count, np.int32),
            suspect=device.empty(count, np.int32),
            lengths=device.empty(3, np.int32),
            extinct_below=budget.extinct_below,
            reach=device.upload(np.abs(starts).sum(axis=0)),
            state=device.upload(starts),
            wary=device.upload(np.zeros(count, np.uint8)),
            lag=device.empty(count, np.int32),
            paused=device.empty(1, float),
            progress=0,
            **{name: device.empty(count, dtype) for name, dtype in _PER_ORBIT.items()},
            **{name: device.empty(starts.shape, dtype) for name, dtype in _PER_VARIABLE.items()},
        )
        self.enqueue(np.arange(count, dtype=np.int32))

    def enqueue(self, orbits: Array) -> None:
        self._queue, self.live = self._device.upload(orbits), len(orbits)
        self._next_queue = self._device.empty(self.live, np.int32)

    def search(self, attempt: Attempt) -> None:
        self._launcher.bind(is_last_attempt=attempt.is_last, observation=attempt.observe)
        elapsed = attempt.elapsed
        for window in search_windows(attempt, self._budget.max_period):
            if not self.live:
                return
            self._round("search", window, elapsed)
            elapsed += window

    def observe(self, attempt: Attempt) -> Array:
        """Returns the orbits that it began with."""
        orbits = self._device.download(self._queue[: self.live]).copy()
        if attempt.observe > LONGEST_OBSERVING_WINDOW:
            self._launcher.bind(paused=self._device.empty((_paused_rows(self._model), self._count), float))
        for progress in range(0, attempt.observe, LONGEST_OBSERVING_WINDOW):
            window = min(LONGEST_OBSERVING_WINDOW, attempt.observe - progress)
            self._launcher.bind(progress=progress)
            self._round("observe", window, attempt.elapsed + attempt.transient + progress)
        return orbits

    def result(self, name: str) -> Array:
        return self._device.download(self._launcher.bound[name])

    def _round(self, kernel: str, window: int, elapsed: int) -> None:
        launcher = self._launcher
        launcher.bound["lengths"].fill(0)
        launcher.bind(queue=self._queue, live=self._next_queue, window=window, elapsed=elapsed)
        launcher.launch(kernel, self.live, window)
        self._confirm(window)
        launcher.bind(queue=launcher.bound["suspect"])
        launcher.launch("inspect", self._length(SUSPECT), window)
        self._queue, self._next_queue, self.live = self._next_queue, self._queue, self._length(LIVE)

    def _confirm(self, window: int) -> None:
        launcher, count = self._launcher, self._length(RETURNED)
        returned = launcher.bound["returned"][:count]
        if count and window > FIRST_WINDOW:  # lanes wait for the longest lag among them
            returned = returned.take(launcher.bound["lag"].take(returned).argsort())
        launcher.bind(queue=returned)
        launcher.launch("confirm", count, window * _MOST_LAPS)

    def _length(self, queue: int) -> int:
        return int(self.result("lengths")[queue])
