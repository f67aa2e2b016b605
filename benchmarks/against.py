"""Whole runs to a store, side by side with a commit: `python -m benchmarks.against COMMIT [PLANE...]`."""

import json
import sys
from pathlib import Path

from benchmarks.checkouts import ROOT, checked_out, printed_by
from benchmarks.planes import PLANES

TURNS = 3  # the two take turns, so that a slow spell of the machine hits both
TIMER = """
import json, sys, tempfile, time
import sweep

with tempfile.TemporaryDirectory() as folder:
    for store in ("warm", "timed"):
        began = time.perf_counter()
        sweep.run(json.loads(sys.argv[1]), f"{folder}/{store}.zarr", backend="cpu", progress=False)
    print(time.perf_counter() - began)
"""


def seconds(checkout: Path, plane: str) -> float:
    return float(printed_by(TIMER, checkout, json.dumps(PLANES[plane].job)))


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    commit, *planes = sys.argv[1:]
    with checked_out(commit) as earlier:
        for plane in planes or PLANES:
            turns = [(seconds(earlier, plane), seconds(ROOT, plane)) for _ in range(TURNS)]
            theirs, ours = map(min, zip(*turns, strict=True))
            print(
                f"{plane:11} {ours:5.2f} s, against {theirs:5.2f} s: {theirs / ours:.2f}× as fast", flush=True
            )


if __name__ == "__main__":
    main()
