"""Cycles and bifurcation curves, solved from the formula.

piecewise, branch   the map as smooth branches between walls
laps/, shooting/    cycles: all of them for one variable, and those that can be found for several
events/             the equations and inequalities of each kind of curve, in any dimension
seeding, edges      points on the curves, from cycles at places all over the plane
continuation/       the curve through a point; it knows nothing of maps
tracing             all the curves of a plane, each once
labels/             what is observable, subtypes, and points of codimension two
checks, tables      the public functions
"""

from sweep.bifurcation.tables import curves, cycles

__all__ = ["curves", "cycles"]
