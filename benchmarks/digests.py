"""Print a hash of each of many results, for `benchmarks.same_bits`. It uses the public interface alone."""

import hashlib
import sys
import tempfile
import warnings
from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd
import xarray as xr

import sweep

DEMO = "threshold_constant_catch"
SIDE = 40  # cells along an axis of every other job
ON_REQUEST = ["lyapunov_spectrum", "rotation_number", "lyapunov_se"]
WITH_CURVES = (DEMO, "on_off", "proportional_threshold", "parasitoid", "two_stages_threshold")


def results(name: str, job: sweep.Job, folder: Path) -> Iterator[tuple[str, object]]:
    if name != DEMO:
        thinned = {key: axis[:: -(-len(axis) // SIDE)] for key, axis in job.axes.items()}
        job = job.replace({"record": ["default"]}, **thinned)
    result = sweep.run(job, folder / f"{name}.zarr")
    yield "store", result
    sweep.plot.save(sweep.plot.overview(result), picture := folder / f"{name}.png")
    yield "picture", picture.read_bytes()
    middle = {key: axis[len(axis) // 2] for key, axis in job.axes.items()}
    yield "orbit", sweep.orbit(job, 100, **middle)
    if job.noise:
        return
    few = result.isel({key: slice(None, None, -(-len(axis) // 6)) for key, axis in job.axes.items()})
    yield "attractors", sweep.attractors(few)
    yield "resilience", sweep.resilience(few, scan=8)
    yield "on request", sweep.run(job.replace({"record": ON_REQUEST}, **{key: few[key] for key in job.axes}))
    if name in WITH_CURVES:
        yield "cycles", sweep.cycles(job.replace(**middle), 4)
        yield "curves", sweep.curves(job, 3)


def digest(result: object) -> str:
    if isinstance(result, xr.Dataset):
        attributes = {key: value for key, value in result.attrs.items() if key != "sweep_version"}
        arrays = {key: np.asarray(result[key]).tobytes() for key in sorted(map(str, result.variables))}
        result = b"".join([repr([attributes, *arrays]).encode(), *arrays.values()])
    elif isinstance(result, pd.DataFrame):
        result = repr(result.to_numpy().tolist()).encode()
    return hashlib.sha256(result).hexdigest()[:16]


def main(jobs: Path) -> None:
    warnings.simplefilter("ignore")
    with tempfile.TemporaryDirectory() as folder:
        for path in sorted(jobs.glob("*.toml")):
            for part, result in results(path.stem, sweep.Job(path), Path(folder)):
                print(f"{path.stem}, {part}: {digest(result)}", flush=True)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
