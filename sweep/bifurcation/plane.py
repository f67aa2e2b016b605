"""Coordinates in which a job's parameter plane is the unit square, and states are of order 1."""

from dataclasses import dataclass
from functools import cached_property
from itertools import cycle
from typing import Any

import numpy as np

from sweep.arrays import Floats, is_logarithmic
from sweep.bifurcation.batches import Parameters, State

_STRETCH = 4  # a state that grows by e^4 counts as much as a crossing of the plane


@dataclass(frozen=True)
class Axis:
    """The span of one parameter."""

    name: str
    low: float
    high: float
    log: bool

    @classmethod
    def through(cls, name: str, values: Floats) -> "Axis":
        """The axis that holds these values, logarithmic if they are spaced that way."""
        return cls(name, values.min(), values.max(), is_logarithmic(values))

    def value(self, share: Any) -> Any:
        if self.log:
            return self.low * np.exp(share * np.log(self.high / self.low))
        return self.low + share * (self.high - self.low)

    def share(self, value: Floats) -> Floats:
        if self.log:
            return np.asarray(np.log(value / self.low) / np.log(self.high / self.low))
        return (value - self.low) / (self.high - self.low)


@dataclass(frozen=True)
class Plane:
    """A point is (share of the first axis, share of the second, coordinates of the unknown states)."""

    axes: tuple[Axis, ...]
    fixed: Parameters
    units: tuple[float, ...] = ()  # a small but typical state: coordinates are logarithmic above it
    far: tuple[float, ...] = ()  # a state beyond this has left for infinity
    is_non_negative: bool = False  # whether only states without a negative variable count

    def parameters(self, point: Any) -> Parameters:
        first, second = self.axes
        return {**self.fixed, first.name: first.value(point[0]), second.name: second.value(point[1])}

    def state(self, coordinates: State) -> list[Any]:
        """The state that the first of these coordinates stand for."""
        return [unit * np.sinh(_STRETCH * coordinates[place]) for place, unit in enumerate(self.units)]

    def coordinates(self, state: State) -> list[Any]:
        return [np.arcsinh(x / unit) / _STRETCH for x, unit in zip(state, self.units, strict=True)]

    def margins(self, point: Floats) -> list[Any]:
        """What turns negative when a point leaves the plane, or one of its states leaves for infinity."""
        states = (far - abs(coordinate) for far, coordinate in zip(cycle(self._far), point[2:]))
        return [*point[:2], *(1 - point[:2]), *states]

    @cached_property
    def _far(self) -> list[Any]:
        return self.coordinates(self.far)
