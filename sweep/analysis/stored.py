"""Stored orbits as flat arrays, which can be followed further."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.formula.evaluation import evaluate
from sweep.measure import trace
from sweep.model import Model

_STATES_AT_ONCE = 2**20


@dataclass(frozen=True)
class Orbits:
    """Orbits numbered cell by cell, the start changing fastest."""

    model: Model
    starts: int
    stored: Mapping[str, Array]  # (orbit,)
    parameters: Mapping[str, Array]  # scalar or (cell,)

    @classmethod
    def of(cls, model: Model, stored: Mapping[str, Array], parameters: Mapping[str, ArrayLike]) -> Orbits:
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
        )

    def statistic(self, name: str, which: Array) -> Floats:
        """Every variable's "min", "max" or "final", of shape (variable, orbit)."""
        return np.array([self.stored[f"{v}_{name}"][which] for v in self.model.variables], dtype=float)

    def points(self, which: Array) -> Floats:
        """A state on each orbit, of shape (variable, orbit)."""
        return self.statistic("final" if f"{self.model.variables[0]}_final" in self.stored else "min", which)

    def follow(self, which: Array, count: int) -> Floats:
        """`count` successive states of each orbit, of shape (variable, orbit, step)."""
        if count == 1:
            return self.points(which)[..., None]
        states = trace(self.model, self._parameters_at(which), self.points(which), count - 1).states
        return np.moveaxis(states, 0, -1)

    def moduli(self, which: Array) -> dict[int, Floats]:
        """For each variable that is an angle, by its place, the full turn on each orbit."""
        moduli = {place: self.model.modulus(update) for place, update in enumerate(self.model.updates)}
        return {
            place: np.broadcast_to(abs(evaluate([modulus], self._parameters_at(which))[0]), which.shape)
            for place, modulus in moduli.items()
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

    def _parameters_at(self, which: Array) -> dict[str, Array]:
        cells = which // self.starts
        return {
            name: values[cells] if np.ndim(values) else values for name, values in self.parameters.items()
        }
