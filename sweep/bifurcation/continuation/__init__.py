"""Curves given by equations and inequalities. Nothing here knows of maps, cycles or their dimension."""

from sweep.bifurcation.continuation.system import CLOSED, IMAGINARY_STEP, ON_WALL, System, shortest_steps
from sweep.bifurcation.continuation.walk import SAG, SPACING, Arc, arc_through, arclength, last_where

__all__ = [
    "CLOSED",
    "IMAGINARY_STEP",
    "ON_WALL",
    "SAG",
    "SPACING",
    "Arc",
    "System",
    "arc_through",
    "arclength",
    "last_where",
    "shortest_steps",
]
