"""The equations and inequalities of a curve, and Newton's method to move points onto it.

A point has its coordinates along the first axis, all of order 1. The first two are its place in the plane,
which is the unit square. Jacobians are complex steps (Squire and Trapp 1998), and so exact to rounding.
"""

from abc import ABC, abstractmethod
from typing import Any

import numpy as np
from scipy.optimize import root

from sweep.arrays import Array, Floats

IMAGINARY_STEP = 1e-30  # its square vanishes beside any real part
ON_WALL = 1e-11  # a margin may be this far below 0: a little more than the error of a corrected point
CLOSED = 1e-7  # a gap this narrow has closed; the equations are singular there, and keep half their digits

_SETTLED = 1e-10  # a correction this small leaves a point as exact as rounding allows
_SOLVED = 1e-13  # residuals this small do too, where the equations are nearly singular
_CORRECTED = 1e-12  # the corrector's distance from the curve: it converges linearly, so no step is to spare
_NEWTON_STEPS = 12  # twice what a guess within the basin of quadratic convergence needs
_CORRECTOR_CALLS = 25  # beyond these, a shorter step along the curve is cheaper
_RIDGE = 1e-15  # keeps dependent rows of unit length from making a matrix exactly singular


class System(ABC):
    """Equations that are one fewer than their unknowns, and so define curves."""

    @property
    def least_regularity(self) -> float:
        """A curve has reached a singular end once its Jacobian's least singular value is below this."""
        return 0.0

    @abstractmethod
    def residuals(self, point: Any) -> Array:
        """What is 0 on the curve. It must be analytic, as the point may be complex."""

    @abstractmethod
    def limits(self, point: Floats) -> tuple[Floats, Floats]:
        """The margins, which may not turn negative, and the gaps, which may not close.

        A gap is a vector, so gaps are (gap, component, ...). It closes by vanishing or by turning round.
        """

    @abstractmethod
    def landmarks(self, point: Any) -> Array:
        """Analytic functions of order 1 that tell apart curves whose own coordinates nearly agree."""

    @abstractmethod
    def is_branch_point(self, landmarks: Floats) -> bool:
        """Whether other curves are known to cross at a point with these landmarks."""

    def admits(self, points: Floats) -> Array:
        """Whether each point meets the inequalities."""
        margins, gaps = self.limits(points)
        return within(margins, np.linalg.norm(gaps, axis=1))

    def linearised(self, points: Floats) -> tuple[Floats, Floats]:
        """The residuals (point, equation) and the Jacobians (point, equation, coordinate)."""
        steps = 1j * IMAGINARY_STEP * np.eye(len(points))
        residuals = self.residuals(points[:, :, None] + steps[:, None, :]).swapaxes(0, 1)
        return residuals.real[..., 0], residuals.imag / IMAGINARY_STEP

    def across(self, points: Floats) -> Floats:
        """The shortest moves that raise the last residual by 1, to first order, and keep the others."""
        residuals, jacobians = self.linearised(points)
        return shortest_steps(jacobians, np.broadcast_to(np.eye(residuals.shape[1])[-1], residuals.shape))

    def project(self, points: Floats, longest_step: float = np.inf) -> tuple[Floats, Array, Array]:
        """Newton's method on many points at once, each by the shortest (Moore-Penrose) step.

        Returns the points, which of them converged, and which solve the equations, converged or not.
        A point is given up once a step in the plane is longer than `longest_step`.
        """
        points = points.copy()
        converged, solved = np.zeros((2, points.shape[1]), bool)
        live = np.arange(points.shape[1])
        for _ in range(_NEWTON_STEPS):
            if not len(live):
                break
            residuals, jacobians = self.linearised(points[:, live])
            steps = shortest_steps(jacobians, residuals)
            length = np.linalg.norm(steps, axis=0)
            converged[live] = length < _SETTLED
            solved[live] = converged[live] | (abs(residuals).max(axis=1) < _SOLVED)
            points[:, live] -= np.where(converged[live] | ~solved[live], steps, 0)
            live = live[~solved[live] & (np.hypot(*steps[:2]) < longest_step) & (length < 1)]
        return points, converged, solved

    def correct(self, guess: Floats, normal: Floats, jacobian: Floats) -> Floats | None:
        """The point of the curve on the hyperplane through `guess`, given a Jacobian from nearby."""
        weights = 1 / np.linalg.norm(jacobian, axis=1)
        bordered = np.vstack([jacobian * weights[:, None], normal])

        def equations(point: Floats) -> Floats:
            return np.concatenate([self.residuals(point) * weights, [normal @ (point - guess)]])

        options = {"xtol": _CORRECTED, "maxfev": _CORRECTOR_CALLS}
        found = root(equations, guess, jac=lambda _: bordered, options=options)
        misses = abs(found.fun[:-1])
        return np.asarray(found.x) if ((misses < _CORRECTED) | (misses < _SOLVED * weights)).all() else None


def within(margins: Floats, widths: Floats, slack: Floats | float = ON_WALL) -> Array:
    """Whether no margin is negative, and no gap has closed."""
    # A margin is NaN where it belongs to a part of the formula that is not in use.
    return np.asarray(~(margins.T + slack < 0).any(axis=-1) & ~(widths < CLOSED).any(axis=0))


def shortest_steps(jacobians: Floats, residuals: Floats) -> Floats:
    """The shortest solution of each linear system, as (coordinate, point); NaN where there is none."""
    sizes = np.linalg.norm(jacobians, axis=2)
    usable = (np.isfinite(sizes + residuals) & (sizes > 0)).all(axis=1)
    rows = jacobians[usable] / sizes[usable, :, None]
    gram = rows @ rows.swapaxes(1, 2) + _RIDGE * np.eye(rows.shape[1])
    steps = np.full((jacobians.shape[2], len(usable)), np.nan)
    steps[:, usable] = (np.linalg.solve(gram, (residuals / sizes)[usable, :, None]) * rows).sum(axis=1).T
    return steps
