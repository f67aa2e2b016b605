"""The defining system of each kind of curve, and the inequalities that say where it ends.

An event fixes the branch of every step, so its equations are smooth and the borders become inequalities.
"""

from sweep.bifurcation.events.collision import BEYOND, Collision
from sweep.bifurcation.events.crisis import ALL_CRISES_UP_TO, Crisis
from sweep.bifurcation.events.event import Event
from sweep.bifurcation.events.path import Path
from sweep.bifurcation.events.smooth import DoubleFlip, Exchange, Flip, Fold, NeimarkSacker, Smooth

KINDS = ("fold", "flip", "neimark_sacker", "border_collision", "crisis")

__all__ = [
    "ALL_CRISES_UP_TO",
    "BEYOND",
    "KINDS",
    "Collision",
    "Crisis",
    "DoubleFlip",
    "Event",
    "Exchange",
    "Flip",
    "Fold",
    "NeimarkSacker",
    "Path",
    "Smooth",
]
