"""Kinds of measurement: what a job does in each cell. sweep/measure/regions.py carries them out."""

from abc import ABC, abstractmethod
from collections.abc import Mapping
from types import MappingProxyType
from typing import Any

import numpy as np

from sweep.arrays import Array, Floats
from sweep.job.budget import Budget, read_budget
from sweep.job.outputs import Output, orbit_outputs
from sweep.job.starts import Starts
from sweep.model import Model


class Kind(ABC):
    """All that jobs, stores and the engine need to know about a kind of measurement."""

    budget: Budget
    outputs: dict[str, Output]  # that it can record
    default_starts: Mapping[str, Any]
    parameters: tuple[str, ...] = ()  # its own, beside the model's; each is 0 unless it is given
    domain: tuple[str, ...] = ()  # conditions that those must meet
    pooled: Mapping[str, int] = MappingProxyType({})  # dimensions that are summed over, and so not stored
    whole_axes: tuple[str, ...] = ()  # along which cells depend on each other, so that no tile may cut them
    for_sampling: Mapping[str, Any] = MappingProxyType({})  # changes that make a cell quick to time

    @abstractmethod
    def check(self, axes: Mapping[str, Floats], starts: Starts) -> None:
        """Refuse a grid that it cannot measure."""

    @abstractmethod
    def sizes(self, starts: Starts) -> dict[str, int]:
        """The dimensions of a result after the axes."""

    @abstractmethod
    def start_coordinates(self, starts: Starts) -> dict[str, Array]:
        """The coordinates along `start`, if a result has that dimension."""

    @abstractmethod
    def tables(self) -> dict[str, Any]:
        """Its tables of the job, with the defaults written out."""

    @abstractmethod
    def in_each_cell(self, starts: Starts) -> str:
        """For people to read."""


class Regimes(Kind):
    """Each start is followed to its attractor, whose regime is named."""

    def __init__(self, orbit_table: object, model: Model) -> None:
        self.budget = read_budget(orbit_table, model)
        self.outputs = orbit_outputs(model, self.budget)
        self.default_starts = model.starts

    def check(self, axes: Mapping[str, Floats], starts: Starts) -> None:
        pass

    def sizes(self, starts: Starts) -> dict[str, int]:
        return {"start": len(starts)}

    def start_coordinates(self, starts: Starts) -> dict[str, Array]:
        values = {f"{variable}_start": values for variable, values in starts.constants().items()}
        return {"start": np.arange(len(starts), dtype=np.int64), **values}

    def tables(self) -> dict[str, Any]:
        return {"orbit": self.budget.table()}

    def in_each_cell(self, starts: Starts) -> str:
        return f"{len(starts)} start(s)"
