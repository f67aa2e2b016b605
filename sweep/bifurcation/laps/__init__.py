"""The complete search, which one variable allows: every cycle, and every critical point."""

from sweep.bifurcation.laps.pieces import Cells
from sweep.bifurcation.laps.search import find_cycles
from sweep.bifurcation.laps.survey import LapSurvey

__all__ = ["Cells", "LapSurvey", "find_cycles"]
