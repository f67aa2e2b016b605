"""Whole runs to a store, side by side with a commit: `python -m benchmarks.against COMMIT [PLANE...]`."""

import json
import subprocess
import sys
import tempfile
from pathlib import Path

from benchmarks.planes import PLANES

ROOT = Path(__file__).parents[1]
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
    """`-c` imports the package of the working folder."""
    command = [sys.executable, "-c", TIMER, json.dumps(PLANES[plane].job)]
    return float(subprocess.run(command, cwd=checkout, check=True, stdout=subprocess.PIPE).stdout)


def main() -> None:
    if len(sys.argv) < 2:
        sys.exit(__doc__)
    commit, *planes = sys.argv[1:]
    with tempfile.TemporaryDirectory() as folder:
        archive = subprocess.run(["git", "archive", commit], cwd=ROOT, check=True, stdout=subprocess.PIPE)
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        for plane in planes or PLANES:
            turns = [(seconds(Path(folder), plane), seconds(ROOT, plane)) for _ in range(TURNS)]
            theirs, ours = map(min, zip(*turns, strict=True))
            print(
                f"{plane:11} {ours:5.2f} s, against {theirs:5.2f} s: {theirs / ours:.2f}× as fast", flush=True
            )


if __name__ == "__main__":
    main()
