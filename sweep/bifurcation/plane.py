"""Coordinates in which a job's parameter plane is the unit square, and states are of order 1."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sweep.arrays import Floats
from sweep.bifurcation.program import Parameters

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
        low, high = values.min(), values.max()
        if np.sign(low) * np.sign(high) <= 0:
            return cls(name, low, high, log=False)
        if len(values) == 2:
            return cls(name, low, high, log=not 0.01 < high / low < 100)
        middle = abs(np.median(values))
        return cls(name, low, high, abs(middle - np.sqrt(low * high)) < abs(middle - abs(low + high) / 2))

    def value(self, share: Any) -> Any:
        if self.log:
            return self.low * np.exp(share * np.log(self.high / self.low))
        return self.low + share * (self.high - self.low)


@dataclass(frozen=True)
class Plane:
    """A point is (share of the first axis, share of the second, coordinate of each unknown state)."""

    axes: tuple[Axis, ...]
    fixed: Parameters
    unit: float = 1.0  # a small but typical state: coordinates are linear below it, and logarithmic above
    far: float = np.inf  # a state beyond this has left for infinity

    def parameters(self, point: Any) -> Parameters:
        first, second = self.axes
        return {**self.fixed, first.name: first.value(point[0]), second.name: second.value(point[1])}

    def state(self, coordinate: Any) -> Any:
        return self.unit * np.sinh(_STRETCH * coordinate)

    def coordinate(self, state: Any) -> Any:
        return np.arcsinh(state / self.unit) / _STRETCH
