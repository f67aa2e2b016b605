"""Look for the cycles of each period in turn, in many cells at once.

1. Start orbits from the job's own, from given states, from beside the cycles of this period and its divisors,
   and from random states, some of them on faces.
2. Guess from each orbit: its first steps, its closest return (Auerbach et al. 1987), and its points shuffled.
3. Guess random points too, and hold each to its branch. They spell a symbol word, whose cycle Newton's method
   finds from afar, and in one step if the branches are linear.
4. Solve. Continue each new cycle to the neighbouring cells, and on from there while that finds new ones.
5. Repeat with twice the orbits, in the cells where the last round found something.
"""

import math
from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from sweep.arrays import Array, Floats
from sweep.bifurcation.found import Cycles
from sweep.bifurcation.progress import SILENT, Progress
from sweep.bifurcation.shooting.collection import SAME, Collection, as_cycles, distinct, has_least_period
from sweep.bifurcation.shooting.newton import Shooter
from sweep.bifurcation.shooting.space import Space
from sweep.errors import JobError

MAX_CYCLES = 2000  # in one cell; beyond these, random guesses take minutes and still miss many

_EFFORT = 2**15  # the orbits of a first round, times their period and their variables
_ORBITS = (1, 1024)  # but at least and at most these in a cell
_ROUNDS = 6  # at most; the last has 32 times the orbits of the first
_STEPS = 48  # of an orbit, beside twice the period
_NUDGES = (-2.5, -0.5)  # the decades by which an orbit starts beside a known cycle
_NEIGHBOURS = 2  # of a cell, for each axis
_NEAR_RETURN = 0.1  # an orbit that closes this well is near a cycle, if not in this cell
_CELLS_AT_ONCE = 2048
_FEWEST_TO_FORECAST = 6  # so many cycles, at two periods in a row, show the exponential growth of chaos
_FORECAST_MARGIN = 2  # a forecast is rough, and must exceed the limit by this factor


@dataclass(frozen=True)
class Findings:
    """The cycles of one period, and what falls short of being one."""

    cycles: Cycles
    virtual: Cycles  # of words that do not apply at all their points
    returns: Cycles  # stretches of the job's own orbits that nearly close


def find_cycles(space: Space, places: Array, max_period: int) -> list[Cycles]:
    """The cycles of all cells, in batches of one period each. `places` are the cells', as (axis, cell)."""
    batches = []
    for first in range(0, len(space), _CELLS_AT_ONCE):
        part = slice(first, first + _CELLS_AT_ONCE)
        for found in Search(space[part], places[:, part]).up_to(max_period, MAX_CYCLES):
            cycles = found.cycles
            batches.append(replace(cycles, cell=cycles.cell + first, continua=cycles.continua + first))
    return batches


class Search:
    def __init__(self, space: Space, places: Array, hints: Floats | None = None, effort: float = 1) -> None:
        """`hints` holds a state for each cell that may be near a cycle, at the start of a season."""
        self.space, self.shooter, self.effort = space, Shooter(space.map), effort * _EFFORT
        self.starts = [*space.settled.swapaxes(0, 1), *([] if hints is None else [hints])]
        self.season, self.random = len(space.map.season), np.random.default_rng(0)
        self.known: list[Collection] = []
        count = min(_NEIGHBOURS * len(places), len(space) - 1)
        self.neighbours = np.empty((len(space), 0), int)
        if count:
            self.neighbours = KDTree(places.T).query(places.T, k=range(2, count + 2))[1]

    def up_to(self, max_period: int, limit: int, progress: Progress = SILENT) -> list[Findings]:
        """Refuses as soon as it is plain that some cell has more than `limit` cycles."""
        found, counts = [], []
        for period in progress.over(range(self.season, max_period + 1, self.season)):
            found.append(self._of_period(period, limit))
            counts.append(np.bincount(found[-1].cycles.cell, minlength=len(self.space)))
            _check_count(np.array(counts), self.season, max_period, limit)
        return found

    def _of_period(self, period: int, limit: int) -> Findings:
        space, collection = self.space, Collection(self.shooter, self.space, period)
        self.known.append(collection)
        active = np.arange(len(space))
        for number in range(_ROUNDS):
            share = self.effort / (len(active) * period * len(space.scale))
            cell = np.repeat(active, int(np.clip(share, *_ORBITS)) * 2**number)
            worded = self._of_random_words(cell, period)
            if not number:
                virtual = self._virtual(*worded)
            cell, guesses = self._from_orbits(cell, period, is_first=not number)
            which, points = self.shooter.solve(space, cell, guesses)
            new = collection.add(np.r_[cell[which], worded[0]], np.concatenate([points, worded[1]], axis=-1))
            active = np.unique(collection.cell[new])
            if not len(active) or np.bincount(collection.cell).max() > limit:
                break
            self._spread(collection, new)
        return Findings(collection.cycles(), virtual, self._returns(period))

    def _from_orbits(self, cell: Array, period: int, is_first: bool) -> tuple[Array, Floats]:
        space, random = self.space, self.random
        starts = [(cell, space.random_states(cell, random))]
        if is_first:
            starts += [(np.arange(len(space)), states) for states in self.starts]
        beside = [self._beside(known, cell) for known in self.known if period % known.period == 0]
        cell, states = (np.concatenate(part, axis=-1) for part in zip(*starts, strict=True))
        orbits = space.map.orbit(states, space.at(cell), _STEPS + 2 * period)
        times = random.integers(len(orbits) // self.season, size=(period, 1, len(cell))) * self.season
        shuffled = np.take_along_axis(orbits, times + np.arange(period)[:, None, None] % self.season, 0)
        guesses = [
            (cell, each) for each in (orbits[:period], self._closest(orbits, cell, period)[0], shuffled)
        ]
        guesses += [(near, space.map.orbit(states, space.at(near), period)) for near, states in beside]
        cell, points = (np.concatenate(part, axis=-1) for part in zip(*guesses, strict=True))
        is_finite = np.isfinite(points).all(axis=(0, 1))
        return cell[is_finite], points[..., is_finite]

    def _beside(self, known: Collection, active: Array) -> tuple[Array, Floats]:
        """States near known cycles, on their faces and off them, where their bifurcations put new ones."""
        which = np.flatnonzero(np.isin(known.cell, active))
        cell, states = known.cell[which], known.points[0][:, which]
        nudges = 10 ** self.random.uniform(*_NUDGES, len(cell)) * self.random.normal(size=states.shape)
        if self.space.is_non_negative:
            invaders = (self.random.random(len(cell)) < 0.5) * abs(nudges) * self.space.scale[:, cell]
            return cell, np.where(states == 0, invaders, states * np.exp(nudges))
        return cell, states + nudges * self.space.scale[:, cell]

    def _closest(self, orbits: Floats, cell: Array, period: int) -> tuple[Floats, Floats]:
        """The stretch of each orbit that comes nearest to closing, and how near."""
        moves = self.space.wrapped((orbits[period:] - orbits[:-period])[:: self.season], cell, -0.5)
        distances = np.nan_to_num((abs(moves) / self.space.scale[:, cell]).max(axis=1), nan=np.inf)
        steps = self.season * distances.argmin(axis=0) + np.arange(period)[:, None, None]
        return np.take_along_axis(orbits, steps, 0), distances.min(axis=0)

    def _of_random_words(self, cell: Array, period: int) -> tuple[Array, Floats, Floats]:
        """The cells, points and words of the cycles of random words."""
        points = np.array([self.space.random_states(cell, self.random) for _ in range(period)])
        word = self.shooter.outcomes(points, self.space.at(cell))
        which, points = self.shooter.solve(self.space, cell, points, word)
        return cell[which], points, word[..., which]

    def _virtual(self, cell: Array, points: Floats, word: Floats) -> Cycles:
        space = self.space
        is_wanted = (self.shooter.outcomes(points, space.at(cell)) != word).any(axis=(0, 1))
        is_wanted &= distinct(space, cell, points) & has_least_period(space, cell, points)
        if space.map.angles:  # another number of turns is the same cycle
            is_wanted[:] = False
        return as_cycles(self.shooter, space, cell[is_wanted], points[..., is_wanted], word[..., is_wanted])

    def _returns(self, period: int) -> Cycles:
        space = self.space
        cell = np.tile(np.arange(len(space)), space.settled.shape[1])
        orbits = space.map.orbit(space.settled.reshape(-1, len(cell)), space.at(cell), _STEPS + period)
        points, distance = self._closest(orbits, cell, period)
        is_near = (distance < _NEAR_RETURN) & has_least_period(space, cell, points, 2 * distance + SAME)
        return as_cycles(self.shooter, space, cell[is_near], points[..., is_near])

    def _spread(self, collection: Collection, new: Array) -> None:
        while len(new) and self.neighbours.size:
            cell = self.neighbours[collection.cell[new]].ravel()
            guesses = np.repeat(collection.points[..., new], self.neighbours.shape[1], axis=-1)
            which, points = self.shooter.solve(self.space, cell, guesses)
            new = collection.add(cell[which], points)


def _check_count(counts: Array, season: int, max_period: int, limit: int) -> None:
    """`counts` is (period in seasons, cell), for the periods searched so far."""
    own = counts[:, counts.sum(axis=0).argmax()]
    done, total = len(own), int(own.sum())
    problem = f"over {limit:,} cycles up to period {done * season}" if total > limit else ""
    if not problem and done >= _FEWEST_TO_FORECAST and own[-2:].min() >= _FEWEST_TO_FORECAST:
        # The points of period n or less grow in number like exp(hn), where h is the topological entropy.
        points, half = np.cumsum(own * np.arange(1, done + 1)), done // 2
        entropy = math.log(points[-1] / max(points[half - 1], 1)) / (done - half)
        wanted = max_period // season
        if (
            forecast := total * done / wanted * math.exp(entropy * (wanted - done))
        ) > _FORECAST_MARGIN * limit:
            problem = f"{total:,} cycles up to period {done * season}, and would have about {forecast:.0e}"
    if problem:
        raise JobError(
            f"max_period: the map has too many cycles; it has {problem}, and the limit is {limit:,}. "
            "Choose a lower max_period"
        )
