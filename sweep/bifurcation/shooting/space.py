"""Where to look for cycles: how large the states are, and whether they can be negative."""

from dataclasses import dataclass, replace

import numpy as np

from sweep.arrays import Array, Floats, evenly_chosen
from sweep.bifurcation.batches import Parameters, selected, stacked
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.job import Job

FAR = 1e8  # times a typical state: an orbit or a Newton iterate beyond this has left

_STARTS = 8  # of the job's own, at most
_SETTLING = 256  # steps, which show how large the states of an orbit get
_EVEN_UP_TO = 1.5  # half of the random states are even up to this multiple of the typical one ...
_DECADES = (-3, 1.5)  # ... and half over these decades, for Allee thresholds and distant saddles
_ON_FACES = 1 / 3  # the share of random states in which some variables are 0
_SPIKES = 8  # one state in so many may be a spike, such as follows a deep trough, and is passed over
_SIGN_TRIALS = 4096  # random states, to see whether a step can make a variable negative


@dataclass(frozen=True)
class Space:
    """A map at each of many parameter values, the cells. States are (variable, state)."""

    map: PiecewiseMap
    parameters: Parameters
    scale: Floats  # (variable, cell): a typical state, or for an angle its full turn
    settled: Floats  # (variable, start, cell): where the job's own orbits have got to, after whole seasons
    is_non_negative: bool = False

    @classmethod
    def of(cls, job: Job, piecewise: PiecewiseMap, parameters: Parameters, count: int) -> "Space":
        some = evenly_chosen(len(job.starts), _STARTS)
        starts = job.starts.values(some, np.zeros(count, int), parameters)[piecewise.places].swapaxes(1, 2)
        steps = _SETTLING - _SETTLING % len(piecewise.season)
        orbits = piecewise.orbit(starts, parameters, steps + 1)
        space = cls(piecewise, parameters, _typical(starts, orbits), orbits[-1])
        for angle, turn in piecewise.turns(parameters).items():
            space.scale[angle] = abs(turn)
        space = replace(space, is_non_negative=True)
        has_negative = (starts < 0).any() or (orbits < 0).any() or space._turns_negative()
        return replace(space, is_non_negative=not has_negative)

    def __len__(self) -> int:
        return len(self.scale.T)

    def __getitem__(self, which: slice) -> "Space":
        scale, settled = self.scale[:, which], self.settled[..., which]
        return replace(self, parameters=self.at(which), scale=scale, settled=settled)

    def at(self, cell: Array | slice) -> Parameters:
        return selected(self.parameters, cell)

    def random_states(self, cell: Array, random: np.random.Generator) -> Floats:
        shape = len(self.scale), len(cell)
        even, spread = random.uniform(0, _EVEN_UP_TO, shape), 10 ** random.uniform(*_DECADES, shape)
        states = self.scale[:, cell] * np.where(random.random(len(cell)) < 0.5, even, spread)
        if not self.is_non_negative:
            states *= random.choice([-1, 1], shape)
        # A species and its histories are absent together.
        origins = [self.map.model.origins[place] for place in self.map.places]
        is_absent = random.random((max(origins) + 1, len(cell)))[origins] < 0.5
        return self.wrapped(np.where(is_absent & (random.random(len(cell)) < _ON_FACES), 0, states), cell)

    def wrapped(self, values: Floats, cell: Array, start: float = 0) -> Floats:
        """Values of shape (..., variable, state), with angles brought into [start, start + 1) turns."""
        for angle in self.map.angles:
            turn = self.scale[angle, cell]
            values[..., angle, :] -= turn * np.floor(values[..., angle, :] / turn - start)
        return values

    def relative(self, differences: Floats, points: Floats, cell: Array) -> Floats:
        """The largest difference in each run of (step, variable), as a share of the size of the points."""
        shortest = self.wrapped(differences, cell, -0.5)
        return np.asarray((abs(shortest) / (abs(points) + self.scale[:, cell])).max(axis=(0, 1)))

    def _turns_negative(self) -> bool:
        random = np.random.default_rng(0)
        cell = random.integers(len(self), size=_SIGN_TRIALS)
        states = self.random_states(cell, random)
        return any(
            (stacked(self.map.step(states, self.map.at_step(step, self.at(cell))), states[0]) < 0).any()
            for step in range(len(self.map.season))
        )


def _typical(starts: Floats, orbits: Floats) -> Floats:
    """Each variable's largest size on the bounded orbits of each cell, or failing that in the other cells."""
    first, later = abs(starts), abs(orbits)
    is_bounded = (later.max(axis=0) < FAR * (1 + first.max(axis=0))).all(axis=0)
    sizes = np.where(is_bounded, np.maximum(first, np.sort(later, axis=0)[-len(later) // _SPIKES]), 0).max(
        axis=1
    )
    for row, own in zip(sizes, first, strict=True):
        if not row.all():
            row[row == 0] = np.median(row[row > 0]) if row.any() else max(np.nanmax(own), sizes.max() or 1)
    return np.asarray(sizes)
