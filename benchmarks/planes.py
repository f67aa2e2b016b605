"""The parameter planes that the benchmarks sweep, each with its map written out by hand for the peers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

TRANSIENT, OBSERVE, MAX_PERIOD = 4096, 1024, 1024  # the package's defaults

# step(x, y, u, v) gives the next x and y, the yield, and the slopes dx/dx, dx/dy and dy/dx.
# u and v are the axes.
Step = Callable[..., tuple[Any, ...]]


def constant_catch(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, H: Any, T: Any) -> tuple[Any, ...]:
        f = 3.0 * x / (1.0 + x)
        left = where(f >= T, f - H, f)
        left = where(left < 0.0, 0.0, left)
        return left, 0.0, f - left, (3.0 - f) / (1.0 + x), 0.0, 0.0

    return step


def proportional_threshold(r: float) -> Callable[[Any, Any], Step]:
    def make(where: Any, exp: Any) -> Step:
        def step(x: Any, y: Any, T: Any, q: Any) -> tuple[Any, ...]:
            growth = exp(r * (1.0 - x))
            f = x * growth
            left = where(f > T, f - q * (f - T), f)
            return left, 0.0, f - left, where(f > T, 1.0 - q, 1.0) * growth * (1.0 - r * x), 0.0, 0.0

        return step

    return make


def henon(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, a: Any, b: Any) -> tuple[Any, ...]:
        return 1.0 - a * (x * x) + y, b * x, 0.0, -2.0 * a * x, 1.0, b

    return step


@dataclass(frozen=True)
class Plane:
    model: dict[str, str]
    fixed: dict[str, float]
    ranges: dict[str, tuple[float, float]]
    size: int
    start: tuple[float, ...]
    make_step: Callable[[Any, Any], Step]
    stride: int = 1  # a thinned plane keeps every stride-th value of each axis

    @property
    def axes(self) -> list[np.ndarray]:
        return [np.linspace(*ends, self.size)[:: self.stride] for ends in self.ranges.values()]

    @property
    def cells(self) -> list[np.ndarray]:
        return [values.ravel() for values in np.meshgrid(*self.axes, indexing="ij")]

    @property
    def orbits(self) -> int:
        return len(self.axes[0]) * len(self.axes[1])

    @property
    def job(self) -> dict[str, Any]:
        axes = {
            name: {"start": low, "stop": high, "num": self.size} for name, (low, high) in self.ranges.items()
        }
        return {
            "model": self.model,
            "parameters": self.fixed | axes,
            "initial": dict(zip("xy", self.start, strict=False)),
        }

    def thinned(self, to: int) -> "Plane":
        return replace(self, stride=max(self.size // to, 1))


_TCC = {"growth": "beverton_holt", "rule": "threshold_constant_catch"}
_PTH = {"growth": "ricker", "rule": "proportional_threshold"}
PLANES = {
    "A": Plane(_TCC, {"r": 3}, {"H": (0.005, 2.2), "T": (0.005, 2.2)}, 2048, (0.37,), constant_catch),
    "B": Plane(
        _PTH, {"r": 2.6}, {"T": (0.005, 2.2), "q": (0.002, 1)}, 2048, (0.37,), proportional_threshold(2.6)
    ),
    "C": Plane(
        _PTH, {"r": 3.5}, {"T": (1, 3.6), "q": (0.002, 0.6)}, 512, (0.37,), proportional_threshold(3.5)
    ),
    "Hénon": Plane({"map": "henon"}, {}, {"a": (0, 1.5), "b": (-0.4, 0.4)}, 1024, (0.0, 0.0), henon),
}
