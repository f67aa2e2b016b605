"""Name what the kernels measured."""

from enum import IntEnum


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
