"""What a state variable stands for, and the names of those that a job does not declare."""

import re
from enum import Enum, auto

# Neither kind of name can be typed as a variable's or a parameter's.
HIDDEN_CLOCK = "[step]"
_HISTORY = re.compile(r"(\w+)\[-([0-9]+)\]")


class Role(Enum):
    STOCK = auto()  # an ordinary variable, such as a population's size
    HISTORY = auto()  # an earlier value of another variable
    ANGLE = auto()  # its update is mod(..., m), so it lives on a circle
    CLOCK = auto()  # counts the steps, whatever the other variables do


def history_name(variable: str, delay: int) -> str:
    return f"{variable}[-{delay}]" if delay else variable


def origin_and_delay(name: str) -> tuple[str, int]:
    """The inverse of `history_name`."""
    match = _HISTORY.fullmatch(name)
    return (match[1], int(match[2])) if match else (name, 0)
