"""A Monte Carlo sweep beside a Numba loop on the same cores: `python -m benchmarks.noise`.

The exit status is 1 if the target is missed, or if the two disagree by more than sampling error.
"""

# ruff: noqa: NPY002 (these are the samplers that Numba makes safe for threads)

import sys
import time

import numba
import numpy as np

import sweep
from sweep import backends

TARGET = 3
R, K, SIGMA, RHO = 2.6, 60.0, 0.74, 0.43
THRESHOLDS, REPLICATES, STEPS, DISCARD = np.linspace(1.5, 150, 100), 10_000, 100, 50
NAMES = ("extinction_risk", "mean_yield", "yield_cv", "harvest_frequency", "x_mean")
JOB = sweep.Job(
    model={"growth": "ricker", "rule": "threshold"},
    parameters={"r": R, "K": K, "sigma_env": SIGMA, "rho": RHO, "T": THRESHOLDS},
    initial={"x": {"low": 1, "high": 120}},
    noise={"replicates": REPLICATES, "steps": STEPS, "discard": DISCARD},
)


@numba.njit(parallel=True, fastmath=True)
def with_numba(thresholds, replicates):
    """As one would write it by hand: with one exponential a step, and no work on the extinct."""
    results = np.empty((len(thresholds), len(NAMES)))
    for cell in numba.prange(len(thresholds)):
        extinct = catches = squares = harvests = stocks = 0.0
        for _ in range(replicates):
            x, anomaly = np.random.uniform(1, 120), np.random.standard_normal()
            for step in range(STEPS):
                f = float(np.random.poisson(x * np.exp(R * (1 - x / K) + SIGMA * anomaly - SIGMA**2 / 2)))
                anomaly = RHO * anomaly + np.sqrt(1 - RHO**2) * np.random.standard_normal()
                x = min(f, thresholds[cell])
                if x < 1:
                    extinct += 1
                    break
                if step >= DISCARD:
                    catches, squares = catches + (f - x), squares + (f - x) ** 2
                    harvests, stocks = harvests + (f > x), stocks + x
        count = replicates * (STEPS - DISCARD)
        variation = np.sqrt(squares * count / catches**2 - 1)
        results[cell] = (extinct / replicates, catches / count, variation, harvests / count, stocks / count)
    return results


def timed(run):
    began = time.perf_counter()
    result = run()
    return time.perf_counter() - began, result


def main():
    cores = backends.devices("cpu")
    numba.set_num_threads(min(len(cores), numba.config.NUMBA_NUM_THREADS))
    sweep.run(JOB.replace({"noise.replicates": 1}), backend="cpu")  # both compile first
    with_numba(THRESHOLDS[:2], 100)
    rounds = [
        (
            *timed(lambda: sweep.run(JOB, backend="cpu", progress=False)),
            *timed(lambda: with_numba(THRESHOLDS, REPLICATES)),
        )
        for _ in range(2)
    ]
    ours, theirs = (min(each[place] for each in rounds) for place in (0, 2))
    _, ds, _, answers = rounds[0]
    # The floor is for risks of 0, whose standard error is 0.
    gaps = [
        abs(ds[name].values - answers[:, place]) / np.maximum(np.sqrt(2) * ds[f"{name}_se"].values, 3e-4)
        for place, name in enumerate(NAMES)
    ]
    print(f"{len(cores)} × {cores[0].description}")
    print(f"{len(THRESHOLDS)} thresholds × {REPLICATES:,} replicates × {STEPS} steps")
    print(f"sweep {ours:.2f} s, Numba {theirs:.2f} s: {theirs / ours:.1f}× (target {TARGET})")
    print(f"largest difference: {np.max(gaps):.1f} standard errors, of {np.size(gaps)}")
    if backends.devices()[0].backend == "cuda":
        seconds, on_gpu = [timed(lambda: sweep.run(JOB, backend="cuda", progress=False)) for _ in range(2)][1]
        print(f"CUDA {seconds:.2f} s: {ours / seconds:.1f}× the CPU; same bits: {on_gpu.equals(ds)}")
    sys.exit(int(theirs / ours < TARGET or not np.max(gaps) < 5.5))


if __name__ == "__main__":
    main()
