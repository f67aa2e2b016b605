"""Name what the kernels measured."""

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from sweep.arrays import Array


class Regime(IntEnum):
    """The values of `regime`."""

    PENDING = 0
    EXTINCT = 1
    PERIODIC = 2
    QUASIPERIODIC = 3
    CHAOTIC = 4
    DIVERGENT = 5
    UNDECIDED = 6


class Outcome(IntEnum):
    """The values of `outcome`: what a kernel saw an orbit do."""

    PENDING = 0
    DIED = 1  # reached 0 by design, or passed `extinct_below`
    FADED = 2  # converges to an attracting 0
    ESCAPED = 3
    CLOSED = 4  # on a cycle that is certain to attract
    STALLED = 5  # on a cycle that repels, or that double precision cannot judge
    ROUNDED = 6  # lost to rounding or underflow at a 0 that does not attract
    DRIFTING = 7  # no cycle, and still on its way somewhere
    WANDERING = 8  # no cycle, and both halves of the observation look alike
    RECURRENT = 9  # likewise, and it keeps coming back without closing in
    EXPOSED = 10  # no cycle, but from the very edge of its range it would be lost, or find one


@dataclass(frozen=True)
class Thresholds:
    """Growth is the exponent times the steps observed: the logarithm of how far a small error grew."""

    max_period: int
    chaotic_growth: float = 20.0
    neutral_growth: float = 8.0
    min_lyapunov: float = 0.0


_PLAIN_MEANING = {
    Outcome.PENDING: Regime.PENDING,
    Outcome.DIED: Regime.EXTINCT,
    Outcome.FADED: Regime.EXTINCT,
    Outcome.ESCAPED: Regime.DIVERGENT,
    Outcome.CLOSED: Regime.PERIODIC,
}
_REGIME_OF = np.array([_PLAIN_MEANING.get(outcome, Regime.UNDECIDED) for outcome in Outcome], np.uint8)


def name_regimes(outcome: Array, lyapunov: Array, observed: Array, thresholds: Thresholds) -> Array:
    regime = np.asarray(_REGIME_OF.take(outcome))
    regime[(observed > thresholds.max_period) & (outcome == Outcome.CLOSED.value)] = Regime.UNDECIDED

    steady = (outcome == Outcome.WANDERING.value) | (outcome == Outcome.RECURRENT.value)
    if steady.any():
        exponent = lyapunov[steady].astype(float)
        growth = exponent * observed[steady]
        chaotic = (growth >= thresholds.chaotic_growth) & (exponent > thresholds.min_lyapunov)
        neutral = (np.abs(growth) <= thresholds.neutral_growth) & (outcome[steady] == Outcome.RECURRENT.value)
        regime[steady] = np.select(
            [chaotic, neutral], [Regime.CHAOTIC, Regime.QUASIPERIODIC], Regime.UNDECIDED
        )
    return regime


def periods(regime: Array, observed: Array) -> Array:
    """A cycle is observed for exactly one least period."""
    return np.asarray(observed * (regime == Regime.PERIODIC.value))
