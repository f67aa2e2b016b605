"""A one-variable map as a set of smooth branches, each valid between its walls."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.program import Parameters, Program, selected, stacked
from sweep.formula import expression as ex
from sweep.formula.derivative import derivative
from sweep.formula.evaluation import NUMPY, Operations, evaluate
from sweep.formula.expression import FALSE, TRUE, Expr
from sweep.formula.zeros import both, either
from sweep.model import Model
from sweep.model.branches import branch_code, cycle_word

TIE = 1e-12  # two sides of a comparison that agree this well are equal, so that the formula decides


def _tied(a: Any, b: Any) -> Any:
    return abs(a - b) <= TIE * np.minimum(abs(a), abs(b))


_WITH_TIES: Operations = {
    **NUMPY,
    "lt": lambda a, b: (a < b) & ~_tied(a, b),
    "le": lambda a, b: (a <= b) | _tied(a, b),
    "floor": lambda a: np.floor(a + TIE * abs(a)),
}


@dataclass(frozen=True, eq=False)
class Wall:
    """One condition of a branch: a sum that may not turn negative."""

    switch: Expr  # the comparison or `floor` that it comes from
    closed: bool  # whether the branch still applies when the sum is 0
    is_border: bool  # whether it depends on the state
    program: Program  # the sum, its slope, and its terms

    def measure(self, x: Any, parameters: Parameters, unit: float) -> tuple[Any, Any]:
        """The clearance at x, and its change over a typical distance, both relative to the size of the terms.

        `unit` is a small but typical state. The size is real, so a complex step passes through it.
        """
        clearance, slope, *terms = self.program(x, parameters)
        rise = slope * (abs(x) + unit)
        size = sum(map(abs, terms), np.where(np.isfinite(rise), abs(rise), 0)) + 1e-300
        return clearance / size, rise / size


class Branch:
    """The map with the outcome of every comparison and `floor` fixed. It stays smooth beyond its walls."""

    def __init__(self, model: Model, outcomes: Mapping[Expr, Expr]) -> None:
        self._model, self._outcomes = model, outcomes
        (self._variable,) = model.variables
        self.formula = self._decided(model.updates[0])
        slope = derivative(self.formula, self._variable)
        self.step = Program([self.formula, slope], self._variable)
        self.jet = Program([self.formula, slope, derivative(slope, self._variable)], self._variable)
        self.code = int(evaluate([self._decided(branch_code(model))], {})[0])

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        return tuple(wall for switch in self._outcomes for wall in self._walls_of(switch))

    @cached_property
    def borders(self) -> tuple[Wall, ...]:
        return tuple(wall for wall in self.walls if wall.is_border)

    @cached_property
    def sensitivities(self) -> dict[str, Program]:
        """The derivative with respect to each parameter that the branch uses."""
        names = self.formula.names - {self._variable}
        return {name: Program([derivative(self.formula, name)], self._variable) for name in names}

    def _walls_of(self, switch: Expr) -> list[Wall]:
        outcome = self._outcomes[switch]
        sides = [self._decided(side) for side in switch.args]
        if switch.op == "floor":
            conditions = [(outcome, sides[0], True), (sides[0], outcome + ex.ONE, False)]
        elif switch.op == "eq":
            conditions = [(sides[0], sides[1], True), (sides[1], sides[0], True)] if outcome is TRUE else []
        elif outcome is TRUE:
            conditions = [(sides[0], sides[1], switch.op == "le")]
        else:
            conditions = [(sides[1], sides[0], switch.op == "lt")]
        walls = []
        for lesser, greater, closed in conditions:
            clearance = greater - lesser
            program = Program(
                [clearance, derivative(clearance, self._variable), *_terms(clearance)], self._variable
            )
            walls.append(Wall(switch, closed, self._model.depends_on_state(clearance), program))
        return walls

    def _decided(self, root: Expr) -> Expr:
        new: dict[Expr, Expr] = {}
        for old in ex.walk([root]):
            new[old] = self._outcomes.get(old) or _folded(old, [new[arg] for arg in old.args])
        return new[root]


def _terms(total: Expr) -> list[Expr]:
    sums = {total}
    for step in reversed(ex.walk([total])):
        if step in sums and step.op in ("add", "sub", "neg"):
            sums = sums - {step} | set(step.args)
    return [step for step in ex.walk([total]) if step in sums]


def _folded(old: Expr, args: list[Expr]) -> Expr:
    """`old` on new arguments, among which every condition is TRUE or FALSE."""
    if old in (TRUE, FALSE):
        return old
    match old.op:
        case "where":
            return args[1] if args[0] is TRUE else args[2]
        case "and":
            return both(*args)
        case "or":
            return either(*args)
        case "not":
            return FALSE if args[0] is TRUE else TRUE
        case "isnan":
            return FALSE
    return ex.node(old.op, *args, label=old.label)


class PiecewiseMap:
    """A model's branches, numbered as they are met."""

    def __init__(self, model: Model) -> None:
        self.model = model
        (self.variable,) = model.variables
        self.step = Program(model.updates, self.variable)
        self.branches: list[Branch] = []
        self._numbers: dict[tuple[float, ...], int] = {}
        self._switches = [step for step in ex.walk(model.updates) if step.op in {*ex.COMPARISONS, "floor"}]
        self._outcomes = Program(self._switches, self.variable, _WITH_TIES)

    def locate(self, x: Floats, parameters: Parameters) -> Array:
        """The number of the branch that applies at each state."""
        outcomes = np.nan_to_num(stacked(self._outcomes(x, parameters), x))
        kinds, places = np.unique(outcomes.T, axis=0, return_inverse=True)
        return np.array([self._number(tuple(kind)) for kind in kinds], int)[places]

    def jet(self, numbers: Array, x: Floats, parameters: Parameters) -> Floats:
        """The value, slope and curvature at each state of the branch with that state's number."""
        result = np.empty((3, len(x)))
        for number in np.flatnonzero(np.bincount(numbers)):
            on = np.flatnonzero(numbers == number)
            rows = self.branches[number].jet(x[on], selected(parameters, on))
            for target, row in zip(result, rows, strict=True):
                target[on] = row
        return result

    def itinerary(self, numbers: Array) -> tuple[Branch, ...]:
        return tuple(self.branches[number] for number in numbers)

    def word(self, itinerary: Sequence[Branch]) -> str:
        return cycle_word(self.model, [branch.code for branch in itinerary])

    def is_seam(self, wall: Wall, parameters: Parameters) -> bool:
        """Whether the wall is only where an angle wraps round, in a map that is continuous on the circle."""
        (update,) = self.model.updates
        modulus = self.model.modulus(update)
        if modulus is None or wall.switch is not update.args[2]:
            return False
        (turn,) = evaluate([modulus], parameters)
        (first,), (last,) = self.step(0 * turn, parameters), self.step(turn * (1 - TIE), parameters)
        return bool(abs(np.sin(np.pi * (last - first) / turn)) < 1e-8)

    def _number(self, outcomes: tuple[float, ...]) -> int:
        if outcomes not in self._numbers:
            fixed = {
                switch: ex.constant(outcome) if switch.op == "floor" else TRUE if outcome else FALSE
                for switch, outcome in zip(self._switches, outcomes, strict=True)
            }
            self._numbers[outcomes] = len(self.branches)
            self.branches.append(Branch(self.model, fixed))
        return self._numbers[outcomes]
