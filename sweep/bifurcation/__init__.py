"""Cycles and bifurcation curves, solved from the formula.

piecewise, branch   the map as smooth branches between walls
laps/, shooting/    cycles: all of them for one variable, and those that can be found for several
events/             the equations and inequalities of each kind of curve, in any dimension
seeding, edges      points on the curves, from cycles at places all over the plane
continuation/       the curve through a point; it knows nothing of maps
tracing             all the curves of a plane, each once
labels/             what is observable, subtypes, and points of codimension two
checks, tables      the public functions

A *place* is a pair of parameter values, and a *point* is a place with the states that a curve solves for.
A *border* is where the formula switches, and a *wall* is one side of it, as one branch sees it.
A *piece* is an interval on which one step is smooth and monotone, and a *lap* is the same for an iterate.
A *family* is a continuum of neutral cycles. A *face* is where some species are absent.
"""

from sweep.bifurcation.tables import curves, cycles

__all__ = ["curves", "cycles"]
