"""How long `sweep.curves` takes, and whether the edges of short cycles have curves.

`python -m benchmarks.curves [PLANE ...]`. The exit status is 1 if a target is missed.
"""

import sys
import time

import numpy as np
from scipy.spatial import KDTree

import sweep.bifurcation  # here, outside the timings
from benchmarks.planes import PLANAR

MAX_PERIOD = 4
ONE_VARIABLE_SECONDS, TWO_VARIABLE_SECONDS = 30, 60
COVERED, WITHIN_CELLS = 0.98, 2
SUBSTEPS = 8  # from a cell to its neighbour, for a cycle to follow

# Growth, rule, r, and the top of each axis.
PUBLISHED = {
    "constant_catch": ("beverton_holt", "threshold_constant_catch", 3, {"H": 2.2, "T": 2.2}),
    "proportional": ("ricker", "proportional_threshold", 2.6, {"T": 2, "q": 1}),
    "on_off": ("schaefer", "on_off", 0.8, {"B": 1, "qE": 1.8}),
}


def distances(points, table, axes, units):
    """From each point to the nearest straight line between two rows of a curve, in these units."""
    rows, points = table[axes].to_numpy() / units, points / units
    joined = np.flatnonzero(np.diff(table["curve"]) == 0)
    if not len(joined):
        return np.full(len(points), np.inf)
    nearest = joined[KDTree((rows[joined] + rows[joined + 1]) / 2).query(points, min(len(joined), 32))[1]]
    chords, offsets = rows[nearest + 1] - rows[nearest], points[:, None] - rows[nearest]
    shares = np.clip((chords * offsets).sum(-1) / np.maximum((chords**2).sum(-1), 1e-300), 0, 1)
    return np.linalg.norm(offsets - shares[..., None] * chords, axis=-1).min(axis=1)


def lives_on(step, state, period, here, there):
    """Whether stable cycles are still there, and stable, at other parameters. It uses none of our code."""

    def turn(state, place):
        derivative, states = np.eye(2), [state]
        for _ in range(period):
            x, y, _, *slopes = step(*states[-1].T, *place.T)
            states.append(np.column_stack([x, y]))
            derivative = np.stack(np.broadcast_arrays(*slopes, x)[:4], -1).reshape(-1, 2, 2) @ derivative
        return states, np.nan_to_num(derivative, nan=9, posinf=9, neginf=9)

    lives = np.ones(len(state), bool)
    for share in np.linspace(0, 1, SUBSTEPS + 1):
        for _ in range(12):
            states, derivative = turn(state, here + share * (there - here))
            state = state - np.matvec(np.linalg.pinv(derivative - np.eye(2)), states[-1] - state)
        moves = [abs(later - states[0]).max(axis=1) for later in states[1:]]
        lives &= (moves[-1] < 1e-9) & (abs(np.linalg.eigvals(derivative)) < 1).all(axis=1)
        lives &= np.all([move > 1e-6 for move in moves[:-1]], axis=0)
    return lives


def edge_cells(result, plane):
    """The cells beside an edge of a short cycle, as (cell, axis), and how many more are only a basin's."""
    axes = list(plane.job["parameters"])
    grid = result.isel(start=0).transpose(*axes)
    periods, places = (
        grid["period"].values,
        np.stack(np.meshgrid(*(grid[a] for a in axes), indexing="ij"), -1),
    )
    states = np.stack([grid["x_final"], grid["y_final"]], -1).reshape(-1, 2)
    numbers = np.arange(periods.size).reshape(periods.shape)
    pairs = np.hstack([[side[:-1].ravel(), side[1:].ravel()] for side in (numbers, numbers.T)])
    own, other = np.hstack([pairs, pairs[::-1]])
    periods, places = periods.ravel(), places.reshape(-1, 2)
    is_edge = (periods[own] != periods[other]) & (periods[own] > 0) & (periods[own] <= MAX_PERIOD)
    own, other, is_lost = own[is_edge], other[is_edge], np.zeros(is_edge.sum(), bool)
    step = plane.make_step(np.where, np.exp)
    for period in np.unique(periods[own]):
        on = periods[own] == period
        with np.errstate(all="ignore"):
            is_lost[on] = ~lives_on(step, states[own[on]], period, places[own[on]], places[other[on]])
    cells = np.union1d(own[is_lost], other[is_lost])
    return places[cells], len(np.union1d(own, other)) - len(cells)


def timed(source):
    began, used = time.perf_counter(), time.process_time()
    table = sweep.curves(source, MAX_PERIOD)
    seconds, used = time.perf_counter() - began, time.process_time() - used
    counts = f"{table['curve'].nunique():>7}{len(table.attrs['unfinished']):>11}{len(table):>8}"
    return table, seconds, f"{counts}{seconds:>9.1f}{used:>7.1f}"


def published(name):
    growth, rule, r, tops = PUBLISHED[name]
    axes = {axis: {"start": 0, "stop": top, "num": 1024} for axis, top in tops.items()}
    _, seconds, line = timed(sweep.Job(model={"growth": growth, "rule": rule}, parameters={"r": r, **axes}))
    print(f"{name:<16}{line}{ONE_VARIABLE_SECONDS:>8}", flush=True)
    return seconds <= ONE_VARIABLE_SECONDS


def planar(name):
    job = sweep.Job(PLANAR[name].job)
    result = sweep.run(job)
    table, seconds, line = timed(result)
    cells, basins = edge_cells(result, PLANAR[name])
    sizes = [axis[1] - axis[0] for axis in job.axes.values()]
    covered = distances(cells, table[table.observable], list(job.axes), sizes) <= WITHIN_CELLS
    share = f"{covered.mean():.1%}" if len(cells) else "-"
    print(f"{name:<16}{line}{TWO_VARIABLE_SECONDS:>8}{len(cells):>12}{share:>9}{basins:>12}", flush=True)
    return seconds <= TWO_VARIABLE_SECONDS and covered.sum() >= COVERED * len(cells)


def main(names):

    print(
        f"{'plane':<16}{'curves':>7}{'unfinished':>11}{'points':>8}{'seconds':>9}{'CPU':>7}{'target':>8}"
        f"{'edge cells':>12}{'covered':>9}{'basin only':>12}"
    )
    met = [published(name) if name in PUBLISHED else planar(name) for name in names or [*PUBLISHED, *PLANAR]]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
