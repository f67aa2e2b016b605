"""Critical points: where a map turns or jumps. Their images bound the attractors."""

from dataclasses import dataclass

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import stacked
from sweep.bifurcation.laps.pieces import BESIDE, Cells
from sweep.model.branches import is_jump

SMOOTH = -1
_TOUCHING = 1.5 * BESIDE  # relative: an end that stops short of a pole is `BESIDE` from it


@dataclass(frozen=True)
class Joints:
    """The places where two pieces meet, once from each side that has a branch of its own."""

    cell: Array
    x: Floats
    wall: Array  # the place among the branch's borders of the one that x lies on, or SMOOTH
    is_critical: Array
    itinerary: Array  # (step, joint): the branches that the orbit of x follows


def find_joints(cells: Cells, steps: int) -> Joints:
    pieces = cells.pieces
    touch = pieces.ends[0, 1:] - pieces.ends[1, :-1] <= _TOUCHING * abs(pieces.ends[0, 1:])
    left = np.flatnonzero(touch & (np.diff(pieces.cell) == 0))
    right = left + 1
    trend = np.sign(pieces.images[1] - pieces.images[0])
    size = abs(pieces.images[1, left]) + abs(pieces.ends[1, left])
    jumps = is_jump(pieces.images[1, left], pieces.images[0, right], size)
    is_critical = jumps | (trend[left] != trend[right])
    is_border = pieces.branch[left] != pieces.branch[right]

    either = is_border | is_critical
    piece = np.r_[left[either], right[is_border]]
    joint = np.r_[np.flatnonzero(either), np.flatnonzero(is_border)]
    cell, x, branch = pieces.cell[piece], pieces.ends[1, left][joint], pieces.branch[piece]
    wall = np.where(is_border[joint], _nearest_border(cells, cell, x, branch), SMOOTH)
    return Joints(cell, x, wall, is_critical[joint], _itinerary(cells, cell, x, branch, steps))


def _nearest_border(cells: Cells, cell: Array, x: Floats, branch: Array) -> Array:
    nearest = np.full(len(x), SMOOTH)
    for number in np.unique(branch):
        on = branch == number
        parameters, units = cells.at(cell[on]), [cells.scale.min()]
        if borders := cells.map.branches[number].borders:
            clearances = stacked([wall.clearance([x[on]], parameters, units) for wall in borders], x[on])
            nearest[on] = np.nan_to_num(abs(clearances), nan=np.inf).argmin(axis=0)
    return nearest


def _itinerary(cells: Cells, cell: Array, x: Floats, branch: Array, steps: int) -> Array:
    parameters, branches = cells.at(cell), [branch]
    for _ in range(steps - 1):
        x = cells.jet(branches[-1], x, parameters)[0]
        branches.append(cells.map.locate([x], parameters))
    return np.array(branches)
