"""Which starts of a cell share an attractor, and which attractor an orbit from any other state reaches."""

from collections.abc import Iterator

import numpy as np

from sweep.analysis.mingling import group_aperiodic
from sweep.analysis.same_cycle import ROUNDING, TOLERANCE, group_cycles
from sweep.analysis.same_torus import group_tori
from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats
from sweep.job import Job
from sweep.measure import measure_chosen
from sweep.regime import APERIODIC, Regime

NO_ATTRACTOR = -1
SETTLED = (Regime.PERIODIC.value, Regime.EXTINCT.value)
_ORBITS_AT_ONCE = 2**20


def statistics(job: Job) -> list[str]:
    """The outputs that tell attractors apart, beside a state of each."""
    return ["regime", "period", *(f"{v}_{name}" for v in job.model.reported for name in ("min", "max"))]


def is_among(regime: Array, kinds: tuple[int, ...]) -> Array:
    return np.asarray(np.logical_or.reduce([regime == kind for kind in kinds]))


def leading_starts(job: Job, orbits: Orbits) -> Array:
    """For each orbit, the place in its cell of the start that stands for its attractor, or `NO_ATTRACTOR`."""
    regime = orbits.stored["regime"]
    settled, aperiodic = is_among(regime, SETTLED), is_among(regime, APERIODIC)
    # The first start leads, until shown otherwise.
    places: Array = np.add(settled | aperiodic, NO_ATTRACTOR, dtype=np.int32)
    leader, zero = np.empty(len(orbits), np.intp), _zero(job)
    for which in _disputed(orbits):
        which = which[places[which] != NO_ATTRACTOR]
        if settled[which].any():
            group_cycles(orbits, which[settled[which]], leader, zero)
        group_aperiodic(orbits, which[aperiodic[which]], leader, job.budget.max_steps, zero)
        is_left = (regime[which] == Regime.QUASIPERIODIC.value) & (leader[which] == which)
        group_tori(orbits, which[is_left], leader)
        while ((further := leader[leader[which]]) != leader[which]).any():
            leader[which] = further
        places[which] = leader[which] % orbits.starts
    return places


def _zero(job: Job) -> float:
    """What rounding leaves of a state at the origin. In a population, every positive stock is a real one."""
    if job.model.extinction:
        return 0.0
    starts = abs(np.concatenate(list(job.starts.constants().values())))
    return ROUNDING * float(np.max(starts, where=starts > 0, initial=0) or 1)


def _disputed(orbits: Orbits) -> Iterator[Array]:
    """Batches of the orbits whose cells need a closer look. On a line, most have the same numbers."""
    if orbits.starts == 1:
        return
    cells = np.arange(len(orbits) // orbits.starts)
    if orbits.is_line and orbits.has_ranges:
        (name,) = orbits.model.variables
        low = orbits.stored[f"{name}_min"]
        differs = abs(low[1:] - low[:-1]) > TOLERANCE * abs(low[1:])
        for key in orbits.stored.keys() & {"regime", "period", f"{name}_max"}:
            differs |= orbits.stored[key][1:] != orbits.stored[key][:-1]
        differs[orbits.starts - 1 :: orbits.starts] = False  # a cell's last start and the next cell's first
        cells = np.unique(np.flatnonzero(differs) // orbits.starts)
    step = max(_ORBITS_AT_ONCE // orbits.starts, 1)
    for first in range(0, len(cells), step):
        yield (cells[first : first + step, None] * orbits.starts + np.arange(orbits.starts)).ravel()


class Visits:
    """Orbits from new states in the cells of stored orbits, measured as the sweep would measure them."""

    def __init__(self, job: Job, orbits: Orbits) -> None:
        """`orbits` hold the `statistics` and their `numbers`."""
        self._names, self._orbits = statistics(job), orbits
        self._job = job.replace({"record": self._names, "orbit.bands": False})

    def measure(self, beside: Array, states: Floats) -> dict[str, Array]:
        """The `statistics` and the last "state" of orbits from `states`, each in the cell of an orbit."""
        return measure_chosen(self._job, self._orbits.numbers(beside), self._orbits.device, states=states)

    def hosts_reached(self, hosts: Array, measured: dict[str, Array]) -> Array:
        """Which of its row of `hosts` each measured orbit shares an attractor with, or `NO_ATTRACTOR`.

        A row holds stored orbits of one cell, at least one, and is filled up with `NO_ATTRACTOR`.
        """
        orbits, (count, width) = self._orbits, hosts.shape
        stored = {name: np.column_stack([orbits.stored[name][hosts], measured[name]]) for name in self._names}
        stored["regime"][:, :-1][hosts == NO_ATTRACTOR] = Regime.PENDING

        def states(which: Array) -> Floats:
            row, column = np.divmod(which, width + 1)
            found, is_host = measured["state"][:, row], column < width
            found[:, is_host] = orbits.points(hosts[row[is_host], column[is_host]])
            return np.asarray(found)

        together = Orbits.of(orbits.model, stored, orbits.parameters_at(hosts[:, 0]), states, orbits.backend)
        leaders = leading_starts(self._job, together).reshape(count, width + 1)
        shares = (leaders[:, :-1] == leaders[:, -1:]) & (leaders[:, -1:] != NO_ATTRACTOR)
        return np.where(shares.any(axis=1), hosts[np.arange(count), shares.argmax(axis=1)], NO_ATTRACTOR)
