"""Whole-array code for the whole budget: compiled by JAX on the CPU, or run by CuPy on a GPU."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from typing import Any

import numpy as np
from dask.system import cpu_count

from benchmarks.peers.answers import FIELDS, TOLERANCE
from benchmarks.planes import OBSERVE, Plane

JAX_CELLS = 2048  # at a time, so that the loops run from the cache


def _measure(xp: Any, repeat: Callable[..., Any], plane: Plane, u: Any, v: Any) -> Any:
    step, planar = plane.make_step(xp.where, xp.exp), len(plane.start) == 2
    zero = xp.zeros_like(u)

    def settle(time: Any, state: Any) -> Any:
        x, y, death = state
        x, y = step(x, y, u, v)[:2]
        return x, y, xp.where((x == 0) & xp.isnan(death), time + 1, death)

    start = [zero + value for value in plane.start] if planar else [zero + plane.start[0], 0.0]
    anchor_x, anchor_y, death = repeat(0, plane.transient, settle, (*start, zero + np.nan))
    tolerance = TOLERANCE * (abs(anchor_x) + abs(anchor_y))

    def observe(lag: Any, state: Any) -> Any:
        x, y, dx, dy, period, growth, total, low, high, yields, squares, catches = state
        x, y, caught, xx, xy, yx, yy = step(x, y, u, v)
        stretch = abs(xx)
        if planar:
            dx, dy = xx * dx + xy * dy, yx * dx + yy * dy
            stretch = abs(dx) + abs(dy)
            dx, dy = dx / stretch, dy / stretch
        period = xp.where(
            (period == 0) & (abs(x - anchor_x) + abs(y - anchor_y) <= tolerance), lag + 1, period
        )
        stock = (total + x, xp.minimum(low, x), xp.maximum(high, x))
        catch = (yields + caught, squares + caught * caught, catches + (caught > 0))
        return x, y, dx, dy, period, growth + xp.log(stretch), *stock, *catch

    tangent = (zero + 0.6, zero + 0.4) if planar else (0.0, 0.0)
    empty = (zero, zero, zero, zero + np.inf, zero - np.inf, zero, zero, zero)
    x, _, _, _, period, growth, total, low, high, yields, squares, catches = repeat(
        0, OBSERVE, observe, (anchor_x, anchor_y, *tangent, *empty)
    )
    mean_yield = yields / OBSERVE
    cv = xp.sqrt(xp.maximum(squares / OBSERVE - mean_yield**2, 0)) / mean_yield
    return xp.stack(
        [period, growth / OBSERVE, total / OBSERVE, low, high, x, mean_yield, cv, catches / OBSERVE, death]
    )


def jax_peer(plane: Plane) -> Callable[[], dict[str, np.ndarray]]:
    import jax

    jax.config.update("jax_enable_x64", True)
    jax.config.update("jax_platforms", "cpu")
    jax.config.update("jax_cpu_enable_async_dispatch", False)  # each thread then computes its own cells
    measure = jax.jit(lambda u, v: _measure(jax.numpy, jax.lax.fori_loop, plane, u, v))
    parts = [np.array_split(values, max(plane.orbits // JAX_CELLS, 1)) for values in plane.cells]
    measure(parts[0][0], parts[1][0])

    def run() -> dict[str, np.ndarray]:
        with ThreadPoolExecutor(cpu_count()) as pool:
            results = list(pool.map(lambda u, v: np.asarray(measure(u, v)), *parts))
        return dict(zip(FIELDS, np.concatenate(results, axis=1), strict=True))

    return run


def eager_peer(plane: Plane, xp: Any) -> Callable[[], dict[str, np.ndarray]]:
    """`xp` is CuPy, or NumPy to check this code without a GPU."""

    def repeat(first: int, end: int, body: Callable[..., Any], state: Any) -> Any:
        for time in range(first, end):
            state = body(time, state)
        return state

    def run() -> dict[str, np.ndarray]:
        with np.errstate(all="ignore"):
            results = _measure(xp, repeat, plane, *map(xp.asarray, plane.cells))
        return dict(zip(FIELDS, results if xp is np else results.get(), strict=True))

    return run
