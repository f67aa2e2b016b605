"""The parameter planes that the benchmarks sweep, each with its map written out by hand for the peers."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

TRANSIENT, OBSERVE, MAX_PERIOD, MAX_STEPS = 4096, 1024, 1024, 65536  # the package's defaults

# step(x, y, u, v) gives the next x and y, the yield, and the slopes dx/dx, dx/dy, dy/dx and dy/dy.
# u and v are the axes.
Step = Callable[..., tuple[Any, ...]]


def constant_catch(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, H: Any, T: Any) -> tuple[Any, ...]:
        f = 3.0 * x / (1.0 + x)
        left = where(f >= T, f - H, f)
        left = where(left < 0.0, 0.0, left)
        return left, 0.0, f - left, (3.0 - f) / (1.0 + x), 0.0, 0.0, 0.0

    return step


def proportional_threshold(r: float) -> Callable[[Any, Any], Step]:
    def make(where: Any, exp: Any) -> Step:
        def step(x: Any, y: Any, T: Any, q: Any) -> tuple[Any, ...]:
            growth = exp(r * (1.0 - x))
            f = x * growth
            left = where(f > T, f - q * (f - T), f)
            return left, 0.0, f - left, where(f > T, 1.0 - q, 1.0) * growth * (1.0 - r * x), 0.0, 0.0, 0.0

        return step

    return make


def henon(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, a: Any, b: Any) -> tuple[Any, ...]:
        return 1.0 - a * (x * x) + y, b * x, 0.0, -2.0 * a * x, 1.0, b, 0.0

    return step


def on_off(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, qE: Any, B: Any) -> tuple[Any, ...]:
        f = x + 2.3 * x * (1.0 - x)
        rate = where(x > B, qE, 0.0)
        left = where(f > rate * x, f - rate * x, 0.0)
        return left, 0.0, f - left, 3.3 - 4.6 * x - rate, 0.0, 0.0, 0.0

    return step


def lozi(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, a: Any, b: Any) -> tuple[Any, ...]:
        return 1.0 - a * abs(x) + y, b * x, 0.0, where(x < 0.0, a, -a), 1.0, b, 0.0

    return step


def parasitoid(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, r: Any, a: Any) -> tuple[Any, ...]:
        escaping = exp(-a * y)
        growth = exp(r * (1.0 - x)) * escaping
        found = where(a * y < 1e-5, a * y * (1.0 - a * y / 2), 1.0 - escaping)  # rounding must not kill it
        return x * growth, x * found, 0.0, growth * (1.0 - r * x), -a * x * growth, found, a * x * escaping

    return step


def patches(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, d: Any, T: Any) -> tuple[Any, ...]:
        gx, gy = exp(3.0 * (1.0 - x)), exp(3.0 * (1.0 - y))
        left, dx = where(x * gx < T, x * gx, T), where(x * gx < T, gx * (1.0 - 3.0 * x), 0.0)
        right, dy, stay = y * gy, gy * (1.0 - 3.0 * y), 1.0 - d
        return stay * left + d * right, d * left + stay * right, 0.0, stay * dx, d * dy, d * dx, stay * dy

    return step


def predator(where: Any, exp: Any) -> Step:
    def step(x: Any, y: Any, r: Any, c: Any) -> tuple[Any, ...]:
        prey = (1.0 + r) * x - r * (x * x) - c * x * y
        return prey, c * x * y, 0.0, 1.0 + r - 2.0 * r * x - c * y, -c * x, c * y, c * x

    return step


@dataclass(frozen=True)
class Plane:
    model: dict[str, Any]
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
    def transient(self) -> int:
        """The steps that the package may take before it observes chaos, and that the peers get too."""
        return TRANSIENT if len(self.start) == 1 else MAX_STEPS - OBSERVE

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
_HARVESTED, _RESERVE = "min(x*exp(3*(1 - x)), T)", "y*exp(3*(1 - y))"


def _planar(
    x: str, y: str, start: tuple[float, float], make_step: Any, **ranges: tuple[float, float]
) -> Plane:
    return Plane({"map": {"x": x, "y": y}}, {}, ranges, 128, start, make_step)


PLANAR = {
    "henon": _planar("1 - a*x**2 + y", "b*x", (0.0137, 0.0171), henon, a=(0.2, 1.5), b=(0.05, 0.4)),
    "lozi": _planar("1 - a*abs(x) + y", "b*x", (0.0137, 0.0171), lozi, a=(1.0, 1.95), b=(0.05, 0.55)),
    "parasitoid": _planar(
        "x*exp(r*(1 - x) - a*y)", "x*(1 - exp(-a*y))", (0.53, 0.21), parasitoid, r=(0.5, 3.2), a=(1.5, 6)
    ),
    "patches": _planar(
        f"(1 - d)*{_HARVESTED} + d*{_RESERVE}",
        f"d*{_HARVESTED} + (1 - d)*{_RESERVE}",
        (0.31, 0.83),
        patches,
        d=(0.002, 0.3),
        T=(1.0, 2.6),
    ),
    "predator": _planar(
        "(1 + r)*x - r*x**2 - c*x*y", "c*x*y", (0.5, 0.2), predator, r=(1.5, 2.5), c=(2.3, 3.1)
    ),
}
TWO_VARIABLES = {name: plane.job for name, plane in PLANAR.items()}
ON_OFF = Plane(
    {"growth": "schaefer", "rule": "on_off"},
    {"r": 2.3},
    {"qE": (0.01, 1), "B": (0.3, 1.1)},
    128,
    (0.3071,),
    on_off,
)
PLANES = {
    "A": Plane(_TCC, {"r": 3}, {"H": (0.005, 2.2), "T": (0.005, 2.2)}, 2048, (0.37,), constant_catch),
    "B": Plane(
        _PTH, {"r": 2.6}, {"T": (0.005, 2.2), "q": (0.002, 1)}, 2048, (0.37,), proportional_threshold(2.6)
    ),
    "C": Plane(
        _PTH, {"r": 3.5}, {"T": (1, 3.6), "q": (0.002, 0.6)}, 512, (0.37,), proportional_threshold(3.5)
    ),
    "Hénon": Plane({"map": "henon"}, {}, {"a": (0, 1.5), "b": (-0.4, 0.4)}, 1024, (0.0, 0.0), henon),
    "parasitoid": replace(PLANAR["parasitoid"], size=256),
}
