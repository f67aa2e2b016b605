"""How long `sweep.curves` takes on three published planes. The exit status is 1 if a target is missed."""

import sys
import time

import sweep

MAX_PERIOD = 4
TARGET_SECONDS = 30

# Growth, rule, r, and the top of each axis.
PLANES = [
    ("beverton_holt", "threshold_constant_catch", 3, {"H": 2.2, "T": 2.2}),
    ("ricker", "proportional_threshold", 2.6, {"T": 2, "q": 1}),
    ("schaefer", "on_off", 0.8, {"B": 1, "qE": 1.8}),
]


def main():
    curves = sweep.curves  # imported here, outside the timings
    slowest = 0
    print(f"{'plane':<42}{'curves':>7}{'points':>8}{'seconds':>9}{'CPU':>7}{'target':>8}")
    for growth, rule, r, tops in PLANES:
        axes = {name: {"start": 0, "stop": top, "num": 1024} for name, top in tops.items()}
        job = sweep.Job(model={"growth": growth, "rule": rule}, parameters={"r": r, **axes})
        began, used = time.perf_counter(), time.process_time()
        table = curves(job, MAX_PERIOD)
        seconds, used = time.perf_counter() - began, time.process_time() - used
        slowest = max(slowest, seconds)
        counts = f"{table['curve'].nunique():>7}{len(table):>8}"
        print(f"{job.model.name:<42}{counts}{seconds:>9.1f}{used:>7.1f}{TARGET_SECONDS:>8}")
    return int(slowest > TARGET_SECONDS)


if __name__ == "__main__":
    sys.exit(main())
