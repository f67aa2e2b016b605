"""The defining system of each kind of curve, and the inequalities that say where it ends.

An event fixes the branch of every step, so its equations are smooth and the borders become inequalities.
"""

from sweep.bifurcation.events.collision import Collision
from sweep.bifurcation.events.crisis import ALL_CRISES_UP_TO, Crisis
from sweep.bifurcation.events.event import Event
from sweep.bifurcation.events.path import Path
from sweep.bifurcation.events.smooth import Exchange, Flip, Fold

KINDS = ("fold", "flip", "border_collision", "crisis")

__all__ = ["ALL_CRISES_UP_TO", "KINDS", "Collision", "Crisis", "Event", "Exchange", "Flip", "Fold", "Path"]
