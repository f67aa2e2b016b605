"""Stored orbits as flat arrays, which can be followed further."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from sweep.analysis.results import axes_of, cell_numbers, parameters_of, require, with_starts
from sweep.arrays import Array, Floats
from sweep.backends import devices
from sweep.formula.evaluation import evaluate
from sweep.job import Job
from sweep.measure import Trace, measure_chosen, trace
from sweep.model import Model
from sweep.store import job_of

_STATES_AT_ONCE = 2**20


def final_states(ds: xr.Dataset, *, backend: str = "auto") -> Floats:
    """Each orbit's whole last state, of shape (variable, *axes, start), as `Orbits.points` gives it."""
    ds = with_starts(ds)
    orbits = Orbits.in_result(ds, backend=backend)
    states = orbits.points(np.arange(len(orbits)))
    return states.reshape(-1, *(ds.sizes[name] for name in (*axes_of(ds), "start")))


def state_outputs(model: Model, recorded: Iterable[object]) -> list[str]:
    """The recorded outputs that make up a state of each orbit, or none if they fall short of one."""
    names = set(recorded)
    # The minimum of a single variable is a state of its orbit.
    for statistic in ("final", "min") if len(model.variables) == 1 else ("final",):
        if names.issuperset(outputs := [f"{variable}_{statistic}" for variable in model.variables]):
            return outputs
    return []


class Replay:
    """Final states that a result lacks, such as histories and a clock's phase, by measuring orbits again."""

    def __init__(self, job: Job, numbers: Array, backend: str = "auto") -> None:
        """`numbers` are the orbits' flat indices in the job's grid."""
        self._job, self._numbers, self._backend = job, numbers.ravel(), backend
        self._states = np.empty((len(job.model.variables), numbers.size))
        self._is_known = np.zeros(numbers.size, bool)

    def __call__(self, which: Array) -> Floats:
        if (new := np.unique(which[~self._is_known[which]])).size:
            measured = measure_chosen(self._job, self._numbers[new], devices(self._backend)[0])
            self._states[:, new], self._is_known[new] = measured["state"], True
        return self._states[:, which]


@dataclass(frozen=True)
class Orbits:
    """Orbits numbered cell by cell, the start changing fastest."""

    model: Model
    starts: int
    stored: Mapping[str, Array]  # (orbit,)
    parameters: Mapping[str, Array]  # scalar or (cell,)
    replay: Callable[[Array], Floats] | None = None  # whole states, where `stored` falls short of them
    backend: str = "auto"

    @classmethod
    def of(
        cls,
        model: Model,
        stored: Mapping[str, Array],
        parameters: Mapping[str, ArrayLike],
        replay: Callable[[Array], Floats] | None = None,
        backend: str = "auto",
    ) -> Orbits:
        """From variables of shape (*cells, start) and parameters that broadcast against the cells."""
        *cells, starts = stored["regime"].shape
        return cls(
            model,
            starts,
            {name: values.ravel() for name, values in stored.items()},
            {
                name: np.broadcast_to(values, cells).ravel() if np.ndim(values) else np.asarray(values)
                for name, values in parameters.items()
            },
            replay,
            backend,
        )

    @classmethod
    def in_result(cls, ds: xr.Dataset, names: Iterable[str] = (), *, backend: str = "auto") -> Orbits:
        """Of a result or a part of one, with the axes in the job's order. It loads `regime` and `names`."""
        names = ["regime", *names]
        require(ds, names)
        job, ds = job_of(ds), with_starts(ds)
        names = list(dict.fromkeys([*names, *state_outputs(job.model, ds)]))
        loaded = ds[names].transpose(*axes_of(ds), "start").compute()
        cells = cell_numbers(ds).compute()
        parameters = {
            name: values.variable.set_dims(cells.sizes).values if values.ndim else values.values
            for name, values in parameters_of(ds).items()
        }
        replay = Replay(job, cells.values[..., None] * job.sizes["start"] + ds["start"].values, backend)
        return cls.of(job.model, {name: loaded[name].values for name in names}, parameters, replay, backend)

    def __len__(self) -> int:
        return len(self.stored["regime"])

    def statistic(self, name: str, which: Array) -> Floats:
        """Every reported variable's "min" or "max", of shape (variable, orbit)."""
        return np.array([self.stored[f"{v}_{name}"][which] for v in self.model.reported], dtype=float)

    def points(self, which: Array) -> Floats:
        """A whole state on each orbit, histories and clocks too, of shape (variable, orbit)."""
        if names := state_outputs(self.model, self.stored):
            return np.array([self.stored[name][which] for name in names], dtype=float)
        assert self.replay is not None
        return self.replay(which)

    def follow(self, which: Array, count: int) -> Floats:
        """`count` successive states of each orbit, of shape (variable, orbit, step)."""
        if count == 1:
            return self.points(which)[..., None]
        return np.moveaxis(self._trace(which, count - 1).states, 0, -1)

    def yields(self, which: Array, count: int) -> Floats:
        """The yields of `count` successive steps, of shape (orbit, step)."""
        return self._trace(which, count).yields.T

    def moduli(self, which: Array) -> dict[int, Floats]:
        """For each angle and each history of one, by its place, the full turn on each orbit."""
        return {
            place: np.broadcast_to(abs(evaluate([modulus], self.parameters_at(which))[0]), which.shape)
            for place, modulus in enumerate(self.model.moduli)
            if modulus is not None
        }

    def batches(self, lengths: Array) -> Iterator[tuple[Array, int]]:
        """Places in `lengths` that can be followed together in bounded memory, and for how many states."""
        rounded = 2 ** np.ceil(np.log2(lengths)).astype(int)
        for length in np.unique(rounded).tolist():
            places = np.flatnonzero(rounded == length)
            size = max(_STATES_AT_ONCE // (length * len(self.model.variables)), 1)
            for first in range(0, len(places), size):
                yield places[first : first + size], length

    def parameters_at(self, which: Array) -> dict[str, Array]:
        cells = which // self.starts
        return {
            name: values[cells] if np.ndim(values) else values for name, values in self.parameters.items()
        }

    def _trace(self, which: Array, steps: int) -> Trace:
        return trace(self.model, self.parameters_at(which), self.points(which), steps, backend=self.backend)
