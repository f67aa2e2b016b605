"""Where an orbit ends up, by a long plain loop that shares no code or method with the package."""

import math
from collections.abc import Callable
from enum import IntEnum
from typing import NamedTuple

import numba
import numpy as np

from benchmarks.peers.with_numba import compiled_step
from benchmarks.planes import MAX_PERIOD, Plane

STEPS = 400_000
_TOGETHER = 4  # orbits in one loop, whose independent steps overlap in the processor
_EXACT = 1e-13  # a return this close, relative to the state, has converged to within rounding
_CLOSE = 1e-8  # a converged orbit that returns earlier this closely, at every point, has that period


class Fate(IntEnum):
    APERIODIC = 0
    PERIODIC = 1
    EXTINCT = 2
    DIVERGENT = 3


class Fates(NamedTuple):
    fate: np.ndarray
    period: np.ndarray
    lyapunov: np.ndarray  # of the aperiodic orbits


def follower(plane: Plane, can_die: bool) -> Callable[..., Fates]:
    """follow(x, y, u, v), on flat arrays of states and of the axes' values."""
    step = compiled_step(plane)

    @numba.njit(error_model="numpy")
    def first_return(x0: float, y0: float, u: float, v: float) -> int:
        x, y = x0, y0
        for lag in range(1, MAX_PERIOD + 1):
            x, y = step(x, y, u, v)[:2]
            if abs(x - x0) + abs(y - y0) <= _EXACT * (abs(x0) + abs(y0)):
                return lag
        return 0

    @numba.njit(error_model="numpy")
    def least_period(x: float, y: float, u: float, v: float, multiple: int) -> int:
        xs, ys = np.empty(multiple), np.empty(multiple)
        for time in range(multiple):
            x, y = xs[time], ys[time] = step(x, y, u, v)[:2]
        sizes = np.abs(xs) + np.abs(ys)
        for lag in range(1, multiple):
            if (np.abs(np.roll(xs, lag) - xs) + np.abs(np.roll(ys, lag) - ys) <= _CLOSE * sizes).all():
                return lag
        return multiple

    @numba.njit(error_model="numpy")
    def fate_of(x: float, y: float, u: float, v: float) -> tuple[int, int]:
        if not abs(x) + abs(y) < 1e100:
            return Fate.DIVERGENT.value, 0
        if can_die and abs(x) + abs(y) < 1e-300:
            return Fate.EXTINCT.value, 0
        multiple = first_return(x, y, u, v)
        if multiple:
            return Fate.PERIODIC.value, least_period(x, y, u, v, multiple)
        return Fate.APERIODIC.value, 0

    @numba.njit(error_model="numpy")
    def advance(x: np.ndarray, y: np.ndarray, u: np.ndarray, v: np.ndarray, steps: int) -> np.ndarray:
        """In place. Returns the logarithm of how far an error grew."""
        dx, dy, growth = np.full(len(x), 0.6), np.full(len(x), 0.4), np.zeros(len(x))
        for time in range(steps):
            for i in range(len(x)):
                x[i], y[i], _, xx, xy, yx, yy = step(x[i], y[i], u[i], v[i])
                dx[i], dy[i] = xx * dx[i] + xy * dy[i], yx * dx[i] + yy * dy[i]
                if time % 20 == 19:
                    size = abs(dx[i]) + abs(dy[i])
                    dx[i], dy[i], growth[i] = dx[i] / size, dy[i] / size, growth[i] + math.log(size)
        return growth

    @numba.njit(parallel=True, error_model="numpy")
    def run(x: np.ndarray, y: np.ndarray, u: np.ndarray, v: np.ndarray, steps: int) -> np.ndarray:
        out = np.empty((len(x), 3))
        for block in numba.prange(-(-len(x) // _TOGETHER)):
            some = slice(block * _TOGETHER, (block + 1) * _TOGETHER)
            out[some, 2] = advance(x[some], y[some], u[some], v[some], steps) / steps
            for i in range(block * _TOGETHER, min((block + 1) * _TOGETHER, len(x))):
                out[i, 0], out[i, 1] = fate_of(x[i], y[i], u[i], v[i])
        return out

    def follow(x: np.ndarray, y: np.ndarray, u: np.ndarray, v: np.ndarray) -> Fates:
        x, y, out = x.copy(), y.copy(), np.zeros((len(x), 3))
        for steps in (2_000, 18_000, 60_000, STEPS - 80_000):  # orbits that have settled drop out between
            (live,) = np.nonzero(out[:, 0] == Fate.APERIODIC)
            xs, ys = x[live], y[live]
            with numba.parallel_chunksize(16):
                out[live] = run(xs, ys, u[live], v[live], steps)
            x[live], y[live] = xs, ys
        return Fates(out[:, 0].astype(int), out[:, 1].astype(int), out[:, 2])

    return follow
