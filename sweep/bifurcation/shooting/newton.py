"""Solve for cycles by multiple shooting (Deuflhard 2004, section 7.3).

Every point of the cycle is an unknown, so a guess need only be near it at each step; a single point would
have to be nearer by the factor of the multiplier.

1. Linearise each step at its own point: on the branch that applies there, or on that of a given word.
2. Carry the misses round the cycle, which leaves one small system for the first point's correction.
3. Carry that correction round to the other points, and shorten it if it is larger than they are.
"""

from collections.abc import Iterator

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import Parameters, stacked
from sweep.bifurcation.matrices import solved
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.shooting.space import FAR, Space
from sweep.formula import expression as ex
from sweep.formula.derivative import derivative
from sweep.formula.evaluation import Evaluator

_SETTLED = 1e-10  # after a correction this small, quadratic convergence leaves only rounding
_SOLVED = 1e-15  # misses this small are rounding, and all that a multiple root allows
_STEPS = 48  # a triple root, as at a flip, gains a factor of 2/3 a step
_PATIENCE, _PROMISING = 12, 1e-4  # after so many steps, go on only with misses this small
_POINTS_AT_ONCE = 2**15  # more would not stay in the processor's cache
_RIDGE = 1e-11  # keeps the step finite where cycles form a family
_TINY = 1e-10  # of a typical state: a coordinate below this has no digits but those that the map gives it


class Shooter:
    """Points are (step, variable, cycle), and the outcomes of the switches (switch, step, cycle)."""

    def __init__(self, piecewise: PiecewiseMap) -> None:
        self.map = piecewise
        given = {switch: ex.symbol(f"switch {place}") for place, switch in enumerate(piecewise.switches)}
        updates = [ex.substitute(update, given) for update in piecewise.updates]
        slopes = [derivative(update, name) for update in updates for name in piecewise.variables]
        inputs = [*piecewise.variables, *(symbol.label for symbol in given.values())]
        self._linearised = Evaluator([*updates, *slopes], inputs)

    def outcomes(self, points: Floats, parameters: Parameters) -> Floats:
        """Those that the formula gives."""
        clocks = self.map.clocks(np.arange(len(points))[:, None])
        return self.map.outcomes(points.swapaxes(0, 1), {**parameters, **clocks})

    def linearised(self, points: Floats, outcomes: Floats, parameters: Parameters) -> tuple[Floats, Floats]:
        """How far each image is from the next point, and the Jacobians as (step, row, column, cycle)."""
        period, count, cycles = points.shape
        values = self._linearised([*points.swapaxes(0, 1), *outcomes], parameters)
        table = stacked(values, points[:, 0]).swapaxes(0, 1)
        misses = table[:, :count] - np.roll(points, -1, axis=0)
        return misses, table[:, count:].reshape(period, count, count, cycles)

    def solve(
        self, space: Space, cell: Array, points: Floats, word: Floats | None = None
    ) -> tuple[Array, Floats]:
        """Which guesses led to a cycle, and those cycles. Under a `word` of outcomes they may be virtual."""
        found, cycles, size = [np.empty(0, int)], [points[..., :0]], _POINTS_AT_ONCE // len(points)
        for first in range(0, len(cell), size):
            part = slice(first, first + size)
            outcomes = None if word is None else word[..., part]
            for which, solutions in self._converging(space, cell[part], points[..., part], outcomes):
                found.append(first + which)
                cycles.append(solutions)
        return np.concatenate(found), np.concatenate(cycles, axis=-1)

    def _converging(
        self, space: Space, cell: Array, points: Floats, word: Floats | None
    ) -> Iterator[tuple[Array, Floats]]:
        live = np.arange(len(cell))
        for step in range(_STEPS):
            here = cell[live]
            parameters = space.at(here)
            outcomes = self.outcomes(points, parameters) if word is None else word.take(live, axis=-1)
            misses, jacobians = self.linearised(points, outcomes, parameters)
            scale, misses = space.scale[:, here], space.wrapped(misses, here, -0.5)
            sizes, corrections = abs(points) + scale, _corrections(misses, jacobians)
            miss, length = ((abs(each) / sizes).max(axis=(0, 1)) for each in (misses, corrections))
            is_exact = miss < _SOLVED
            points = space.wrapped(points + np.where(is_exact, 0, corrections / np.maximum(length, 1)), here)
            is_done = is_exact | ((length < _SETTLED) & (miss < _PROMISING))
            yield live[is_done], points[..., is_done]
            goes_on = ~is_done & (sizes < FAR * scale).all(axis=(0, 1)) & np.isfinite(length)
            if step >= _PATIENCE:
                goes_on &= miss < _PROMISING
            live, points = live[goes_on], points.compress(goes_on, axis=-1)
            if not len(live):
                break

    def tidied(self, space: Space, cell: Array, points: Floats) -> Floats:
        """With tiny coordinates computed from the points before them.

        An absent species is then exactly 0, and a deep trough has all its digits.
        """
        is_tiny = abs(space.wrapped(points.copy(), cell, -0.5)) < _TINY * space.scale[:, cell]
        points, parameters, period = np.where(is_tiny, 0, points), space.at(cell), len(points)
        for step in range(2 * period if is_tiny.any() else 0):
            state, after = points[step % period], (step + 1) % period
            image = stacked(self.map.step(state, self.map.at_step(step, parameters)), state[0])
            is_still_tiny = is_tiny[after] & (abs(image) < _TINY * space.scale[:, cell])
            points[after] = np.where(is_still_tiny, image, points[after])
        return points + 0.0  # the sum turns -0 into 0


def _corrections(misses: Floats, jacobians: Floats) -> Floats:
    # The derivative of the steps so far, with the miss that they add up to as one more column.
    carried = np.concatenate([jacobians[0], misses[0][:, None]], axis=1)
    for jacobian, miss in zip(jacobians[1:], misses[1:], strict=True):
        carried = np.einsum("ijc,jkc->ikc", jacobian, carried)
        carried[:, -1] += miss
    matrices = (1 + _RIDGE) * np.eye(len(carried)) - carried[:, :-1].transpose(2, 0, 1)
    corrections = [solved(matrices, carried[:, -1].T).T]
    for jacobian, miss in zip(jacobians[:-1], misses, strict=False):
        corrections.append(np.einsum("ijc,jc->ic", jacobian, corrections[-1]) + miss)
    return np.array(corrections)
