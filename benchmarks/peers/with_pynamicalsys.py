"""pynamicalsys's compiled routines for the period and the exponent, called from a `prange` loop."""

from collections.abc import Callable

import numba
import numpy as np
from pynamicalsys.discrete_time.lyapunov import lyapunov_1D
from pynamicalsys.discrete_time.periodic_orbits import period_counter
from pynamicalsys.discrete_time.trajectory import iterate_mapping

from benchmarks.peers.answers import TOLERANCE
from benchmarks.peers.with_numba import compiled_step
from benchmarks.planes import MAX_PERIOD, OBSERVE, TRANSIENT, Plane


def peer(plane: Plane) -> Callable[[], dict[str, np.ndarray]]:
    """For maps of one variable. It leaves out the stock and yield statistics."""
    step, (x0,) = compiled_step(plane), plane.start

    @numba.njit
    def mapping(state: np.ndarray, axes: np.ndarray) -> np.ndarray:
        return np.array([step(state[0], 0.0, axes[0], axes[1])[0]])

    @numba.njit
    def slope(state: np.ndarray, axes: np.ndarray, *unused: object) -> np.ndarray:
        return np.full((1, 1), step(state[0], 0.0, axes[0], axes[1])[3])

    @numba.njit
    def measure(axes: np.ndarray) -> tuple[float, float, float]:
        state = iterate_mapping(np.array([x0]), axes, TRANSIENT, mapping)
        period = period_counter(state, axes, mapping, OBSERVE, None, TOLERANCE, 1, MAX_PERIOD, 1)
        return float(period), lyapunov_1D(state, axes, OBSERVE, mapping, slope)[0].ravel()[0], state[0]

    @numba.njit(parallel=True)
    def sweep_cells(cells: np.ndarray, out: np.ndarray) -> None:
        for cell in numba.prange(len(cells)):
            out[cell, 0], out[cell, 1], out[cell, 2] = measure(cells[cell])

    def run(cells: slice = slice(None)) -> dict[str, np.ndarray]:
        chosen = np.column_stack(plane.cells)[cells]
        out = np.empty((len(chosen), 3))
        sweep_cells(chosen, out)
        return dict(zip(("period", "lyapunov", "final"), out.T, strict=True))

    run(slice(2))
    return run
