"""Move points onto an event's curve."""

from dataclasses import dataclass

import numpy as np
from scipy.optimize import root

from sweep.arrays import Array, Floats
from sweep.bifurcation.events import Event
from sweep.bifurcation.plane import Plane

SETTLED = 1e-10  # a correction this small leaves a point as exact as rounding allows
SOLVED = 1e-13  # residuals this small do too, where the equations are nearly singular
IMAGINARY_STEP = 1e-30


@dataclass(frozen=True)
class System:
    """An event's equations in a plane."""

    event: Event
    plane: Plane

    def linearised(self, points: Floats) -> tuple[Floats, Floats]:
        """The residuals (point, equation) and Jacobians (point, equation, coordinate), by complex steps."""
        steps = 1j * IMAGINARY_STEP * np.eye(len(points))
        residuals = self.event.residuals(self.plane, points[:, :, None] + steps[:, None, :]).swapaxes(0, 1)
        return residuals.real[..., 0], residuals.imag / IMAGINARY_STEP

    def project(self, points: Floats, reach: float = np.inf) -> tuple[Floats, Array, Array]:
        """Newton's method on many points at once, each by the shortest step.

        Returns the points, which of them converged, and which solve the equations, converged or not.
        A point is given up once a step in the plane is longer than `reach`.
        """
        points = points.copy()
        converged, solved = np.zeros((2, points.shape[1]), bool)
        live = np.arange(points.shape[1])
        for _ in range(12):
            if not len(live):
                break
            residuals, jacobians = self.linearised(points[:, live])
            steps = shortest_steps(jacobians, residuals)
            length = np.linalg.norm(steps, axis=0)
            converged[live] = length < SETTLED
            solved[live] = converged[live] | (abs(residuals).max(axis=1) < SOLVED)
            points[:, live] -= np.where(converged[live] | ~solved[live], steps, 0)
            live = live[~solved[live] & (np.hypot(*steps[:2]) < reach) & (length < 1)]
        return points, converged, solved

    def correct(self, guess: Floats, normal: Floats, jacobian: Floats) -> Floats | None:
        """The point of the curve on the hyperplane through `guess`, given a Jacobian from nearby."""
        weights = 1 / np.linalg.norm(jacobian, axis=1)
        bordered = np.vstack([jacobian * weights[:, None], normal])

        def equations(point: Floats) -> Floats:
            return np.append(self.event.residuals(self.plane, point) * weights, normal @ (point - guess))

        found = root(equations, guess, jac=lambda _: bordered, options={"xtol": 1e-12, "maxfev": 25})
        residuals = abs(found.fun[:-1])
        return (
            np.asarray(found.x)
            if ((residuals < SETTLED / 100) | (residuals < SOLVED * weights)).all()
            else None
        )


def shortest_steps(jacobians: Floats, residuals: Floats) -> Floats:
    """The shortest solution of each linear system, as (coordinate, point); NaN where there is none."""
    sizes = np.linalg.norm(jacobians, axis=2)
    usable = (np.isfinite(sizes + residuals) & (sizes > 0)).all(axis=1)
    rows = jacobians[usable] / sizes[usable, :, None]
    gram = rows @ rows.swapaxes(1, 2) + 1e-15 * np.eye(rows.shape[1])
    steps = np.full((jacobians.shape[2], len(usable)), np.nan)
    steps[:, usable] = (np.linalg.solve(gram, (residuals / sizes)[usable, :, None]) * rows).sum(axis=1).T
    return steps
