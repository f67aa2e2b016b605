"""Regime maps of harvested populations, and of any map you type, on CUDA and SIMD.

The names in `__all__` are the public interface; the sub-packages, `plot` apart, are internal.
"""

from importlib import import_module
from typing import TYPE_CHECKING

from sweep.errors import JobError
from sweep.version import __version__

if TYPE_CHECKING:
    from sweep import plot
    from sweep.analysis.attractors import attractors
    from sweep.analysis.classify import classify
    from sweep.analysis.fisheries import flow, reference_points
    from sweep.analysis.orbit import orbit
    from sweep.analysis.resilience import resilience
    from sweep.analysis.trade_offs import trade_offs
    from sweep.analysis.yields import hydra_effect, yield_peaks
    from sweep.bifurcation import curves, cycles
    from sweep.engine.deepening import deepen
    from sweep.engine.running import run
    from sweep.explorer import explore
    from sweep.job import Job
    from sweep.regime import Regime
    from sweep.store.reading import open

__all__ = [
    "Job",
    "JobError",
    "Regime",
    "__version__",
    "attractors",
    "classify",
    "curves",
    "cycles",
    "deepen",
    "explore",
    "flow",
    "hydra_effect",
    "open",
    "orbit",
    "plot",
    "reference_points",
    "resilience",
    "run",
    "trade_offs",
    "yield_peaks",
]

# Imported on first use, so that `sweep --help` does not wait for xarray and Matplotlib.
_HOMES = {
    "Job": "sweep.job",
    "Regime": "sweep.regime",
    "curves": "sweep.bifurcation",
    "cycles": "sweep.bifurcation",
    "attractors": "sweep.analysis.attractors",
    "hydra_effect": "sweep.analysis.yields",
    "yield_peaks": "sweep.analysis.yields",
    "classify": "sweep.analysis.classify",
    "orbit": "sweep.analysis.orbit",
    "flow": "sweep.analysis.fisheries",
    "reference_points": "sweep.analysis.fisheries",
    "resilience": "sweep.analysis.resilience",
    "trade_offs": "sweep.analysis.trade_offs",
    "explore": "sweep.explorer",
    "deepen": "sweep.engine.deepening",
    "open": "sweep.store.reading",
    "run": "sweep.engine.running",
}


def __getattr__(name: str) -> object:
    if name == "plot":
        return import_module("sweep.plot")
    if name in _HOMES:
        return getattr(import_module(_HOMES[name]), name)
    raise AttributeError(f"module 'sweep' has no attribute {name!r}")


def __dir__() -> list[str]:
    return __all__
