"""What a state variable stands for, and the name of the clock that a job does not declare."""

from enum import Enum, auto

HIDDEN_CLOCK = "[step]"  # cannot be typed as a variable's or a parameter's name


class Role(Enum):
    STOCK = auto()  # an ordinary variable, such as a population's size
    HISTORY = auto()  # an earlier value of another variable
    ANGLE = auto()  # its update is mod(..., m), so it lives on a circle
    CLOCK = auto()  # counts the steps, whatever the other variables do
