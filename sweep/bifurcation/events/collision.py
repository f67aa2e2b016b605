"""A point of the cycle on a border."""

from dataclasses import dataclass
from typing import Any

import numpy as np

from sweep.arrays import Floats
from sweep.bifurcation.branch import Branch, Wall
from sweep.bifurcation.continuation import IMAGINARY_STEP
from sweep.bifurcation.events.event import Event
from sweep.bifurcation.events.path import Path
from sweep.bifurcation.piecewise import PiecewiseMap

_TOUCHES = 1e-9  # a clearance this small is 0, but for the error of a point on a curve
BEYOND = 1e-8  # of a state: past a wall that it touches, and short of any other
_IN_STEP = 1e-6  # the least rate, beside the event's own of 1, at which another wall is crossed with it


@dataclass(frozen=True)
class Collision(Event):
    """The state at step `phase` lies on `wall`."""

    kind = "border_collision"
    phase: int
    wall: Wall

    def _equations(self, point: Any, path: Path) -> list[Any]:
        contact = self.wall.clearance(path.states[self.phase], path.parameters, self.plane.units)
        return [*self._closure(point, path), contact]

    def is_real(self, point: Floats, piecewise: PiecewiseMap) -> bool:
        path, after = self.path(point), self.phase + 1
        if piecewise.is_seam(self.wall, path.states[after], piecewise.at_step(after, path.parameters)):
            return False
        pairs = zip(self.cycle, self.partner(point, piecewise), strict=True)
        return any(own.formulas != other.formulas for own, other in pairs)

    def partner(self, point: Floats, piecewise: PiecewiseMap) -> tuple[Branch, ...]:
        """The cycle's branches on the other side of the curve.

        Symmetry, or a delay, can make it cross several walls at once.
        """
        path, units = self.path(point), self.plane.units
        moving = self.path(point + 1j * IMAGINARY_STEP * self.across(point[:, None])[:, 0])
        partner = list(self.cycle)
        for step, (branch, state) in enumerate(zip(self.cycle, path.states, strict=False)):
            inward = np.zeros(len(state))
            for wall in branch.borders:
                clearance = wall.clearance(moving.states[step], moving.parameters, units)
                goes_too = abs(clearance.real) < _TOUCHES and clearance.imag > _IN_STEP * IMAGINARY_STEP
                if goes_too or (step == self.phase and wall is self.wall):
                    inward += wall.rises(state, path.parameters, units)
            if inward.any():
                outside = state - BEYOND * np.sign(inward) * (np.abs(state) + units)
                numbers = piecewise.locate(outside[:, None], {**path.parameters, **branch.clocks})
                (partner[step],) = piecewise.itinerary(numbers)
        return tuple(partner)
