"""The smooth curves of two ecological maps, beside those of AUTO-07p (Debian's `auto-07p` and `gfortran`).

AUTO is given a stable cycle and an axis to continue it along, by hand. It continues each bifurcation that it
meets there in both parameters. The exit status is 1 if one of its points is off our curves.
"""

import json
import resource
import shutil
import subprocess
import sys
import tempfile
import time
from pathlib import Path
from typing import NamedTuple

import numpy as np

import sweep
from benchmarks.curves import distances
from benchmarks.planes import TWO_VARIABLES

TOLERANCE = 1e-6  # of the plane; our straight lines between points may stray by 2e-7
KINDS = {"LP": "fold", "PD": "flip", "TR": "neimark_sacker"}


class Case(NamedTuple):
    axes: dict[str, tuple[float, float]]
    max_period: int
    starts: list[tuple[int, tuple[float, float], int]]  # a period, a place where it is stable, and an axis
    exact: dict  # for some kinds of the fixed point, a function of the parameters that is 0 on the curve


CASES = {
    "predator": Case(
        {"r": (1.0, 6.5), "c": (1.1, 2.4)},
        1,
        [(1, (3.0, 1.6), 0), (1, (3.0, 1.6), 1)],
        {"flip": lambda r, c: c - 3 * r / (4 + r), "neimark_sacker": lambda r, c: c - 2},
    ),
    "parasitoid": Case(
        {"r": (0.5, 3.2), "a": (1.5, 6.0)},
        4,
        [(1, (2.9, 2.5), 1), (4, (2.8, 3.6), 0), (4, (2.85, 3.6), 1), (4, (2.73, 3.7), 1)],
        {},
    ),
}

FORTRAN = """
subroutine func(ndim, u, icp, par, ijac, f, dfdu, dfdp)
  integer :: ndim, icp(*), ijac, step
  double precision :: u(ndim), par(*), f(ndim), dfdu(*), dfdp(*), x, y, {first}, {second}
  {first} = par(1); {second} = par(2); f = u
  do step = 1, nint(par(3))
    x = f(1); y = f(2)
    f(1) = {x}
    f(2) = {y}
  end do
end subroutine
""" + "".join(f"subroutine {name}\nend subroutine\n" for name in ("stpnt", "bcnd", "icnd", "fopt", "pvls"))

SCRIPT = """
import json
task, found = json.load(open("task.json")), []
stops = {1: task["ends"][0], 2: task["ends"][1]}
shared = dict(e="map", NDIM=2, IPS=-1, ILP=1, ISP=2, NMX=999, NPR=999, MXBF=0, JAC=0, ITMX=12, UZSTOP=stops,
              EPSL=1e-10, EPSU=1e-10, EPSS=1e-8, DSMIN=1e-6, DSMAX=0.05)
for period, place, axis, state in task["starts"]:
    for way in (0.005, -0.005):
        line = run(ICP=[axis + 1], ISW=1, IRS=0, DS=way, U=dict(enumerate(state, 1)),
                   STOP=["LP1", "PD1", "TR1", "BP1"], PAR={1: place[0], 2: place[1], 3: period}, **shared)
        for kind in ("LP", "PD", "TR"):
            for start in line(kind):
                for step in (0.005, -0.005):
                    curve = run(start, ICP=[1, 2], ISW=2, ILP=0, DS=step, STOP=["R11", "R21"])[0]
                    found.append([kind, period, list(curve["PAR(1)"]), list(curve["PAR(2)"])])
json.dump(found, open("found.json", "w"))
"""


def with_auto(job, case):
    """AUTO's curves as (kind, period, points), and the CPU time of all its processes."""
    first, second = case.axes
    starts = []
    for period, place, axis in case.starts:
        orbit = sweep.orbit(job, steps=4000, **dict(zip(case.axes, place, strict=True)))
        starts.append([period, place, axis, [orbit[name].values.ravel()[-1] for name in "xy"]])
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        (folder / "map.f90").write_text(FORTRAN.format(first=first, second=second, **job["model"]["map"]))
        (folder / "task.json").write_text(json.dumps({"ends": list(case.axes.values()), "starts": starts}))
        (folder / "map.auto").write_text(SCRIPT)
        before = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2])
        # Debian's AUTO runs on the system's Python, not on this environment's.
        done = subprocess.run(
            [shutil.which("auto-07p"), "map.auto"],
            cwd=folder,
            env={"PATH": "/usr/bin:/bin", "HOME": name},
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
        )
        seconds = sum(resource.getrusage(resource.RUSAGE_CHILDREN)[:2]) - before
        if not (folder / "found.json").exists():
            sys.exit(f"AUTO failed:\n{done.stdout[-2000:]}{done.stderr}")
        found = json.loads((folder / "found.json").read_text())
    return [(KINDS[kind], period, np.transpose(points)) for kind, period, *points in found], seconds


def compare(name, case):
    job = sweep.Job(TWO_VARIABLES[name]).replace(**{axis: list(ends) for axis, ends in case.axes.items()})
    theirs, their_seconds = with_auto(job, case)
    began = time.process_time()
    table = sweep.curves(job, case.max_period)
    seconds, ends = time.process_time() - began, np.array(list(case.axes.values()))
    print(f"{name}: {table['curve'].nunique()} curves in {seconds:.1f} s of CPU; AUTO {their_seconds:.1f} s")
    print(f"  {'curve':<20}{'points':>7}{'farthest':>10}{'our error':>11}{'theirs':>9}")
    farthest = 0.0
    for kind, period in sorted({curve[:2] for curve in theirs}):
        points = np.vstack([curve[2] for curve in theirs if curve[:2] == (kind, period)])
        points = points[((points >= ends[:, 0]) & (points <= ends[:, 1])).all(axis=1)]
        ours = table[(table.kind == kind) & (table.period == period)]
        apart = distances(points, ours, list(case.axes), np.ptp(ends, axis=1))
        farthest = max(farthest, apart.max())
        line = f"  {f'{kind} {period}':<20}{len(points):>7}{apart.max():>10.1e}"
        if exact := case.exact.get(kind):
            error = min(
                abs(exact(*(rows[axis] for axis in case.axes))).max() for _, rows in ours.groupby("curve")
            )
            line += f"{error:>11.1e}{abs(exact(*points.T)).max():>9.1e}"
        print(line)
    return farthest if theirs else np.inf


def main():
    if not shutil.which("auto-07p"):
        sys.exit("auto-07p is not installed: apt-get install auto-07p gfortran")
    return int(max(compare(name, case) for name, case in CASES.items()) > TOLERANCE)


if __name__ == "__main__":
    sys.exit(main())
