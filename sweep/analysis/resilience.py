"""The smallest shocks that kill a stock, or tip it to another attractor.

1. Scan. Shares from 1/128 upwards are removed at every point of the attractor, until one does harm. Basins
   interleave, so a bisection alone could pass over a fatal share and find a larger one.
2. For a cycle that is harmed, scan the smaller shares again in finer steps, as basins thin out towards their
   edge. An aperiodic attractor has too many points for a full scan, so each share is tried at a different
   few. Its scan then steps back down for as long as any of the points is harmed.
3. Bisect between the harmful share and the one before it, on the points that are still in doubt.
4. Where the tipping shock does not kill, go on from there in the same way for the fatal one.

Each trial first runs in kernels/resilience.cu, which sees most come back within a few dozen steps. The others
are measured like any orbit of a sweep, so `extinct` and "the same attractor" mean here what they mean there.
"""

from collections.abc import Callable
from dataclasses import replace
from functools import partial

import numpy as np
import xarray as xr

from sweep.analysis.grouping import NO_ATTRACTOR, Visits, is_among, leading_starts, statistics
from sweep.analysis.homes import APERIODIC_POINTS, aperiodic_homes, cycle_homes, stock_rows
from sweep.analysis.results import axes_of, check_unused, in_whole_cells
from sweep.analysis.stored import Orbits, map_orbits
from sweep.arrays import Array, Floats, counted_out
from sweep.backends import devices
from sweep.errors import JobError
from sweep.job import Job, fields
from sweep.measure.returns import Homes, come_back
from sweep.model.roles import Role
from sweep.regime import APERIODIC, LIVING, Regime
from sweep.store import job_of

SHOCKS = {"fatal_shock": "smallest fatal shock", "tipping_shock": "smallest tipping shock"}
SCAN, FINER = 128, 8
WHOLE = 2**16  # shares are counted in these parts, so one part is the resolution of the bisection
POINTS_A_SHARE = 32  # of an aperiodic attractor, in the scan
_PATIENCE_ONCE_TIPPED = 1024  # steps: many trials of larger shocks will never come back
_FEWEST_ROUNDS = 4  # of a scan: an attractor that is harmed in one round is spared the next
_POINTS_AT_ONCE, _TRIALS_AT_ONCE, _ORBITS_IN_A_TILE = 2**15, 2**19, 2**16

Harm = Callable[[Array, Floats], Array]  # stored orbits and their shocked states -> whether each is harmed


def resilience(result: xr.Dataset, *, scan: int = SCAN, backend: str = "auto") -> xr.Dataset:
    """How large a blow each orbit's attractor can take. Lazy if `result` is.

    A shock removes one share of every stock, once, at the attractor's most vulnerable point.

    - `fatal_shock`: the smallest share that ends in extinction. NaN if the model has `extinction = false`.
    - `tipping_shock`: the smallest that ends anywhere but on this attractor.

    Both are 1 if nothing short of total removal does it, and NaN for an orbit on no living attractor.
    Shares are tried in `scan` equal steps, and the first harmful step is bisected to 1/65536. A harmful range
    of shares that is narrower than a step can be missed.
    """
    job = job_of(result)
    if job.noise:
        raise JobError("resilience: a noisy job has no attractors to shock; run it without [noise]")
    if Role.STOCK not in job.model.roles:
        raise JobError("resilience: the model has only angles and clocks, and so no stock to shock")
    scan = fields.integer(fields.plain(scan), "scan", 2, WHOLE // 2)
    check_unused(result, [*SHOCKS, "pending_share"], "sweep.resilience")
    devices(backend)  # refuses a back end that is missing now, and not when the result is first read

    ds = in_whole_cells(result)
    is_lazy = ds["regime"].chunks is not None
    names = statistics(job) + ["lyapunov"] * ("lyapunov" in ds)
    of_tile = partial(_of_tile, job, scan)
    shocks = map_orbits(ds if is_lazy else _in_tiles(ds), of_tile, names, [np.float32] * 2, backend=backend)
    resolution = {"scan_step": 1 / scan, "resolution": 1 / WHOLE}
    found = xr.Dataset(
        {
            name: values.assign_attrs(long_name=SHOCKS[name], **resolution).transpose(*ds["regime"].dims)
            for name, values in zip(SHOCKS, shocks, strict=True)
        },
        attrs=result.attrs,
    )
    found = found if "start" in result.dims else found.isel(start=0)
    # As in `sweep.attractors`. It tells a NaN that is not computed yet from one that means no attractor.
    found = found.assign_coords(pending_share=(ds["regime"].variable == Regime.PENDING.value).mean("start"))
    return found if is_lazy else found.compute()


def _in_tiles(ds: xr.Dataset) -> xr.Dataset:
    """A result in memory, cut so that every core has work and none needs much memory."""
    cells = max(min(_ORBITS_IN_A_TILE, ds["regime"].size // 4) // ds.sizes["start"], 256)
    chunks = {}
    for name in reversed(axes_of(ds)):
        chunks[name] = min(ds.sizes[name], cells)
        cells = max(cells // ds.sizes[name], 1)
    return ds.chunk(chunks)


def _of_tile(job: Job, scan: int, orbits: Orbits) -> list[Floats]:
    """The fatal and the tipping shocks. One start stands for all that share its attractor."""
    regime, period = orbits.stored["regime"], orbits.stored["period"]
    orbits = orbits.only(is_among(regime, LIVING))
    each, places = np.arange(len(orbits)), leading_starts(job, orbits)
    leader = np.where(places == NO_ATTRACTOR, each, each - each % orbits.starts + places)
    is_leader = (places != NO_ATTRACTOR) & (leader == each)
    fates, shocks = _Fates(job, orbits), np.full((2, len(orbits)), np.nan)

    cycles = np.flatnonzero(is_leader & (regime == Regime.PERIODIC.value))
    for batch, length in orbits.batches(period[cycles], _POINTS_AT_ONCE):
        which = cycles[batch]
        search = _Search(orbits, which, *cycle_homes(job, orbits, which, length), period[which], scan)
        shocks[:, which] = search.shocks(fates)
    others = np.flatnonzero(is_leader & is_among(regime, APERIODIC))
    counts = np.full(len(others), APERIODIC_POINTS)
    for batch, _ in orbits.batches(counts, _TRIALS_AT_ONCE):
        which = others[batch]
        search = _Search(orbits, which, *aperiodic_homes(job, orbits, which), counts[batch], scan)
        shocks[:, which] = search.shocks(fates)
    return list(shocks[:, leader])


class _Fates:
    """The two kinds of `Harm`. An orbit that is left undecided has not been seen to suffer either."""

    def __init__(self, job: Job, orbits: Orbits) -> None:
        first_attempt = job.budget.transient + job.budget.observe
        self._visits = Visits(job, orbits)
        self._brief_visits = Visits(job.replace({"orbit.max_steps": first_attempt}), orbits)

    def tips(self, which: Array, states: Floats) -> Array:
        measured = self._visits.measure(which, states)
        has_left = self._visits.hosts_reached(which[:, None], measured) == NO_ATTRACTOR
        return np.asarray(has_left & (measured["regime"] != Regime.UNDECIDED.value))

    def kills(self, which: Array, states: Floats) -> Array:
        # Chaos needs no whole budget: if it is a transient that dies, some of its many trials die soon.
        regime = self._brief_visits.measure(which, states)["regime"]
        if (is_open := regime == Regime.UNDECIDED.value).any():
            regime[is_open] = self._visits.measure(which[is_open], states[:, is_open])["regime"]
        return np.asarray(regime == Regime.EXTINCT.value)


class _Search:
    """Over a batch of attractors. A trial is an attractor (its `owner`), a point of that, and a share."""

    def __init__(
        self, orbits: Orbits, which: Array, points: Floats, homes: Homes, counts: Array, scan: int
    ) -> None:
        """Each attractor has the first `counts` of its `points`."""
        self._orbits, self._which, self._homes, self._counts = orbits, which, homes, counts
        self._points, self._width = points.reshape(len(points), -1), points.shape[-1]
        self._living = np.flatnonzero(np.isfinite(points[0, :, 0]))
        self._scan_steps = scan

    def shocks(self, fates: _Fates) -> Floats:
        """The fatal and the tipping shocks."""
        tipping = self._smallest(fates.tips, self._living, np.zeros(len(self._which), int))
        found = np.full((2, len(tipping)), np.nan)
        found[1, self._living] = tipping[self._living]
        if self._orbits.model.extinction:
            tipped = np.flatnonzero(tipping < WHOLE)
            self._homes = replace(
                self._homes, patience=np.minimum(self._homes.patience, _PATIENCE_ONCE_TIPPED)
            )
            fatal, _ = self._try(fates.kills, *self._every_point(tipped), tipping)
            fatal = np.minimum(fatal, self._smallest(fates.kills, tipped[fatal[tipped] == WHOLE], tipping))
            found[0, self._living] = fatal[self._living]
        return np.asarray(found / WHOLE)

    def _smallest(self, harm: Harm, chosen: Array, safe: Array) -> Array:
        """Each `chosen` attractor's least harmful share above its `safe` one, and otherwise `WHOLE`."""
        scanned = _shares(self._scan_steps)
        high = self._scan(harm, chosen, scanned, safe, np.full(len(safe), WHOLE))
        if self._homes.are_cycles:
            scanned = _shares(FINER * self._scan_steps)
            high = self._scan(harm, np.flatnonzero(high < WHOLE), scanned, safe, high)

        def step_below(shares: Array) -> Array:
            return np.asarray(np.maximum(np.r_[0, scanned][np.searchsorted(scanned, shares)], safe))

        low = step_below(high)
        while not self._homes.are_cycles and (chosen := chosen[((high < WHOLE) & (low > safe))[chosen]]).size:
            harmful, _ = self._try(harm, *self._every_point(chosen), low)
            chosen, high = np.flatnonzero(harmful < WHOLE), np.minimum(high, harmful)
            low = step_below(high)

        owner, point = self._every_point(np.flatnonzero(high < WHOLE))
        while (is_open := (high - low > 1)[owner]).any():
            owner, point, middle = owner[is_open], point[is_open], (low + high) // 2
            harmful, is_in_doubt = self._try(harm, owner, point, middle)
            low, high = np.where(harmful < WHOLE, low, middle), np.minimum(high, harmful)
            is_in_doubt |= (harmful == WHOLE)[owner]
            owner, point = owner[is_in_doubt], point[is_in_doubt]
        return high

    def _scan(self, harm: Harm, chosen: Array, shares: Array, safe: Array, high: Array) -> Array:
        """`high`, lowered to the first harmful one of the `shares` between `safe` and it."""
        per_share = (
            int(self._counts[chosen].sum()) if self._homes.are_cycles else POINTS_A_SHARE * len(chosen)
        )
        at_once = min(max(_TRIALS_AT_ONCE // max(per_share, 1), 1), -(-len(shares) // _FEWEST_ROUNDS))
        for first in range(0, len(shares), at_once):
            steps = np.arange(first, min(first + at_once, len(shares)))
            row, step = np.nonzero(
                (shares[steps] > safe[chosen, None]) & (shares[steps] < high[chosen, None])
            )
            owner, step = chosen[row], steps[step]
            if self._homes.are_cycles:
                counts = self._counts[owner]
                point = counted_out(counts)
            else:
                # Points are in order of stock, and a small share at a low point reaches the most.
                counts, spacing = np.full(len(owner), POINTS_A_SHARE), self._width // POINTS_A_SHARE
                point = counted_out(counts) * spacing + np.repeat(step % spacing, counts)
                point[::POINTS_A_SHARE] = 0
            owner, share = np.repeat(owner, counts), np.repeat(shares[step], counts)
            high = np.minimum(high, self._least_harmful(harm, owner, point, share)[0])
        return high

    def _every_point(self, chosen: Array) -> tuple[Array, Array]:
        return np.repeat(chosen, self._counts[chosen]), counted_out(self._counts[chosen])

    def _try(self, harm: Harm, owner: Array, point: Array, shares: Array) -> tuple[Array, Array]:
        """With one share for each attractor."""
        return self._least_harmful(harm, owner, point, shares[owner])

    def _least_harmful(self, harm: Harm, owner: Array, point: Array, share: Array) -> tuple[Array, Array]:
        """Each attractor's least harmful share or `WHOLE`, and the trials that were not seen to be safe.

        The trials are in order of attractor, and then of share.
        """
        least = np.full(len(self._which), WHOLE)
        if not owner.size:
            return least, np.zeros(0, bool)
        orbits, states = self._orbits, self._points.take(owner * self._width + point, axis=1)
        left = 1 - share / WHOLE
        for row in stock_rows(orbits):
            states[row] *= left
        is_in_doubt = ~come_back(orbits.model, self._homes, owner, states, orbits.device)

        # The first of an attractor's suspects is most often harmed, and then the others do not matter.
        suspects, quota = np.flatnonzero(is_in_doubt), 1
        while suspects.size:
            is_due = counted_out(np.unique(owner[suspects], return_counts=True)[1]) < quota
            due, suspects, quota = suspects[is_due], suspects[~is_due], 16 * quota
            is_in_doubt[due] = harm(self._which[owner[due]], states[:, due])
            harmed = due[is_in_doubt[due]]
            np.minimum.at(least, owner[harmed], share[harmed])
            suspects = suspects[share[suspects] < least[owner[suspects]]]
        return least, is_in_doubt


def _shares(steps: int) -> Array:
    """Evenly spaced, up to all but total removal."""
    return np.unique(np.clip(np.arange(1, steps + 1) * WHOLE // steps, 1, WHOLE - 1))
