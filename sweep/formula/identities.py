"""Tell whether expressions are equal whatever their symbols stand for, without any algebra.

Each symbol is a random residue modulo a large prime, and arithmetic is exact. Two rational functions that
differ then have different residues, but for a chance of about their degree in 2⁶¹ (Schwartz 1980). Any other
function is a fresh symbol for each set of arguments, except where its value is plainly 0 or 1.
"""

import math
import random
from collections import defaultdict
from fractions import Fraction

from sweep.formula.expression import Expr, walk

PRIME = 2**61 - 1


class Residues:
    def __init__(self) -> None:
        generator = random.Random(0)
        self._unknowns: defaultdict[object, int] = defaultdict(lambda: generator.randrange(PRIME))
        self._known: dict[Expr, int] = {}

    def __getitem__(self, root: Expr) -> int:
        if root in self._known:
            return self._known[root]
        for value in walk([root], known=self._known):
            self._known[value] = self._residue(value, [self._known[arg] for arg in value.args]) % PRIME
        return self._known[root]

    def _residue(self, value: Expr, args: list[int]) -> int:
        match value.op, args:
            case "constant", _ if math.isfinite(value.value):
                decimal = Fraction(repr(value.value))  # as typed, so that 0.3 + 0.7 is 1
                return decimal.numerator * pow(decimal.denominator, -1, PRIME)
            case "neg", [a]:
                return -a
            case "add", [a, b]:
                return a + b
            case "sub", [a, b]:
                return a - b
            case "mul", [a, b]:
                return a * b
            case "div", [a, b] if b:
                return a * pow(b, -1, PRIME)
            case ("exp" | "cos" | "cosh", [0]) | ("sqrt", [1]) | ("pow", [1, _] | [_, 0]):
                return 1
            case "log" | "log2" | "log10", [1]:
                return 0
        return self._unknowns[value.op, value.label, *args]
