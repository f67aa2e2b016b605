"""What happens when a cycle meets a kink.

Two cycles meet on the border, one under the branches of each side, and their multipliers decide (Feigin's
rules, as in di Bernardo et al. 1999):

1. If an odd number of them are above 1, the two cycles exist on one side and vanish together: `fold`.
2. Otherwise one turns into the other. If an odd number are below -1, a cycle of twice the period branches
   off: `period_doubling`, or `period_doubling_subcritical` if it lies beside the more stable of the two.
3. If not, that is all: `persistence`.
"""

from collections.abc import Sequence
from functools import cached_property

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.branch import Branch
from sweep.bifurcation.events import Collision, Path
from sweep.bifurcation.found import is_stable
from sweep.bifurcation.labels.rows import SIGNLESS, blank, is_zero_all_along, real_test
from sweep.bifurcation.matrices import eigenvalues
from sweep.model.branches import is_jump

_BLOCK, _BLOCKS = 32, 64  # steps of the normal form between two looks at it, and looks
_ESCAPED = 1e6  # its attractors are of order 1
_CREEPS = 4  # an orbit whose second half is so much wider than its first is on its way out


class Sides:
    """The cycle at some points of a curve, under its own branches and under those across the border."""

    def __init__(self, event: Collision, partner: Sequence[Branch], points: Floats) -> None:
        self._units, self._partner = np.array(event.plane.units), partner
        self._path = event.path(points, linearised=True)

    @cached_property
    def own(self) -> Array:
        """The multipliers, as (point, multiplier)."""
        return self._path.multipliers()

    @cached_property
    def other(self) -> Array:
        return self._across.multipliers()

    @cached_property
    def _across(self) -> Path:
        return Path.of(self._partner, self._path.states[0], self._path.parameters, linearised=True)

    def meet(self) -> Array:
        """Whether the map is continuous at the cycle's points."""
        path = self._path
        jumps = [
            is_jump(own, other, abs(own) + abs(x) + unit)
            for branch, state, image in zip(self._partner, path.states, path.states[1:], strict=False)
            for x, own, other, unit in zip(
                state, image, branch.step(state, path.parameters), self._units, strict=True
            )
        ]
        return np.asarray(~np.any(jumps, axis=0))

    def subtypes(self) -> Array:
        """None where the rules do not apply, and `degenerate` where a multiplier is 1 or -1 all along."""
        if any(is_zero_all_along(real_test(side, k)) for side in (self.own, self.other) for k in (1, -1)):
            return np.full(len(self.own), "degenerate", object)
        if not self._crosses_one_border:
            return blank(len(self.own))
        cases = [self._is_odd(1), self.criticality()[0] < 0, self._is_odd(-1)]
        subtypes = ["fold", "period_doubling_subcritical", "period_doubling"]
        return np.select(cases, subtypes, "persistence").astype(object)

    def criticality(self) -> Floats:
        """Negative where period doubling is subcritical, and NaN where there is none."""
        below = [((side.real < -1) & (side.imag == 0)).sum(axis=1) for side in (self.own, self.other)]
        calmer = np.where((below[0] < below[1])[:, None], self.own, self.other)
        doubled = eigenvalues(self._path.matrices() @ self._across.matrices())
        values = np.sign(real_test(calmer**2, 1)) * real_test(doubled, 1)
        return np.where(self._is_odd(-1) & ~self._is_odd(1) & self._crosses_one_border, values, np.nan)

    def has_attractor(self) -> Array:
        """As far as the multipliers tell. For one variable they tell all, as the map is a skew tent."""
        flags = is_stable(self.own) | is_stable(self.other)
        if len(self._units) > 1:
            return np.asarray(flags)
        a, b = self.own[:, 0].real, self.other[:, 0].real
        holds_its_peak = (a * b < 0) & (1 / abs(a) + 1 / abs(b) > 1)
        return np.asarray(flags | holds_its_peak)

    def has_bounded_orbit(self) -> Array:
        """Where neither cycle is stable, whether some other attractor is born on either side."""
        flags = ~self.has_attractor() & self._crosses_one_border
        flags[flags] = _is_bounded(self.own[flags], self.other[flags])
        return np.asarray(flags)

    def _is_odd(self, critical: int) -> Array:
        """Whether the number of real multipliers beyond `critical` is."""
        return np.asarray(real_test(self.own, critical)[0] * real_test(self.other, critical)[0] < 0)

    @cached_property
    def _crosses_one_border(self) -> bool:
        """The rules need this. The two derivatives then differ by a matrix of rank 1."""
        change = np.nan_to_num(self._path.matrices() - self._across.matrices())[len(self.own) // 2]
        values = np.linalg.svd(change * self._units / self._units[:, None], compute_uv=False)
        return bool((values[1:] <= SIGNLESS * values[0]).all())


def _is_bounded(left: Array, right: Array) -> Array:
    """Whether the orbit of 0 stays bounded, on either side, in the normal form with these multipliers.

    That is x -> Ax + (±1, 0, ...), where A is the companion matrix of `left` while the first component is
    negative, and otherwise of `right` (Nusse and Yorke 1992).
    """
    columns = np.tile([_companion_column(left), _companion_column(right)], 2)
    push, live = np.repeat([1.0, -1.0], len(left)), np.arange(2 * len(left))
    x, widths = np.zeros(columns.shape[1:]), np.zeros((2, len(live)))
    for block in range(_BLOCKS):
        if not len(live):
            break
        half = 2 * block // _BLOCKS
        for _ in range(_BLOCK):
            x, earlier = np.where(x[0] < 0, *columns) * x[0], x
            x[:-1] += earlier[1:]
            x[0] += push
        widths[half] = np.maximum(widths[half], abs(x).max(axis=0))
        stays = widths[half] < _ESCAPED
        live, x, push, columns, widths = (
            part.compress(stays, -1) for part in (live, x, push, columns, widths)
        )
    is_bounded = np.isin(np.arange(2 * len(left)), live[widths[1] < _CREEPS * widths[0]])
    return np.asarray(is_bounded.reshape(2, -1).any(axis=0))


def _companion_column(multipliers: Array) -> Floats:
    """Minus the coefficients of the characteristic polynomial after the first, as (coefficient, point)."""
    coefficients = np.zeros((1 + multipliers.shape[1], len(multipliers)), complex)
    coefficients[0] = 1
    for multiplier in multipliers.T:
        coefficients[1:] -= multiplier * coefficients[:-1]
    return -coefficients[1:].real
