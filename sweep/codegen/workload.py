"""How much a program has to do, which tells the CPU's compiler how much trouble it is worth."""

from enum import IntEnum

# In a job whose orbits all take their whole budget. Most take far fewer.
TINY_STEPS = 2**19  # a fraction of a second without optimisation
BRIEF_STEPS = 2**28  # a second or two at one register to a `real`


class Workload(IntEnum):
    """Every build gives the same bits. Each takes about three times as long to compile as the one before."""

    TINY = 0  # not optimised
    BRIEF = 1  # optimised, with one register to a `real`
    LONG = 2  # with as many as run fastest

    @classmethod
    def of(cls, steps: int) -> "Workload":
        return cls.TINY if steps <= TINY_STEPS else cls.BRIEF if steps <= BRIEF_STEPS else cls.LONG
