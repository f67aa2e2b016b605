"""What happens when a cycle meets a jump.

It begins or ends there: `existence`. An attracting cycle of one variable may also belong to a cascade of ever
longer cycles (Avrutin et al. 2019). To tell, follow the orbit from across the jump:

1. If the multiplier is positive and the orbit comes home to the cycle, it is homoclinic. That is
   `period_adding` if it keeps the order of states on its way, and `period_increment` if not.
2. Otherwise it is `period_increment` if the map rises on one side of the jump and falls on the other, and the
   orbit does not come to rest elsewhere, as it does when it dies.
"""

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import selected, stacked
from sweep.bifurcation.events import BEYOND, Collision
from sweep.bifurcation.found import is_stable
from sweep.bifurcation.labels.rows import SIGNLESS, by_majority
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.formula.derivative import derivative
from sweep.formula.evaluation import Evaluator

_BLOCK, _BLOCKS = 32, 16  # steps between two looks at an orbit, and looks
_HOME = 1e-2  # of a state: an orbit this near an attracting cycle, on the cycle's own side, stays with it
_SUBTYPES = np.array(["existence", "period_increment", "period_adding"], object)


def jump_subtypes(event: Collision, points: Floats, piecewise: PiecewiseMap) -> Array:
    codes = np.zeros(points.shape[1], int)
    multipliers = event.path(points, linearised=True).multipliers()
    if len(event.plane.units) == 1 and (stable := np.flatnonzero(is_stable(multipliers))).size:
        comes_home, keeps_order, turns, rests = _fate(event, points[:, stable], piecewise)
        is_homoclinic = comes_home & (multipliers[stable, 0].real > 0)
        increments = np.where(is_homoclinic, ~keeps_order, turns & ~rests)
        codes[stable] = by_majority(np.select([increments, is_homoclinic], [1, 2], 0))
    return np.asarray(_SUBTYPES[codes])


def _fate(event: Collision, points: Floats, piecewise: PiecewiseMap) -> Array:
    """Whether the orbit from across the jump comes home, whether its slope is positive by then, whether the
    map turns at the jump, and whether the orbit rests elsewhere."""
    slope = Evaluator([derivative(piecewise.updates[0], *piecewise.variables)], piecewise.variables)
    path, season = event.path(points), len(piecewise.season)
    (home,), parameters = path.states[event.phase], piecewise.at_step(event.phase, path.parameters)
    (rise,) = event.wall.rises([home], parameters, event.plane.units)
    inward = np.sign(rise) * (abs(home) + event.plane.units[0])
    x = home - BEYOND * inward
    turns = slope([x], parameters)[0] * slope([home + BEYOND * inward], parameters)[0] < 0

    steps = season * max(_BLOCK // season, 2)
    clocks = piecewise.clocks(event.phase + np.arange(steps)[:, None])
    comes_home, rests = np.zeros((2, len(home)), bool)
    order, live = np.ones(len(home)), np.arange(len(home))
    for _ in range(_BLOCKS):
        here = selected(parameters, live)
        orbit = piecewise.orbit(x[None], here, steps + 1, event.phase)[:, 0]
        depths = (orbit[season::season] - home[live]) / inward[live]
        is_home = (depths >= 0) & (depths < _HOME)
        comes_home[live] = is_home.any(axis=0)
        taken = np.where(comes_home[live], season * (is_home.argmax(axis=0) + 1), steps)
        signs = np.sign(stacked(slope([orbit[:-1]], {**here, **clocks}), orbit[:-1])[0])
        order[live] *= signs.prod(axis=0, where=np.arange(steps)[:, None] < taken)
        rests[live] = ~comes_home[live] & ~(abs(depths[-1] - depths[-2]) > SIGNLESS)
        goes_on = ~(comes_home | rests)[live]
        live, x = live[goes_on], orbit[-1, goes_on]
        if not len(live):
            break
    return stacked([comes_home, order > 0, turns, rests], rests)
