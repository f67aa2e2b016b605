"""The points at which an attractor is shocked, and the home by which a returning orbit is known."""

import numpy as np

from sweep.analysis.mingling import SMALLEST_EXTENT, SMALLEST_SIZE
from sweep.analysis.stored import Orbits, random_times
from sweep.arrays import Array, Floats
from sweep.job import Job
from sweep.measure.returns import Homes
from sweep.model.roles import Role

APERIODIC_POINTS = 4096
_NEGLIGIBLE = 1e-9  # of the largest stock: a species that is absent need not come back any closer

# A cycle's home has this radius, over the window: a wandering orbit enters it in few windows, however long.
_CYCLE_RADIUS, _SHORTEST_WINDOW = 1e-2, 8
# An orbit is given time to recover from few individuals, and then to close in by so many factors of e.
# Beyond the longest patience, the orbit algorithm is the quicker, as it has Newton's method.
_RECOVERY_STEPS, _E_FOLDINGS, _LONGEST_PATIENCE = 96, 24, 4096

# The home of an aperiodic attractor lies where that is densest, and is small, so that no other passes through
# it. It holds a share of the points between these two, and within them keeps to this radius of the extent.
_RAREST_VISITS, _MOST_VISITS, _APERIODIC_RADIUS = 1 / 512, 1 / 64, 1e-2
_APERIODIC_WINDOW, _EXPECTED_VISITS = 32, 32  # the patience allows for visits that come in bursts
_CANDIDATES, _WITNESSES = 8, 1024  # points that may be the home, and those that tell how dense each is
_LAST_POINTS = 256  # an orbit without stock at all of these has died, and is in no mere trough


def cycle_homes(job: Job, orbits: Orbits, which: Array, length: int) -> tuple[Floats, Homes]:
    """For cycles of up to `length` steps. The points have the shape (variable, orbit, point)."""
    points, window = orbits.iterate(which, length), max(length, _SHORTEST_WINDOW)
    home = points[:, np.arange(len(which)), _stock(orbits, points).argmax(axis=-1)]
    weight = window / _CYCLE_RADIUS / _sizes(orbits, which)
    exponent = orbits.stored["lyapunov"][which] if "lyapunov" in orbits.stored else np.zeros(len(which))
    with np.errstate(divide="ignore"):
        closing = _E_FOLDINGS / abs(exponent.astype(float))
    patience = np.fmin(_RECOVERY_STEPS + closing, _LONGEST_PATIENCE) + 3 * window
    floor = _floors(job, orbits, points)
    return points, Homes(True, window, orbits.parameters_at(which), home, weight, floor, patience)


def aperiodic_homes(job: Job, orbits: Orbits, which: Array) -> tuple[Floats, Homes]:
    """The points are in order of their stock. They are NaN if the orbit was a transient, and is now lost."""
    model, each = orbits.model, np.arange(len(which))
    span = max(job.budget.max_steps, 4 * APERIODIC_POINTS)
    points = orbits.sample(which, random_times(APERIODIC_POINTS, span))
    stock = _stock(orbits, points)
    points[:, ~np.isfinite(stock[:, -1]) | (stock[:, -_LAST_POINTS:] <= SMALLEST_SIZE).all(axis=-1)] = np.nan
    points = np.take_along_axis(points, stock.argsort(axis=-1, kind="stable")[None], axis=-1)

    weight = 1 / np.maximum(np.ptp(points, axis=-1), SMALLEST_EXTENT * _sizes(orbits, which))
    weight[[name in model.clocks for name in model.variables]] = model.season > 0
    witnesses = points[..., :: APERIODIC_POINTS // _WITNESSES]
    step = APERIODIC_POINTS // _CANDIDATES
    candidates = points[..., step // 2 :: step]
    gaps = abs(witnesses[:, :, None] - candidates[..., None]) * weight[..., None, None]
    distances = np.sort(gaps.sum(axis=0), axis=-1)
    fewest, most = (int(share * _WITNESSES) for share in (_RAREST_VISITS, _MOST_VISITS))
    densest = distances[..., most].argmin(axis=-1)
    distances = distances[each, densest]
    radius = np.maximum(np.clip(_APERIODIC_RADIUS, distances[:, fewest], distances[:, most]), _NEGLIGIBLE)
    visits = np.clip((distances <= radius[:, None]).sum(axis=-1) - 1, fewest, most) / _WITNESSES
    patience = _RECOVERY_STEPS + _EXPECTED_VISITS / visits

    home, floor = candidates[:, each, densest], _floors(job, orbits, points)
    parameters = orbits.parameters_at(which)
    return points, Homes(False, _APERIODIC_WINDOW, parameters, home, weight / radius, floor, patience)


def stock_rows(orbits: Orbits) -> list[int]:
    """The variables that a shock reduces. It does not change the past, an angle or the time."""
    return [row for row, role in enumerate(orbits.model.roles) if role is Role.STOCK]


def _stock(orbits: Orbits, states: Floats) -> Floats:
    return np.asarray(abs(states[stock_rows(orbits)]).sum(axis=0))


def _sizes(orbits: Orbits, which: Array) -> Floats:
    sizes = orbits.sizes(which)
    return np.asarray(np.maximum(sizes, np.maximum(_NEGLIGIBLE * _stock(orbits, sizes), SMALLEST_SIZE)))


def _floors(job: Job, orbits: Orbits, points: Floats) -> Floats:
    """Where a stock that is present may count as lost, so that only the orbit algorithm can tell its fate."""
    floors = np.full(points.shape[:2], -np.inf)
    if orbits.model.extinction:
        # Cohorts that take turns are each 0 at times, and yet their total may pass `extinct_below`.
        usual = points.max(axis=-1) if job.budget.extinct_below else points.min(axis=-1)
        for row in stock_rows(orbits):
            floors[row, usual[row] > SMALLEST_SIZE] = max(job.budget.extinct_below, SMALLEST_SIZE)
    return floors
