"""Seasons and delays beside the same models expanded by hand: `python -m benchmarks.models [SIDE]`.

Also a step with expm1 beside one with exp. Times are processor seconds, the least of several runs. The exit
status is 1 if a short form is slower by more than such times vary, or if any label differs.
"""

import sys
import time
from dataclasses import dataclass
from functools import partial

import numpy as np

import sweep
from sweep.measure import trace

SIDE, REPEATS = 512, 5
AS_FAST, ABOUT_AS_FAST = 1.05, 1.25


@dataclass(frozen=True)
class Pair:
    short: dict
    by_hand: dict
    ranges: dict
    starts: dict  # of the form expanded by hand; the short one has x alone

    def jobs(self, side):
        axes = {name: {"start": low, "stop": high, "num": side} for name, (low, high) in self.ranges.items()}
        job = partial(sweep.Job, parameters=axes, record=["period", "lyapunov", "x_mean"])
        return job(model=self.short, initial={"x": self.starts["x"]}), job(
            model=self.by_hand, initial=self.starts
        )


_FORCED = "x*exp(r*(1 + a*cos(2*pi*n/4)) - x)"
_RICKER = "max(x*exp(r*(1 - x)), 0)"
PAIRS = {
    "forced Ricker": Pair(
        {"map": _FORCED, "time": "n", "season": 4},
        {"map": {"x": _FORCED, "n": "mod(n + 1, 4)"}},
        {"r": (-0.3, 3.2), "a": (0.01, 0.9)},
        {"x": 0.5137, "n": 0},
    ),
    "closed every third year": Pair(
        {"growth": "x*exp(r*(1 - x))", "rule": "f*(1 - seasonal(q, q, 0))"},
        {"map": {"x": f"max({_RICKER}*(1 - (q if k < 2 else 0)), 0)", "k": "mod(k + 1, 3)"}},
        {"r": (0.3, 3.4), "q": (0.01, 0.95)},
        {"x": 0.4137, "k": 0},
    ),
    "delayed Ricker": Pair(
        {"map": "x*exp(r*(1 - (1 - w)*x - w*x[-1]))"},
        {"map": {"x": "x*exp(r*(1 - (1 - w)*x - w*y))", "y": "x"}},
        {"r": (0.5, 3.2), "w": (0.01, 0.7)},
        {"x": 0.3137, "y": 0.3137},
    ),
    "assessment two years old": Pair(
        {"growth": "x*exp(r*(1 - x))", "rule": "f/2 if x[-2] > T else f"},
        {"map": {"x": f"f = {_RICKER}; max(f/2 if z > T else f, 0)", "y": "x", "z": "y"}},
        {"r": (0.5, 3.2), "T": (0.1, 1.6)},
        {"x": 0.3137, "y": 0.3137, "z": 0.3137},
    ),
}


def race(first, second):
    """The least time of each, taking turns, and their results. The first round compiles."""
    times, results = [[], []], [first(), second()]
    for _ in range(REPEATS):
        for own, run in zip(times, (first, second), strict=True):
            began = time.process_time()
            run()
            own.append(time.process_time() - began)
    return *map(min, times), results


def stepping(formula, side):
    model = sweep.Job(model={"map": formula}, initial={"x": 1}).model
    return partial(trace, model, {}, np.linspace(0.1, 1, 8 * side)[None], 1, skip=10**4, backend="cpu")


def main():
    side, missed = int(sys.argv[1]) if sys.argv[1:] else SIDE, False
    print(f"{f'{side} x {side} cells':<26}{'short':>8}{'by hand':>9}{'ratio':>7}  labels that differ")
    for name, pair in PAIRS.items():
        short, by_hand, (a, b) = race(*(partial(sweep.run, job, backend="cpu") for job in pair.jobs(side)))
        differing = int(((a.regime != b.regime) | (a.period != b.period)).sum())
        print(f"{name:<26}{short:8.3f}{by_hand:9.3f}{short / by_hand:7.2f}  {differing}")
        missed |= differing > 0 or short > AS_FAST * by_hand
    expm1, exp, _ = race(stepping("2*(1 - exp(-x))", side), stepping("2*(1.1 - exp(-x))", side))
    print(f"{'expm1 beside exp':<26}{expm1:8.3f}{exp:9.3f}{expm1 / exp:7.2f}")
    return int(missed or expm1 > ABOUT_AS_FAST * exp)


if __name__ == "__main__":
    sys.exit(main())
