"""Pictures of results and of single orbits. Every plot takes and returns Matplotlib Axes."""

from sweep.plot.basins import basins
from sweep.plot.branches import branches
from sweep.plot.curves import curves
from sweep.plot.cycles import cycles
from sweep.plot.noise import compare, error_bands
from sweep.plot.orbit_diagram import orbit_diagram
from sweep.plot.overview import overview
from sweep.plot.regimes import regimes
from sweep.plot.saving import save
from sweep.plot.series import flow, sample_paths
from sweep.plot.slices import slices
from sweep.plot.styles import style
from sweep.plot.survivors import survivors
from sweep.plot.trade_offs import trade_offs
from sweep.plot.trajectories import cobweb, portrait, time_series
from sweep.plot.variables import attractors, variable
from sweep.plot.yields import yields

__all__ = [
    "attractors",
    "basins",
    "branches",
    "cobweb",
    "compare",
    "curves",
    "cycles",
    "error_bands",
    "flow",
    "orbit_diagram",
    "overview",
    "portrait",
    "regimes",
    "sample_paths",
    "save",
    "slices",
    "style",
    "survivors",
    "time_series",
    "trade_offs",
    "variable",
    "yields",
]
