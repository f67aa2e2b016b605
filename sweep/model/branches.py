"""Name the smooth pieces of a map, for symbolic words, and tell a jump between two of them from a kink.

With one border the letters are L (below it) and R (above it); with two they are L, M, N and R, for above
neither, the first alone, the second alone, and both. More borders get numbers in brackets, a bit a border.
A step that the floor sends to 0 is written 0.
"""

from collections.abc import Sequence
from functools import reduce
from typing import Any

from sweep.formula import expression as ex
from sweep.formula.expression import Expr
from sweep.model.model import Model

FLOORED = -1
_JUMP = 1e-9  # what a steep map can make of the error in the place of a border, which is about 1e-12


def is_jump(one_side: Any, other_side: Any, size: Any) -> Any:
    """Whether a map's values on the two sides of a border differ, in states of about this size."""
    return abs(other_side - one_side) > _JUMP * size


def branch_code(model: Model) -> Expr:
    """The number of the branch that a state is on."""
    bits = (
        ex.where(_is_above(model, border), ex.constant(2.0**place), ex.ZERO)
        for place, border in enumerate(_own_borders(model))
    )
    code = sum(bits, ex.ZERO)
    return reduce(lambda rest, floor: ex.where(floor, ex.constant(FLOORED), rest), model.floors, code)


def letter(model: Model, code: int) -> str:
    if code == FLOORED:
        return "0"
    count = len(_own_borders(model))
    return "LR"[code] if count <= 1 else "LMNR"[code] if count == 2 else f"[{code}]"


def cycle_word(model: Model, codes: Sequence[int]) -> str:
    """The word of a cycle, from the rotation that comes first, so that it does not depend on the phase."""
    first = min([*codes[shift:], *codes[:shift]] for shift in range(len(codes)))
    return "".join(letter(model, code) for code in first)


def _own_borders(model: Model) -> list[Expr]:
    return [border for border in model.borders if border not in model.floors]


def _is_above(model: Model, border: Expr) -> Expr:
    if border.op == "floor":
        return ex.node("lt", ex.ZERO, border)
    if border.op == "eq" or model.depends_on_state(border.args[1]):
        return border
    return ex.node("not", border)
