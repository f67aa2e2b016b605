"""One smooth branch of a map, and the walls between which it applies."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from sweep.bifurcation.batches import Parameters, State
from sweep.bifurcation.operations import ANALYTIC
from sweep.formula import expression as ex
from sweep.formula.derivative import derivative
from sweep.formula.evaluation import Evaluator, evaluate
from sweep.formula.expression import FALSE, TRUE, Expr
from sweep.formula.zeros import both, either
from sweep.model import Model
from sweep.model.branches import branch_code

_NOT_ZERO = 1e-300  # keeps a size that is exactly 0 from making 0/0
_TWO, _THREE = ex.constant(2), ex.constant(3)


@dataclass(frozen=True, eq=False)
class Wall:
    """One condition of a branch: a sum that may not turn negative."""

    switch: Expr  # the comparison or `floor` that it comes from
    closed: bool  # whether the branch still applies when the sum is 0
    is_border: bool  # whether it depends on the state
    evaluator: Evaluator  # the sum, its slope in each variable, and its terms

    def clearance(self, state: State, parameters: Parameters, units: Sequence[float]) -> Any:
        """The sum, relative to the size of its terms. `units` is a small but typical state."""
        total, _, size = self._measured(state, parameters, units)
        return total / size

    def rises(self, state: State, parameters: Parameters, units: Sequence[float]) -> list[Any]:
        """How much the clearance changes over a typical distance in each variable."""
        _, rises, size = self._measured(state, parameters, units)
        return [rise / size for rise in rises]

    def _measured(self, state: State, parameters: Parameters, units: Sequence[float]) -> tuple[Any, Any, Any]:
        total, *rest = self.evaluator(state, parameters)
        rises = [slope * (abs(x) + unit) for slope, x, unit in zip(rest, state, units, strict=False)]
        steepness = sum(map(abs, rises[1:]), abs(rises[0]))
        # The size is real, so a complex step passes through it.
        size = sum(map(abs, rest[len(rises) :]), _finite(steepness))
        return total, rises, size + _NOT_ZERO


class Branch:
    """The map with its clocks and the outcome of every comparison and `floor` fixed.

    It stays smooth beyond its walls. Its evaluators take the state, and then the vectors that they carry.
    """

    def __init__(self, model: Model, variables: Sequence[str], outcomes: Mapping[Expr, Expr]) -> None:
        self._model, self._variables, self._outcomes = model, variables, outcomes
        updates = dict(zip(model.variables, model.updates, strict=True))
        self.formulas = tuple(self._decided(updates[name]) for name in variables)
        self.clocks = {name: np.float64(outcomes[ex.symbol(name)].value) for name in model.clocks}
        self._sensitivities: dict[str, Evaluator] = {}

    @cached_property
    def code(self) -> int:
        return int(evaluate([self._decided(branch_code(self._model))], {})[0])

    @cached_property
    def step(self) -> Evaluator:
        return self._evaluator(self.formulas)

    @cached_property
    def linearised_step(self) -> Evaluator:
        """The next state, and the Jacobian times a matrix; both matrices row by row."""
        matrix = [self._vector(f"matrix {name}") for name in self._variables]
        product = [
            sum((entry * slope for entry, slope in zip(column, slopes, strict=True)), ex.ZERO)
            for slopes in self._jacobian
            for column in zip(*matrix, strict=True)
        ]
        return self._evaluator([*self.formulas, *product], *matrix)

    def sensitivity(self, parameter: str) -> Evaluator:
        """The next state's derivative with respect to a parameter, from this state's."""
        if parameter not in self._sensitivities:
            sensitivity = self._vector("sensitivity")
            carried = [sum(map(Expr.__mul__, slopes, sensitivity), ex.ZERO) for slopes in self._jacobian]
            added = [derivative(formula, parameter) for formula in self.formulas]
            self._sensitivities[parameter] = self._evaluator(
                list(map(Expr.__add__, carried, added)), sensitivity
            )
        return self._sensitivities[parameter]

    @cached_property
    def third_order_step(self) -> Evaluator:
        """The first three derivatives of the image of a curve of states, from those of the curve."""
        time, vectors = ex.symbol("curve time"), [self._vector(f"order {order}") for order in (1, 2, 3)]
        curve = {
            ex.symbol(name): ex.symbol(name) + time * (a + time / _TWO * (b + time / _THREE * c))
            for name, a, b, c in zip(self._variables, *vectors, strict=True)
        }
        order, derivatives = [ex.substitute(formula, curve) for formula in self.formulas], []
        for _ in vectors:
            order = [derivative(formula, time.label) for formula in order]
            derivatives += order
        return self._evaluator([ex.substitute(each, {time: ex.ZERO}) for each in derivatives], *vectors)

    @cached_property
    def jet(self) -> Evaluator:
        """Of one variable: the value, the slope and the curvature."""
        ((slope,),) = self._jacobian
        return self._evaluator([*self.formulas, slope, derivative(slope, *self._variables)])

    @cached_property
    def walls(self) -> tuple[Wall, ...]:
        return tuple(wall for switch in self._outcomes if switch.args for wall in self._walls_of(switch))

    @cached_property
    def borders(self) -> tuple[Wall, ...]:
        return tuple(wall for wall in self.walls if wall.is_border)

    @cached_property
    def _jacobian(self) -> list[list[Expr]]:
        return [[derivative(formula, name) for name in self._variables] for formula in self.formulas]

    def _vector(self, name: str) -> list[Expr]:
        """A symbol for each variable. With its space, no formula can use the name."""
        return [ex.symbol(f"{name} {variable}") for variable in self._variables]

    def _evaluator(self, roots: Sequence[Expr], *vectors: Sequence[Expr]) -> Evaluator:
        carried = [entry.label for vector in vectors for entry in vector]
        return Evaluator(roots, [*self._variables, *carried], ANALYTIC)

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
            total = greater - lesser
            slopes = [derivative(total, name) for name in self._variables]
            evaluator = self._evaluator([total, *slopes, *_terms(total)])
            walls.append(Wall(switch, closed, self._model.depends_on_state(total), evaluator))
        return walls

    def _decided(self, root: Expr) -> Expr:
        new: dict[Expr, Expr] = {}
        for old in ex.walk([root]):
            new[old] = self._outcomes.get(old) or _folded(old, [new[arg] for arg in old.args])
        return new[root]


def _finite(size: Any) -> Any:
    """With 0 for infinity and NaN, as a root's slope is at 0. On a scalar, `np.where` is slow."""
    if isinstance(size, float):
        return size if size < np.inf else 0.0
    return np.where(size < np.inf, size, 0)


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
