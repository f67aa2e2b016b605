"""The search for cycles in several variables, or with seasons or delays. It cannot know that it has all."""

from sweep.bifurcation.shooting.search import find_cycles
from sweep.bifurcation.shooting.space import Space
from sweep.bifurcation.shooting.survey import ShootingSurveyor

__all__ = ["ShootingSurveyor", "Space", "find_cycles"]
