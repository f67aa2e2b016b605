"""The leading coefficients of the normal forms on the centre manifold (Kuznetsov 2004, section 5.4).

Let x -> Mx + B(x, x)/2 + C(x, x, x)/6 be the map of a whole cycle, and let Mq = λq, pM = λp and pq = 1.

    fold            a = pB(q, q)
    flip            c = p[C(q, q, q) + 3B(q, h)], with h = (I - M)⁻¹B(q, q)
    Neimark-Sacker  d = Re p[C(q, q, q*) + 2B(q, h) + B(q*, k)]/λ,
                    with h = (I - M)⁻¹B(q, q*) and k = (λ²I - M)⁻¹B(q, q)

A flip is supercritical if c > 0, and a Neimark-Sacker bifurcation if d < 0. Positive factors are left out.

B and C are never formed. A curve of states with derivatives (u, v, 0) has an image whose second and third
derivatives are Mv + B(u, u) and C(u, u, u) + 3B(u, v), and the formula's symbolic derivatives carry those
round the cycle. For a complex q, u runs round q exp(iφ) + q* exp(-iφ), and each term is one harmonic in φ.
"""

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.events import Smooth
from sweep.bifurcation.matrices import null_vectors, solved

_TURNS = np.exp(2j * np.pi * np.arange(3) / 3)[:, None, None]  # three angles part the harmonics in use
# Where both terms are mere rounding, as along a straight family of cycles, this keeps their share near 0.
_LEAST_SIZE = 1e-2


class NormalForm:
    """At many points of a curve. Vectors are (..., point, variable), in shares of the size of the state."""

    def __init__(self, event: Smooth, points: Floats) -> None:
        self._event, self._path = event, event.path(points, linearised=True)
        self._sizes = np.abs(self._path.states[0]).T + event.plane.units
        self._matrices = self._path.matrices() * self._sizes[:, None] / self._sizes[..., None]
        self._identity = np.eye(len(event.plane.units))

    def quadratic(self) -> Floats:
        """a, times the direction of p so that the arbitrary sign of p drops out, as (variable, point)."""
        p, q = null_vectors(self._matrices - self._identity)
        return np.asarray(p.T * _dot(p, self._carried(q, 0 * q)[0]))

    def cubic(self, multiplier: int) -> Floats:
        """c, as a share of the size of its two terms, so that it is near 0 where they cancel.

        It serves a pitchfork too, where a is 0, and so B(q, q) is in the range of the singular I - M.
        """
        p, q = null_vectors(self._matrices - multiplier * self._identity)
        second, third = self._carried(q, 0 * q)
        bordered = self._identity - self._matrices + (multiplier == 1) * p[..., None] * q[:, None]
        direct, total = _dot(p, third), _dot(p, self._carried(q, solved(bordered, second))[1])
        return _share(total * np.sign(_dot(p, q)), abs(direct) + abs(total - direct))

    def neimark_sacker(self, multiplier: Array) -> Floats:
        """-d, likewise, so that it too is positive where the bifurcation is supercritical."""
        shift = multiplier[:, None, None]
        p, q = null_vectors(self._matrices - shift * self._identity)
        circle = 2 * (q * _TURNS).real
        second, third = self._carried(circle, 0 * circle)
        twice_h = solved(self._identity - self._matrices, second.mean(axis=0))
        k = solved(shift**2 * self._identity - self._matrices, (second / _TURNS**2).mean(axis=0))
        whole = self._carried(circle, twice_h + 2 * (k * _TURNS**2).real)[1]
        direct, total = (_dot(p, (each / _TURNS).mean(axis=0)) / _dot(p, q) for each in (third, whole))
        return _share(-(total / multiplier).real, abs(direct) + abs(total - direct))

    def _carried(self, first: Floats, second: Floats) -> tuple[Floats, Floats]:
        """The second and third derivatives after one cycle, of a curve with these first two."""
        given = np.array([first, second, 0 * first]) * self._sizes
        values = list(np.moveaxis(given, -1, 1).reshape(-1, *first.shape[:-1]))
        for branch, state in zip(self._event.cycle, self._path.states, strict=False):
            values = branch.third_order_step([*state, *values], self._path.parameters)
        table = np.array([np.broadcast_to(value, first.shape[:-1]) for value in values])
        carried = np.moveaxis(table.reshape(3, -1, *first.shape[:-1]), 1, -1) / self._sizes
        return carried[1], carried[2]


def _dot(row: Array, column: Array) -> Array:
    return np.asarray((row * column).sum(axis=-1))


def _share(value: Floats, size: Floats) -> Floats:
    return value / (size + _LEAST_SIZE)
