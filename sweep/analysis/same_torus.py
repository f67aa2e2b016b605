"""Group quasiperiodic orbits by their time averages.

Near a resonance of high order, an orbit keeps to a few hundred points of its torus for millions of steps, and
so never mingles with another. Averages over those points are nevertheless the torus's own. With the weights
of Das, Saiki, Sander and Yorke (2017) they converge faster than any power of the steps.
"""

import numpy as np

from sweep.analysis.mingling import SMALLEST_EXTENT, SMALLEST_SIZE, in_company
from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats

STEPS = 8192
WAVES = 3  # functions that are averaged. Their directions are arbitrary, so that no symmetry hides in them.
SAME_AVERAGE = 1e-5  # of a wave's height; tori that lie about this share of their extent apart differ by more


def group_tori(orbits: Orbits, waiting: Array, leader: Array) -> None:
    """Point the `leader` of each waiting orbit at another whose averages agree with its own."""
    waiting = in_company(orbits, waiting)
    if not waiting.size or not orbits.has_ranges:
        return
    cells = waiting // orbits.starts
    averages = _averages(orbits, waiting, cells)
    order = np.lexsort((averages[0], cells))
    agree = (np.diff(cells[order]) == 0) & (abs(np.diff(averages[:, order])) <= SAME_AVERAGE).all(axis=0)
    is_first = np.r_[True, ~agree]
    leader[waiting[order]] = waiting[order][is_first][np.cumsum(is_first) - 1]


def _averages(orbits: Orbits, which: Array, cells: Array) -> Floats:
    """Of shape (wave, orbit)."""
    model, (low, high) = orbits.model, orbits.ranges(which)
    extents = np.maximum(SMALLEST_EXTENT * orbits.sizes(which), SMALLEST_SIZE)
    for row, origin in enumerate(model.origins):
        if origin < len(low):
            extents[row] = np.maximum(extents[row], high[origin] - low[origin])
    is_first = np.diff(cells, prepend=-1) != 0
    extents = np.maximum.reduceat(extents, np.flatnonzero(is_first), axis=1)[:, np.cumsum(is_first) - 1]

    random = np.random.default_rng(0)
    frequencies = random.uniform(1, 3, (WAVES, len(extents), 1)) / extents
    for row, turn in orbits.moduli(which).items():
        frequencies[:, row] = random.permutation(np.arange(1, WAVES + 1))[:, None] * 2 * np.pi / turn
    frequencies[:, [name in model.clocks for name in model.variables]] *= model.season > 0
    phases = random.uniform(0, 2 * np.pi, (WAVES, 1, 1))

    times = (np.arange(STEPS) + 0.5) / STEPS
    weights = np.exp(-1 / (times * (1 - times)))
    averages = np.empty((WAVES, len(which)))
    for batch, _ in orbits.batches(np.full(len(which), STEPS)):
        angles = np.einsum("wvo,vos->wos", frequencies[..., batch], orbits.iterate(which[batch], STEPS))
        averages[:, batch] = np.cos(angles + phases) @ (weights / weights.sum())
    return averages
