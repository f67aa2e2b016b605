"""Cycles and bifurcation curves of one-variable maps, solved from the formula."""

from sweep.bifurcation.tables import curves, cycles

__all__ = ["curves", "cycles"]
