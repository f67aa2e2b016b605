"""Monte Carlo sweeps beside Numba loops on the same cores: `python -m benchmarks.noise [REPLICATES]`.

The exit status is 1 if the target is missed, or if the two disagree by more than sampling error.
"""

# ruff: noqa: NPY002 (these are the samplers that Numba makes safe for threads)

import sys
import time
from functools import partial

import numba
import numpy as np

import sweep
from sweep import backends

TARGET = 3
MOST_STANDARD_ERRORS = 5.5  # between the two, in any of several hundred statistics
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


PATCH_NAMES = ("extinction_risk", "mean_yield", "x_mean", "y_mean")
PATCH_R, PATCH_K, PATCH_SIGMA, DISPERSAL, RATES = 1.5, 200.0, 0.4, 0.1, np.linspace(0.01, 0.9, 30)
PATCHES = sweep.Job(
    model={
        "define": {
            "fished": "poisson(x*exp(r*(1 - x/K) + s*normal()))",
            "spared": "poisson(y*exp(r*(1 - y/K) + s*normal()))",
            "catch": "binomial(fished, q)",
            "moved": "d*(spared - fished + catch)",
        },
        "map": {"x": "fished - catch + moved", "y": "spared - moved"},
        "yield": "catch",
    },
    parameters={"r": PATCH_R, "K": PATCH_K, "s": PATCH_SIGMA, "d": DISPERSAL, "q": RATES},
    initial={"x": 100, "y": 100},
    noise={"replicates": REPLICATES, "steps": STEPS, "discard": DISCARD, "extinct_when": "x + y < 10"},
)


@numba.njit(parallel=True, fastmath=True)
def patches_with_numba(rates, replicates, is_counted):
    results = np.empty((len(rates), len(PATCH_NAMES)))
    for cell in numba.prange(len(rates)):
        extinct = catches = xs = ys = 0.0
        for _ in range(replicates):
            x = y = 100.0
            for step in range(STEPS):
                shocks = PATCH_SIGMA * np.random.standard_normal(), PATCH_SIGMA * np.random.standard_normal()
                fished = x * np.exp(PATCH_R * (1 - x / PATCH_K) + shocks[0])
                spared = y * np.exp(PATCH_R * (1 - y / PATCH_K) + shocks[1])
                if is_counted:
                    fished, spared = float(np.random.poisson(fished)), float(np.random.poisson(spared))
                catch = np.random.binomial(int(fished), rates[cell]) if is_counted else rates[cell] * fished
                moved = DISPERSAL * (spared - fished + catch)
                x, y = fished - catch + moved, spared - moved
                catches += catch * (step >= DISCARD)
                if x + y < 10:
                    extinct += 1
                    break
                if step >= DISCARD:
                    xs, ys = xs + x, ys + y
        count = replicates * (STEPS - DISCARD)
        results[cell] = (extinct / replicates, catches / count, xs / count, ys / count)
    return results


WEATHER = PATCHES.replace(
    {
        "model.define.fished": "x*exp(r*(1 - x/K) + s*normal())",
        "model.define.spared": "y*exp(r*(1 - y/K) + s*normal())",
        "model.define.catch": "q*fished",
    }
)


def timed(run):
    """Seconds on the clock and of the processor, and the result."""
    began = time.perf_counter(), time.process_time()
    result = run()
    return time.perf_counter() - began[0], time.process_time() - began[1], result


def meets_target(title, job, peer, names):
    (axis,), replicates = job.axes.values(), job.noise.replicates
    sweep.run(job.replace({"noise.replicates": 1}), backend="cpu")  # both compile first
    peer(axis[:2], 100)
    runs = (lambda: sweep.run(job, backend="cpu", progress=False), lambda: peer(axis, replicates))
    rounds = [[timed(run) for run in runs] for _ in range(2)]
    (ours, our_cpu, ds), (theirs, their_cpu, answers) = (
        min(each, key=lambda timing: timing[0]) for each in zip(*rounds, strict=True)
    )
    # The floor is for risks of 0, whose standard error is 0.
    gaps = [
        abs(ds[name].values - answers[:, place])
        / np.maximum(np.sqrt(2) * ds[f"{name}_se"].values, 3 / replicates)
        for place, name in enumerate(names)
    ]
    print(f"{title}: {len(axis)} cells × {replicates:,} replicates × {STEPS} steps")
    print(f"  sweep {ours:.2f} s, Numba {theirs:.2f} s: {theirs / ours:.1f}× (target {TARGET})")
    print(f"  in CPU time: {their_cpu / our_cpu:.1f}×")
    print(f"  largest difference: {np.max(gaps):.1f} standard errors, of {np.size(gaps)}")
    if backends.devices()[0].backend == "cuda":
        seconds, _, on_gpu = [
            timed(lambda: sweep.run(job, backend="cuda", progress=False)) for _ in range(2)
        ][1]
        print(f"  CUDA {seconds:.2f} s: {ours / seconds:.1f}× the CPU; same bits: {on_gpu.equals(ds)}")
    return theirs / ours >= TARGET and np.max(gaps) < MOST_STANDARD_ERRORS


def main(replicates=REPLICATES):
    cores = backends.devices("cpu")
    numba.set_num_threads(min(len(cores), numba.config.NUMBA_NUM_THREADS))
    print(f"{len(cores)} × {cores[0].description}")
    cases = {
        "Threshold harvesting": (JOB, with_numba, NAMES),
        "Two patches with births and catches drawn": (
            PATCHES,
            partial(patches_with_numba, is_counted=True),
            PATCH_NAMES,
        ),
        "Two patches with weather alone": (
            WEATHER,
            partial(patches_with_numba, is_counted=False),
            PATCH_NAMES,
        ),
    }
    verdicts = [
        meets_target(title, job.replace({"noise.replicates": int(replicates)}), *peer)
        for title, (job, *peer) in cases.items()
    ]
    sys.exit(int(not all(verdicts)))


if __name__ == "__main__":
    main(*sys.argv[1:])
