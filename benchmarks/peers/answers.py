"""What every peer returns, and how it is compared with a sweep."""

from typing import NamedTuple

import numpy as np
import xarray as xr

from sweep.regime import Regime

TOLERANCE = 1e-9  # relative, for a return to count as a period
FIELDS = (
    "period",
    "lyapunov",
    "mean",
    "low",
    "high",
    "final",
    "mean_yield",
    "yield_cv",
    "frequency",
    "death",
)


class Agreement(NamedTuple):
    labels: float  # the share of the sweep's decided orbits with the same regime and period
    means: float  # the share of the cycles among those with the same mean and exponent


def agreement(answers: dict[str, np.ndarray], ds: xr.Dataset, stride: int) -> Agreement:
    """`answers` holds flat arrays of some FIELDS, on the plane thinned by `stride`."""
    ours = {
        name: ds[name].values[::stride, ::stride].ravel()
        for name in ("regime", "period", "x_mean", "lyapunov")
    }
    regime = np.select(
        [
            answers["final"] == 0,
            ~np.isfinite(answers["final"]),
            answers["period"] > 0,
            answers["lyapunov"] > 0,
        ],
        [Regime.EXTINCT, Regime.DIVERGENT, Regime.PERIODIC, Regime.CHAOTIC],
        Regime.UNDECIDED,
    )
    same = (regime == ours["regime"]) & ((answers["period"] == ours["period"]) | (regime != Regime.PERIODIC))
    same |= (ours["regime"] == Regime.QUASIPERIODIC) & (answers["period"] == 0)  # the peers know no tori
    close = np.isclose(answers["lyapunov"], ours["lyapunov"], rtol=0.02, atol=0.02)
    if "mean" in answers:
        close &= np.isclose(answers["mean"], ours["x_mean"], rtol=0.01, atol=0.01)
    return Agreement(
        same[ours["regime"] != Regime.UNDECIDED].mean(), close[same & (regime == Regime.PERIODIC)].mean()
    )
