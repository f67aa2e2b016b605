"""A critical orbit that lands on an unstable cycle. Only a map of one variable has critical points."""

from dataclasses import dataclass
from typing import Any

from sweep.arrays import Floats
from sweep.bifurcation.branch import Branch, Wall
from sweep.bifurcation.events.event import Event
from sweep.bifurcation.events.path import Path
from sweep.bifurcation.piecewise import PiecewiseMap

ALL_CRISES_UP_TO = 2  # in a chaotic plane, critical orbits land on longer cycles along thousands of curves


@dataclass(frozen=True)
class Crisis(Event):
    """The orbit of a critical point, which is the fourth coordinate, lands on an unstable cycle or on 0."""

    kind = "crisis"
    phase: int
    approach: tuple[Branch, ...]
    wall: Wall | None  # the border that the critical point lies on; none at a smooth turning point

    @property
    def needs_attractor(self) -> bool:
        return len(self.cycle) > ALL_CRISES_UP_TO

    def is_real(self, point: Floats, piecewise: PiecewiseMap) -> bool:
        orbit = self.critical_path(point)
        return not (self.wall and piecewise.is_seam(self.wall, orbit.states[1], orbit.parameters))

    def critical_path(self, point: Any) -> Path:
        return Path.of(self.approach, self.plane.state(point[3:]), self.plane.parameters(point))

    def _equations(self, point: Any, path: Path) -> list[Any]:
        plane, parameters = self.plane, path.parameters
        critical = plane.state(point[3:])
        if self.wall:
            criticality = self.wall.clearance(critical, parameters, plane.units)
        else:
            criticality = Path.of(self.approach[:1], critical, parameters, linearised=True).derivative[0]
        (landing,) = plane.coordinates(Path.of(self.approach, critical, parameters).states[-1])
        (target,) = plane.coordinates(path.states[self.phase])
        return [*self._closure(point, path), criticality, landing - target]

    def _limits(self, point: Floats, path: Path) -> tuple[list[Any], list[Any]]:
        plane, orbit = self.plane, self.critical_path(point)
        margins = orbit.clearances(plane.units)
        # With the orbit on the cycle a step earlier, or the cycle on a border, this is another curve.
        (before,), (behind,) = map(plane.coordinates, (orbit.states[-2], path.states[:-1][self.phase - 1]))
        gaps = [before - behind]
        if not self.absent:
            margins.append(abs(self.path(point, linearised=True).derivative[0]) - 1)
            gaps += path.clearances(plane.units, borders_only=True)
        if self.wall:  # where two borders merge, the curve would run back along itself
            gaps += self.wall.rises(orbit.states[0], path.parameters, plane.units)
        return margins, gaps
