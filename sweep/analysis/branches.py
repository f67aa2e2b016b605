"""Follow attractors along an axis, so that each keeps one number.

1. A state of each attractor is carried to the next cell, and a state of each attractor there is carried back.
   Those left without a partner are carried again in small stages, as one step can leave a thin basin.
2. Two attractors are one branch if each leads to the other. One way is not enough: past a fold the stock
   falls to another attractor, from which it does not come back.
3. A branch that has ended is tried in the same way against those that begin further on. That bridges the
   cells where it is undecided, or where no start lies in its basin.

Nearness in the state is not asked for, so a branch goes on through a period doubling and into chaos, and
needs no threshold for a jump.
"""

import numpy as np

from sweep.analysis.grouping import NO_ATTRACTOR, Visits
from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats
from sweep.job import Job
from sweep.measure.samples import sample
from sweep.model.roles import Role
from sweep.regime import Regime

NUDGE = 1e-4  # of a stock: enough to leave a point that has lost its stability within the budget
TRIES = 4  # the cells with new branches in which an ended one is looked for
STAGES, STEPS_A_STAGE = 32, 64  # between neighbouring cells


def number_branches(job: Job, orbits: Orbits, listed: Array) -> Array:
    """The branch of each attractor, counted along each line from 0, or `NO_ATTRACTOR` for an unused place.

    `listed` has the shape (line, cell, place), and holds an orbit on each attractor, or `NO_ATTRACTOR`.
    """
    _, length, places = listed.shape
    visits, by_cell = Visits(job, orbits), listed.reshape(-1, places)
    is_used = by_cell != NO_ATTRACTOR
    own = np.arange(by_cell.size).reshape(by_cell.shape)
    previous, goes_on = own.copy(), np.zeros(by_cell.shape, bool)
    tried = np.arange(len(by_cell))  # for each cell, the last one that its branches were looked for in
    for attempt in range(1 + TRIES):
        ends, beginnings = is_used & ~goes_on, is_used & (previous == own)
        here, openings = np.flatnonzero(ends.any(axis=1)), np.flatnonzero(beginnings.any(axis=1))
        there = np.append(openings, -1)[np.searchsorted(openings, tried[here], side="right")]
        here, there = (cells[there // length == here // length] for cells in (here, there))
        if attempt:
            tried[here] = there
        # Stages across a gap could lead from one branch, by way of a second, to a third.
        is_gradual = (there == here + 1) & (attempt > 0)
        pair, end, beginning = _links(
            visits, orbits, (by_cell[here], by_cell[there]), (ends[here], beginnings[there]), is_gradual
        )
        # Of several that end before one beginning, the last has it.
        last = len(pair) - 1 - np.unique(own[there[pair], beginning][::-1], return_index=True)[1]
        pair, end, beginning = pair[last], end[last], beginning[last]
        previous[there[pair], beginning], goes_on[here[pair], end] = own[here[pair], end], True

    first = previous.ravel()
    while ((earlier := first[first]) != first).any():
        first = earlier
    numbers = np.cumsum((is_used & (previous == own)).reshape(len(listed), -1), axis=1).ravel() - 1
    return np.where(listed == NO_ATTRACTOR, NO_ATTRACTOR, numbers[first].reshape(listed.shape))


def _links(
    visits: Visits,
    orbits: Orbits,
    cells: tuple[Array, Array],
    are_open: tuple[Array, Array],
    is_gradual: Array,
) -> tuple[Array, Array, Array]:
    """For pairs of cells: the pair, and the two places, of the open attractors that lead to each other."""
    (here, there), (ends, beginnings) = cells, are_open
    pair, end = np.nonzero(ends)
    reached = _carried(visits, orbits, here[pair, end], there[pair], is_gradual[pair])
    arrival, beginning = np.nonzero(beginnings[pair] & (there[pair] == reached[:, None]))
    pair, end = pair[arrival], end[arrival]
    reached = _carried(visits, orbits, there[pair, beginning], here[pair], is_gradual[pair])
    comes_back = reached == here[pair, end]
    return pair[comes_back], end[comes_back], beginning[comes_back]


def _carried(visits: Visits, orbits: Orbits, which: Array, hosts: Array, is_gradual: Array) -> Array:
    """The host that each orbit reaches from its own attractor, in the cell of its row of `hosts`."""
    reached = np.full(len(which), NO_ATTRACTOR)
    is_extinct = orbits.stored["regime"] == Regime.EXTINCT.value
    row, place = np.nonzero(is_extinct[which, None] & is_extinct[hosts] & (hosts != NO_ATTRACTOR))
    reached[row] = hosts[row, place]
    for is_nudged in (False, True):
        if (left := np.flatnonzero((reached == NO_ATTRACTOR) & ~is_extinct[which])).size:
            states = orbits.points(which[left])
            if (slow := is_gradual[left]).any():
                states[:, slow] = _in_stages(orbits, which[left[slow]], hosts[left[slow], 0])
            states = _nudged(orbits, states) if is_nudged else states
            reached[left] = visits.hosts_reached(hosts[left], visits.measure(hosts[left, 0], states))
    return reached


def _in_stages(orbits: Orbits, which: Array, beside: Array) -> Floats:
    """The orbits' states after their parameters have moved slowly to those of other orbits."""
    states, first, last = orbits.points(which), orbits.parameters_at(which), orbits.parameters_at(beside)
    for share in np.arange(1, STAGES) / STAGES:
        parameters = {name: value + share * (last[name] - value) for name, value in first.items()}
        states = sample(orbits.model, parameters, states, np.array([STEPS_A_STAGE]), orbits.device)[..., 0]
    return states


def _nudged(orbits: Orbits, states: Floats) -> Floats:
    """Off an unstable point, out of exact synchrony, and with a few of any species that is absent."""
    rows = [row for row, role in enumerate(orbits.model.roles) if role in (Role.STOCK, Role.ANGLE)]
    sizes = abs(states[rows])
    largest = sizes.max(axis=0)
    sizes = np.where(sizes > NUDGE**2 * largest, sizes, np.where(largest > 0, largest, 1.0))
    states[rows] += NUDGE * sizes / np.arange(1, len(rows) + 1)[:, None]
    return states
