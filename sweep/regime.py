"""Name what the kernels measured."""

from dataclasses import asdict, dataclass
from enum import IntEnum
from functools import cache

import numpy as np

from sweep.arrays import Array
from sweep.formula.evaluation import evaluate
from sweep.formula.expression import Expr, constant
from sweep.formula.parser import Scope, parse


class Regime(IntEnum):
    """The values of `regime`."""

    PENDING = 0
    EXTINCT = 1
    PERIODIC = 2
    QUASIPERIODIC = 3
    CHAOTIC = 4
    DIVERGENT = 5
    UNDECIDED = 6


# As plain numbers, which NumPy compares without widening an array of bytes.
APERIODIC = (Regime.CHAOTIC.value, Regime.QUASIPERIODIC.value)
LIVING = (Regime.PERIODIC.value, *APERIODIC)


class Outcome(IntEnum):
    """The values of `outcome`: what a kernel saw an orbit do."""

    PENDING = 0
    DIED = 1  # reached 0 by design, or passed `extinct_below`
    FADED = 2  # converges to an attracting 0
    ESCAPED = 3
    CLOSED = 4  # on a cycle that is certain to attract
    STALLED = 5  # on a cycle that repels, or that double precision cannot judge
    ROUNDED = 6  # the stock, or a species, was lost to rounding or underflow at a 0 that does not attract
    DRIFTING = 7  # no cycle, and still on its way somewhere
    WANDERING = 8  # no cycle, and both halves of the observation look alike
    RECURRENT = 9  # likewise, and it keeps coming back without closing in
    EXPOSED = 10  # no cycle yet, but a state within its reach is lost, or leads to one
    ENTRAINED = 11  # errors shrink, so it follows a forcing that never repeats


@dataclass(frozen=True)
class Thresholds:
    """Growth is the exponent times the steps observed: the logarithm of how far a small error grew."""

    max_period: int
    chaotic_growth: float = 20.0
    neutral_growth: float = 8.0
    min_lyapunov: float = 0.0


_RULE = """(
    PENDING if outcome == PENDING else
    EXTINCT if outcome == DIED or outcome == FADED else
    DIVERGENT if outcome == ESCAPED else
    PERIODIC if outcome == CLOSED and observed <= max_period else
    QUASIPERIODIC if outcome == ENTRAINED else
    UNDECIDED if outcome != WANDERING and outcome != RECURRENT else
    CHAOTIC if lyapunov*observed >= chaotic_growth and lyapunov > min_lyapunov else
    QUASIPERIODIC if outcome == RECURRENT and abs(lyapunov*observed) <= neutral_growth else
    UNDECIDED
)"""


@cache
def naming_rule() -> Expr:
    """The regime, from `outcome`, `lyapunov`, `observed` and the thresholds. Kernels and NumPy run it."""
    codes = {code.name: constant(code.value) for code in (*Regime, *Outcome)}
    return parse(" ".join(_RULE.split()), "regime", Scope(codes))


def name_regimes(outcome: Array, lyapunov: Array, observed: Array, thresholds: Thresholds) -> Array:
    values = {"outcome": outcome, "lyapunov": lyapunov, "observed": observed, **asdict(thresholds)}
    return evaluate([naming_rule()], values)[0].astype(np.uint8)


def periods(regime: Array, observed: Array) -> Array:
    """A cycle is observed for exactly one least period."""
    return np.asarray(observed * (regime == Regime.PERIODIC.value))
