"""Stored orbits as flat arrays, which can be followed further."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike, DTypeLike

from sweep.analysis.results import axes_of, cell_numbers, cell_offsets, require, with_starts
from sweep.arrays import Array, Floats
from sweep.backends import Device, devices
from sweep.formula.evaluation import evaluate
from sweep.job import Job
from sweep.measure import Trace, measure_chosen, trace
from sweep.measure.grid import axes_at
from sweep.measure.samples import sample
from sweep.model import Model
from sweep.model.roles import Role
from sweep.store import job_of

_STATES_AT_ONCE = 2**19
_LARGEST_SINGLE = float(np.finfo(np.float32).max)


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


def map_orbits(
    ds: xr.Dataset,
    function: Callable[..., Sequence[Array]],
    names: Iterable[str],
    dtypes: Sequence[DTypeLike],
    *others: xr.DataArray,
    along: str = "start",
    backend: str = "auto",
) -> list[xr.DataArray]:
    """Call a function on the `Orbits` of each chunk of a result that is `in_whole_cells`. Lazy if it is.

    The function is also given the chunks of `others`, and returns an array for each of `dtypes`. All these
    lie on the axes and the dimension `along`.
    """
    job, axes, starts, stored = job_of(ds), axes_of(ds), ds["start"].values, _variables(ds, names)
    width = (others[0] if others else ds).sizes[along]

    offsets = cell_offsets(ds)  # summed in each chunk, or Dask would make all the sums long before their use

    def of_chunk(*inputs: Array) -> Array | tuple[Array, ...]:
        arrays, own_offsets = inputs[: len(inputs) - len(offsets)], inputs[len(inputs) - len(offsets) :]
        cells = np.asarray(sum(own_offsets, np.zeros(arrays[0].shape[:-1], np.int64)))
        orbits = Orbits.in_grid(job, dict(zip(stored, arrays, strict=False)), cells, starts, backend)
        found = zip(function(orbits, *arrays[len(stored) :]), dtypes, strict=True)
        shaped = tuple(np.asarray(values, dtype).reshape(*cells.shape, width) for values, dtype in found)
        return shaped if len(shaped) > 1 else shaped[0]

    found = xr.apply_ufunc(
        of_chunk,
        *stored.values(),
        *(other.transpose(*axes, along) for other in others),
        *offsets,
        input_core_dims=[*[["start"]] * len(stored), *[[along]] * len(others), *[[]] * len(offsets)],
        output_core_dims=[[along]] * len(dtypes),
        dask="parallelized",
        output_dtypes=list(dtypes),
        keep_attrs=False,
    )
    order = [name for name in ds["regime"].dims if name != "start"]
    return [values.transpose(*order, along) for values in (found if len(dtypes) > 1 else [found])]


def _variables(ds: xr.Dataset, names: Iterable[str]) -> dict[str, xr.DataArray]:
    """`regime`, `names`, and what there is of a state."""
    names = ["regime", *names, *state_outputs(job_of(ds).model, ds)]
    require(ds, names)
    return {name: ds[name].transpose(*axes_of(ds), "start") for name in names}


def random_times(count: int, span: int) -> Array:
    """Distinct and ascending, up to `span`, and the same at every call. No rhythm can keep step with them."""
    return np.asarray(np.sort(np.random.default_rng(span).choice(span, count, replace=False)) + 1)


class Replay:
    """Final states that a result lacks, such as histories and a clock's phase, by measuring orbits again."""

    def __init__(self, job: Job, numbers: Array, backend: str = "auto") -> None:
        """`numbers` are the orbits' flat indices in the job's grid."""
        self._job, self.numbers, self._backend = job, numbers.ravel(), backend
        self._states = np.empty((len(job.model.variables), numbers.size))
        self._is_known = np.zeros(numbers.size, bool)

    def __call__(self, which: Array) -> Floats:
        if (new := np.unique(which[~self._is_known[which]])).size:
            measured = measure_chosen(self._job, self.numbers[new], devices(self._backend)[0])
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
    def in_grid(
        cls, job: Job, stored: Mapping[str, Array], cells: Array, starts: Array, backend: str
    ) -> Orbits:
        """From variables of shape (*cells, start), and where those cells and starts lie in the job's grid."""
        cells = np.broadcast_to(cells, stored["regime"].shape[:-1])
        replay = Replay(job, cells[..., None] * job.sizes["start"] + starts, backend)
        return cls.of(job.model, stored, job.fixed | axes_at(job, cells), replay, backend)

    @classmethod
    def in_result(cls, ds: xr.Dataset, names: Iterable[str] = (), *, backend: str = "auto") -> Orbits:
        """Of a result or a part of one, with the axes in the job's order. It loads `regime` and `names`."""
        ds = with_starts(ds)
        loaded = xr.Dataset(_variables(ds, names)).compute()
        stored = {str(name): values.values for name, values in loaded.items()}
        return cls.in_grid(job_of(ds), stored, cell_numbers(ds).values, ds["start"].values, backend)

    def __len__(self) -> int:
        return len(self.stored["regime"])

    @property
    def device(self) -> Device:
        return devices(self.backend)[0]

    @property
    def is_line(self) -> bool:
        """Whether the state is one number that is no angle, so that ranges say where an attractor lies."""
        return self.model.roles == (Role.STOCK,)

    @property
    def has_ranges(self) -> bool:
        return all(f"{name}_{end}" in self.stored for name in self.model.reported for end in ("min", "max"))

    def only(self, is_kept: Array) -> Orbits:
        """With the other orbits as if they were pending."""
        return replace(self, stored={**self.stored, "regime": self.stored["regime"] * is_kept})

    def numbers(self, which: Array) -> Array:
        """The flat indices in the job's grid."""
        assert isinstance(self.replay, Replay)
        return np.asarray(self.replay.numbers[which])

    def ranges(self, which: Array) -> tuple[Floats, Floats]:
        """The reported variables' minima and maxima, each of shape (variable, orbit)."""
        low, high = (
            np.array([self.stored[f"{name}_{end}"][which] for name in self.model.reported], dtype=float)
            for end in ("min", "max")
        )
        # Maxima are stored in single precision, and so can overflow or round below the minima.
        return low, np.maximum(np.clip(high, -_LARGEST_SINGLE, _LARGEST_SINGLE), low)

    def sizes(self, which: Array) -> Floats:
        """How large each variable of the whole state gets: a turn for an angle, and 1 for a clock."""
        model, reported = self.model, np.max(np.abs(self.ranges(which)), axis=0)
        sizes = np.ones((len(model.variables), len(which)))
        for place, origin in enumerate(model.origins):
            if model.roles[origin] is not Role.CLOCK:
                sizes[place] = reported[origin]
        for place, turn in self.moduli(which).items():
            sizes[place] = turn
        return sizes

    def points(self, which: Array) -> Floats:
        """A whole state on each orbit, histories and clocks too, of shape (variable, orbit)."""
        if names := state_outputs(self.model, self.stored):
            return np.array([self.stored[name][which] for name in names], dtype=float)
        assert self.replay is not None
        return self.replay(which)

    def iterate(self, which: Array, count: int) -> Floats:
        """`count` successive states of each orbit, of shape (variable, orbit, step)."""
        if count == 1:
            return self.points(which)[..., None]
        return np.moveaxis(self._trace(which, count - 1).states, 0, -1)

    def sample(self, which: Array, times: Array, states: Floats | None = None) -> Floats:
        """The states so many steps after `states` or the `points`, of shape (variable, orbit, time)."""
        states = self.points(which) if states is None else states
        return sample(self.model, self.parameters_at(which), states, times, self.device)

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

    def batches(self, lengths: Array, states: int = _STATES_AT_ONCE) -> Iterator[tuple[Array, int]]:
        """Places in `lengths` that can be followed together in bounded memory, and for how many states."""
        rounded = 2 ** np.ceil(np.log2(lengths)).astype(int)
        for length in np.unique(rounded).tolist():
            places = np.flatnonzero(rounded == length)
            size = max(states // length, 1)
            for first in range(0, len(places), size):
                yield places[first : first + size], length

    def parameters_at(self, which: Array) -> dict[str, Array]:
        cells = which // self.starts
        return {
            name: values[cells] if np.ndim(values) else values for name, values in self.parameters.items()
        }

    def _trace(self, which: Array, steps: int) -> Trace:
        return trace(self.model, self.parameters_at(which), self.points(which), steps, backend=self.backend)
