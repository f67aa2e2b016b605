import numpy as np
import pytest

from sweep.bifurcation.continuation import arc_through
from sweep.bifurcation.events import Collision
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Axis, Plane
from tests.bifurcation.planes import harvested


def test_rounding_on_a_very_unstable_cycle_does_not_break_its_curve():
    # The catch leaves almost nothing, which then grows 81-fold a step, up to the border at B.
    job = harvested("hassell", "conditional_constant_catch", b=2, m=4, B=0.01, H=1.5)
    piecewise = PiecewiseMap(job.model)
    left, right = piecewise.itinerary(piecewise.locate(np.array([[0.001, 0.5]]), job.fixed))
    (border,) = (wall for wall in left.borders if wall.switch.names == {"B", "x"})
    plane = Plane(
        (Axis("B", 0, 3, False), Axis("H", 1, 2, False)), {"b": 2, "m": 4}, units=(0.15,), far=(1e5,)
    )
    system = Collision(plane, (right, left, left, left), (), 3, border)

    top = 0.01 * (3 / 1.02) ** 4
    guess = [0.01 / 3, top * (3 / (1 + 2 * top)) ** 4 - 0.01 / 81**2 - 1, *plane.coordinates([top])]
    seed, _, solved = system.project(np.array(guess)[:, None])
    arc = arc_through(system, seed[:, 0])
    assert solved.all()
    assert arc.finished
    assert sorted(arc.points[1, [0, -1]]) == pytest.approx([0, 1], abs=1e-9)
