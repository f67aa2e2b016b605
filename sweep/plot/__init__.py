"""Pictures of results and of single orbits. Every plot takes and returns Matplotlib Axes."""

from sweep.plot.basins import basins
from sweep.plot.canvas import save
from sweep.plot.curves import curves, cycles
from sweep.plot.orbit_diagram import orbit_diagram
from sweep.plot.overview import overview
from sweep.plot.regimes import regimes
from sweep.plot.slices import slices
from sweep.plot.trajectories import cobweb, portrait, time_series
from sweep.plot.variables import attractors, variable
from sweep.plot.yields import yields

__all__ = [
    "attractors",
    "basins",
    "cobweb",
    "curves",
    "cycles",
    "orbit_diagram",
    "overview",
    "portrait",
    "regimes",
    "save",
    "slices",
    "time_series",
    "variable",
    "yields",
]
