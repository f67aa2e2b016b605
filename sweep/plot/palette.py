"""The colours, which are the same in every figure.

A swatch is a small number that stands for a colour: a regime's own value, or one that follows from a period.
"""

import numpy as np
from matplotlib.colors import to_rgba_array

from sweep.arrays import Array
from sweep.regime import Regime

INK = "#1a1a1a"
PENDING_LINES = "#e08585"

_REGIMES = {
    Regime.PENDING: "#ffffff",
    Regime.EXTINCT: "#d4d4d4",
    Regime.PERIODIC: "#8fb8c9",  # when the period was not recorded
    Regime.QUASIPERIODIC: "#7d8591",
    Regime.CHAOTIC: INK,
    Regime.DIVERGENT: "#fbf3e0",
    Regime.UNDECIDED: "#ff00e6",
}
# Periods 1 to 7 take the colours of Okabe and Ito, which colour-blind readers can tell apart.
_PERIODS = (
    *("#56b4e9", "#e69f00", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7", "#5d3a9b"),
    *("#a6d854", "#882255", "#8de5d5", "#8c6d1f", "#b9a5f0", "#14602e", "#ffb3a1", "#2438d6"),
)
# Longer periods take these in turn. Their number is prime, so p differs from p + 1 and mostly from 2p.
_LONG_PERIODS = ("#6e4a3a", "#c4a484", "#8f5f58", "#dcc3a8", "#7d6652", "#cf9a86", "#9c8358")

LONGEST_NAMED = len(_PERIODS)
LONG = range(len(_REGIMES) + LONGEST_NAMED, len(_REGIMES) + LONGEST_NAMED + len(_LONG_PERIODS))
COUNT = LONG.stop
COLOURS = to_rgba_array([*_REGIMES.values(), *_PERIODS, *_LONG_PERIODS])
# The order of a legend.
ORDER = (*range(len(_REGIMES), COUNT), *map(int, (2, 3, 4, 1, 5, 6, 0)))

# A second attractor of one colour, a third and so on are mixed with this much white, or black if negative.
_TINTS = (0.0, -0.38, 0.55, -0.62, 0.8, -0.2, 0.3)


def swatches(regime: Array, period: Array | None = None) -> Array:
    if period is None:
        return regime
    longest = int(period.max(initial=0))
    by_period = np.arange(longest + 1) + len(_REGIMES) - 1
    by_period[LONGEST_NAMED + 1 :] = LONG.start + np.arange(LONGEST_NAMED, longest) % len(LONG)
    return np.where(regime == Regime.PERIODIC.value, by_period.astype(np.uint8)[period], regime)


def name(swatch: int) -> str:
    if swatch in LONG:
        return f"period > {LONGEST_NAMED}"
    return Regime(swatch).name.lower() if swatch < len(_REGIMES) else f"period {swatch - len(_REGIMES) + 1}"


def colour(swatch: int, rank: int = 0) -> Array:
    """The RGBA colour of a swatch, or its shade for a further attractor of the same kind."""
    tint = _TINTS[rank % len(_TINTS)]
    if swatch == Regime.CHAOTIC:
        tint = abs(tint) * 0.7
    towards = np.array([tint > 0] * 3 + [True], float)
    return np.asarray(COLOURS[swatch] + abs(tint) * (towards - COLOURS[swatch]))


def as_bytes(colours: Array) -> Array:
    return np.asarray(np.round(255 * colours), np.uint8)
