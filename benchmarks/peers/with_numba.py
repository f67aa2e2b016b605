"""A `prange` loop over the cells: for the whole budget, or until an orbit closes or ends."""

import math
from collections.abc import Callable

import numba
import numpy as np

from benchmarks.peers.answers import FIELDS, TOLERANCE
from benchmarks.planes import MAX_PERIOD, OBSERVE, Plane, Step


@numba.njit(inline="always")
def _where(condition: bool, then: float, otherwise: float) -> float:
    return then if condition else otherwise


def compiled_step(plane: Plane) -> Step:
    return numba.njit(plane.make_step(_where, math.exp), inline="always", error_model="numpy")


def peer(plane: Plane, *, early_exit: bool) -> Callable[[], dict[str, np.ndarray]]:
    step, planar = compiled_step(plane), len(plane.start) == 2
    (x0, y0), transient = (*plane.start, 0.0)[:2], plane.transient

    @numba.njit(inline="always")
    def returned(x: float, y: float, anchor_x: float, anchor_y: float) -> bool:
        return abs(x - anchor_x) + abs(y - anchor_y) <= TOLERANCE * (abs(anchor_x) + abs(anchor_y))

    @numba.njit(error_model="numpy")
    def settle(u: float, v: float) -> tuple[float, float, int, float]:
        """The state after the transient, the period if it is known by then, and the time of death."""
        x, y, death = x0, y0, np.nan
        anchor_x, anchor_y, lag, window = x, y, 0, 16
        for time in range(1, transient + 1):
            x, y = step(x, y, u, v)[:2]
            if not planar and x == 0.0 and math.isnan(death):
                death = time
            if early_exit:
                lag += 1
                if not math.isnan(death) or not math.isfinite(x):
                    return x, y, 1, death
                if returned(x, y, anchor_x, anchor_y):
                    return x, y, lag, death
                if lag == window:
                    anchor_x, anchor_y, lag, window = x, y, 0, min(2 * window, MAX_PERIOD)
        return x, y, 0, death

    @numba.njit(error_model="numpy")
    def log_multiplier(x: float, y: float, u: float, v: float, period: int) -> float:
        """Of a planar cycle: one period is too short for a tangent vector to settle."""
        a, b, c, d = 1.0, 0.0, 0.0, 1.0
        for _ in range(period):
            x, y, _, xx, xy, yx, yy = step(x, y, u, v)
            a, b, c, d = xx * a + xy * c, xx * b + xy * d, yx * a + yy * c, yx * b + yy * d
        half_trace, determinant = (a + d) / 2, a * d - b * c
        spread = half_trace**2 - determinant
        return math.log(abs(half_trace) + math.sqrt(spread)) if spread > 0 else math.log(determinant) / 2

    @numba.njit(error_model="numpy")
    def measure(u: float, v: float, out: np.ndarray) -> None:
        x, y, period, death = settle(u, v)
        steps, anchor_x, anchor_y = period or OBSERVE, x, y
        total = yields = squares = catches = growth = 0.0
        low, high, dx, dy = np.inf, -np.inf, 0.6, 0.4
        for lag in range(1, steps + 1):
            x, y, caught, xx, xy, yx, yy = step(x, y, u, v)
            if planar:
                dx, dy = xx * dx + xy * dy, yx * dx + yy * dy
                stretch = abs(dx) + abs(dy)
                dx, dy = dx / stretch, dy / stretch
            else:
                stretch = abs(xx)
            growth += math.log(stretch)
            total, low, high = total + x, min(low, x), max(high, x)
            yields, squares, catches = yields + caught, squares + caught * caught, catches + (caught > 0)
            if period == 0 and returned(x, y, anchor_x, anchor_y):
                period = lag
        if planar and steps == period:
            growth = log_multiplier(x, y, u, v, period)
        mean_yield = yields / steps
        cv = math.sqrt(max(squares / steps - mean_yield**2, 0.0)) / mean_yield
        results = (
            float(period),
            growth / steps,
            total / steps,
            low,
            high,
            x,
            mean_yield,
            cv,
            catches / steps,
            death,
        )
        for field, value in enumerate(results):
            out[field] = value

    @numba.njit(parallel=True)
    def sweep_cells(us: np.ndarray, vs: np.ndarray, out: np.ndarray) -> None:
        for cell in numba.prange(len(us)):
            measure(us[cell], vs[cell], out[cell])

    def run(cells: slice = slice(None)) -> dict[str, np.ndarray]:
        us, vs = (values[cells] for values in plane.cells)
        out = np.empty((len(us), len(FIELDS)))
        with numba.parallel_chunksize(1024):  # cost varies over the plane, so the threads share it as they go
            sweep_cells(us, vs, out)
        return dict(zip(FIELDS, out.T, strict=True))

    run(slice(8))
    return run
