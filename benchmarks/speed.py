"""The whole `sweep.run` to a store, beside peers: `python -m benchmarks.speed [PLANE...]`."""

import os
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import xarray as xr

import sweep
from benchmarks.peers import with_arrays, with_numba, with_pynamicalsys
from benchmarks.peers.answers import agreement
from benchmarks.planes import OBSERVE, PLANES, TRANSIENT, Plane
from sweep import backends
from sweep.backends import processor
from sweep.measure import trace
from sweep.regime import Regime

LEAST_AGREEMENT = 0.9  # the peers are wrong where convergence is slow; the table shows how often
TARGETS = {
    "Numba": {"A": 30, "B": 60, "C": 10},
    "Numba, early exit": {"A": 5, "B": 4, "C": 12},
    "JAX": {"A": 20, "B": 30, "C": 5},
}


def best_of(repeats: int, run: Callable[[], Any]) -> tuple[float, Any]:
    seconds = []
    for _ in range(repeats):
        began = time.perf_counter()
        result = run()
        seconds.append(time.perf_counter() - began)
    return min(seconds), result


def timed_sweep(plane: Plane, backend: str) -> tuple[float, xr.Dataset]:
    with tempfile.TemporaryDirectory() as folder:
        stores = (Path(folder, f"{number}.zarr") for number in range(4))
        sweep.run(plane.job, next(stores), backend=backend, progress=False)  # compiles
        seconds, ds = best_of(3, lambda: sweep.run(plane.job, next(stores), backend=backend, progress=False))
        return seconds, ds.load()


def bare_steps_per_second(plane: Plane) -> float:
    """The limit: the map iterated in SIMD on every core, with no measuring."""
    job, steps = sweep.Job(plane.job), TRANSIENT + OBSERVE

    def iterate(*axes: np.ndarray) -> None:
        starts = np.outer(plane.start, np.ones(len(axes[0])))
        trace(
            job.model,
            job.fixed | dict(zip(plane.ranges, axes, strict=True)),
            starts,
            0,
            skip=steps,
            backend="cpu",
        )

    parts = [np.array_split(values, 32) for values in plane.cells]
    with ThreadPoolExecutor(len(backends.devices("cpu"))) as pool:
        return plane.orbits * steps / best_of(3, lambda: list(pool.map(iterate, *parts)))[0]


def peers(plane: Plane) -> Iterator[tuple[str, Plane, Callable[[], dict[str, np.ndarray]]]]:
    """The slow ones run on a thinned plane, and their time is scaled up."""
    fewer = 1 if plane.transient == TRANSIENT else 4  # a side, where the budget is long
    yield "Numba", (thin := plane.thinned(128 // fewer)), with_numba.peer(thin, early_exit=False)
    thin = plane.thinned(plane.size // 4 // min(fewer, 2))
    yield "Numba, early exit", thin, with_numba.peer(thin, early_exit=True)
    yield "JAX", (thin := plane.thinned(256 // fewer)), with_arrays.jax_peer(thin)
    if len(plane.start) == 1:
        yield "pynamicalsys", (thin := plane.thinned(64)), with_pynamicalsys.peer(thin)


def compare(name: str, plane: Plane) -> bool:
    """Prints the plane's table, and returns whether every peer agrees."""
    seconds, ds = timed_sweep(plane, "cpu")
    undecided = float((ds.regime == Regime.UNDECIDED).mean())
    rate = f"{plane.orbits / seconds:,.0f} orbits/s"
    print(f"\nPlane {name}, {plane.size}²: {seconds:.2f} s, {rate}, {undecided:.3%} undecided")
    agrees = []
    for peer, thin, run in peers(plane):
        theirs, answers = best_of(2, run)
        same = agreement(answers, ds, thin.stride)
        agrees.append(min(same) >= LEAST_AGREEMENT)
        target = TARGETS.get(peer, {}).get(name)
        ratio = f"{theirs * plane.orbits / thin.orbits / seconds:6.1f}× " + (
            f"(target {target})" if target else ""
        )
        print(
            f"  over {peer:18} {ratio:21} same label {same.labels:7.2%}, same cycle means {same.means:7.2%}"
        )

    print(f"  bare map: {bare_steps_per_second(plane.thinned(256)) / 1e9:.2f} G steps/s")

    if processor.instruction_set() == "AVX-512":
        with mock.patch.dict(os.environ, SWEEP_ARCH="haswell"):
            narrow, same_bits = timed_sweep(plane, "cpu")
        agrees.append(same_bits.equals(ds))
        print(f"  AVX2 code: {narrow / seconds:.1f}× the time")
    if backends.devices()[0].backend == "cuda":
        agrees.append(compare_gpu(plane, seconds, ds))
    return all(agrees)


def compare_gpu(plane: Plane, cpu_seconds: float, on_cpu: xr.Dataset) -> bool:
    import cupy

    seconds, ds = timed_sweep(plane, "cuda")
    arrays, answers = best_of(2, with_arrays.eager_peer(plane, cupy))
    print(f"  CUDA: {cpu_seconds / seconds:.1f}× the CPU, {arrays / seconds:.1f}× CuPy array code")
    return ds.equals(on_cpu) and min(agreement(answers, ds, 1)) >= LEAST_AGREEMENT


def main() -> None:
    for part, description in backends.report().items():
        print(f"{part}: {description}")
    if disagreeing := [name for name in sys.argv[1:] or PLANES if not compare(name, PLANES[name])]:
        sys.exit(f"the answers disagree on {', '.join(disagreeing)}")


if __name__ == "__main__":
    main()
