"""The labels of whole planes against brute force: `python -m benchmarks.audit [PLANE...]`.

Each orbit is followed on from its final state for 400,000 steps. One that has none is followed from its
start. The exit status is 1 if a target is missed.
"""

import sys
from collections import Counter
from dataclasses import replace

import numpy as np
import xarray as xr

import sweep
from benchmarks.peers.brute_force import Fate, Fates, follower
from benchmarks.planes import ON_OFF, PLANAR, PLANES, Plane
from sweep.regime import Regime

AUDITED = PLANAR | {
    "A": replace(PLANES["A"], size=256),
    "B": replace(PLANES["B"], size=256),
    "C": replace(PLANES["C"], size=128),
    "on-off": ON_OFF,
}
MOST_ON_PLANAR = {"wrong period": 0, "false chaos": 75, "undecided": 100}
LEAST_CHAOS = 1e-4  # an exponent that the loop's last 320,000 steps can tell from 0


def faults(ds: xr.Dataset, truth: Fates) -> dict[str, np.ndarray]:
    regime, period = ds.regime.values.ravel(), ds.period.values.ravel()
    aperiodic = truth.fate == Fate.APERIODIC
    chaotic, neutral = aperiodic & (truth.lyapunov > LEAST_CHAOS), aperiodic & ~(truth.lyapunov > LEAST_CHAOS)
    # Beside a bifurcation the loop is still converging at its end.
    converging = aperiodic & (truth.lyapunov < 0)
    return {
        "wrong period": (regime == Regime.PERIODIC) & (truth.period != period) & ~converging,
        "false chaos": (regime == Regime.CHAOTIC) & ~chaotic,
        "false torus": (regime == Regime.QUASIPERIODIC) & ~(neutral & (truth.lyapunov > -LEAST_CHAOS)),
        "false end": np.isin(regime, [Regime.EXTINCT, Regime.DIVERGENT])
        & ~np.isin(truth.fate, [Fate.EXTINCT, Fate.DIVERGENT]),
        "undecided": regime == Regime.UNDECIDED,
    }


def audit(plane: Plane) -> Counter[str]:
    job = sweep.Job(plane.job)
    ds = sweep.run(job, progress=False)
    has_ended = (
        ds.regime.isin([Regime.EXTINCT, Regime.DIVERGENT]).values.ravel() | ds.x_final.isnull().values.ravel()
    )
    states = [
        np.where(has_ended, start, ds[f"{name}_final"].values.ravel())
        for name, start in zip("xy", plane.start, strict=False)
    ]
    x, y = (*states, np.zeros(plane.orbits))[:2]
    truth = follower(plane, job.model.extinction)(x, y, *plane.cells)
    named = {name.lower(): int((ds.regime == Regime[name]).sum()) for name in ("CHAOTIC", "QUASIPERIODIC")}
    return Counter({"cells": plane.orbits} | named | {k: int(v.sum()) for k, v in faults(ds, truth).items()})


def main() -> None:
    planar: Counter[str] = Counter()
    for name in sys.argv[1:] or AUDITED:
        counts = audit(AUDITED[name])
        print(f"{name:11}", ", ".join(f"{count} {what}" for what, count in counts.items()), flush=True)
        if name in PLANAR:
            planar.update(counts)
    print(
        "two variables:", ", ".join(f"{planar[k]} {k} (at most {most})" for k, most in MOST_ON_PLANAR.items())
    )
    sys.exit(any(planar[fault] > most for fault, most in MOST_ON_PLANAR.items()))


if __name__ == "__main__":
    main()
