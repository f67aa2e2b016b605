"""The [initial] table: where the orbits of each cell start."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from graphlib import CycleError, TopologicalSorter

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.errors import JobError, suggestion
from sweep.formula.evaluation import NUMPY, Operations, evaluate
from sweep.formula.expression import Expr, constant, symbol
from sweep.formula.parser import Scope, parse
from sweep.job import fields
from sweep.job.parameters import MAX_AXIS_LENGTH, read_range
from sweep.model import Model
from sweep.model.roles import HIDDEN_CLOCK

Parameters = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Listed:
    """Numbers and formulas of the parameters and of other variables' starts."""

    numbers: Floats  # NaN where a formula stands
    formulas: Mapping[int, Expr]

    def __len__(self) -> int:
        return len(self.numbers)

    @property
    def expressions(self) -> list[Expr]:
        return list(self.formulas.values())

    def at(self, places: Array, cells: Array, known: Parameters, operations: Operations) -> Floats:
        values = self.numbers[places]
        for place, result in zip(self.formulas, evaluate(self.expressions, known, operations), strict=True):
            values = np.where(places == place, result, values)
        return values

    def values(self, places: Array, cells: Array, parameters: Parameters, operations: Operations) -> Floats:
        alone = Starts({"x": self}, ("x",), ("x",))
        return np.asarray(alone.values(places, cells, parameters, operations)[0])


@dataclass(frozen=True)
class Drawn:
    """Uniform draws that depend on the seed, the cell and the variable, and not on the tiling."""

    low: Expr
    high: Expr
    num: int
    seed: int
    variable: int

    def __len__(self) -> int:
        return self.num

    @property
    def expressions(self) -> list[Expr]:
        return [self.low, self.high]

    def at(self, places: Array, cells: Array, known: Parameters, operations: Operations) -> Floats:
        bits = np.full((*cells.shape, 1), self.seed, np.uint64)
        for counter in (np.array([self.variable]), cells[..., None], places):
            bits = _splitmix(_splitmix(bits) + counter.astype(np.uint64))
        shares = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
        low, high = evaluate(self.expressions, known, operations)
        return np.asarray(low + (high - low) * shares)


def _splitmix(bits: Array) -> Array:
    bits = bits + np.uint64(0x9E3779B97F4A7C15)
    for shift, factor in ((30, 0xBF58476D1CE4E5B9), (27, 0x94D049BB133111EB)):
        bits = (bits ^ (bits >> np.uint64(shift))) * np.uint64(factor)
    return np.asarray(bits ^ (bits >> np.uint64(31)))


@dataclass(frozen=True)
class Starts:
    """Every combination of the variables' values, the last variable changing fastest."""

    by_variable: Mapping[str, Listed | Drawn]
    order: tuple[str, ...]  # each variable after those whose starts it uses
    reported: tuple[str, ...]

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(choices) for choices in self.by_variable.values())

    def __len__(self) -> int:
        return math.prod(self.shape)

    def values(
        self, starts: Array, cells: Array, parameters: Parameters, operations: Operations = NUMPY
    ) -> Floats:
        """States of shape (variable, *cells.shape, start), for cells given by their flat grid index."""
        states = np.empty((len(self.by_variable), *cells.shape, len(starts)))
        for place, values in enumerate(self.compact(starts, cells, parameters, operations)):
            states[place] = values
        return states

    def compact(
        self, starts: Array, cells: Array, parameters: Parameters, operations: Operations = NUMPY
    ) -> list[Floats]:
        """As `values`, but an array for each variable that merely broadcasts to (*cells.shape, start)."""
        return self.at(np.unravel_index(starts, self.shape), cells, parameters, operations)

    def at(
        self, places: Sequence[Array], cells: Array, parameters: Parameters, operations: Operations = NUMPY
    ) -> list[Floats]:
        """As `compact`, for starts given by their place among each variable's own values."""
        known = {name: np.asarray(value, float)[..., None] for name, value in parameters.items()}
        place_of = dict(zip(self.by_variable, places, strict=True))
        for variable in self.order:
            known[variable] = self.by_variable[variable].at(place_of[variable], cells, known, operations)
        return [known[variable] for variable in self.by_variable]

    def constants(self) -> dict[str, Floats]:
        """Each reported variable's value in each start; NaN where it comes from a formula or a draw."""
        places = np.unravel_index(np.arange(len(self)), self.shape)
        return {
            variable: choices.numbers[place] if isinstance(choices, Listed) else np.full(len(self), np.nan)
            for (variable, choices), place in zip(self.by_variable.items(), places, strict=True)
            if variable in self.reported
        }


def read_starts(table: Mapping[str, object], model: Model, parameters: Mapping[str, object]) -> Starts:
    variables = [name for name in model.variables if name != HIDDEN_CLOCK]
    scope = Scope(variables=variables, parameters=list(parameters))
    by_variable: dict[str, Listed | Drawn] = {}
    for index, (variable, origin) in enumerate(zip(model.variables, model.origins, strict=True)):
        if variable == HIDDEN_CLOCK:
            by_variable[variable] = Listed(np.zeros(1), {})
        elif variable in table:
            by_variable[variable] = _read_choices(table[variable], f"initial.{variable}", index, scope)
        elif origin != index:
            by_variable[variable] = Listed(np.full(1, np.nan), {0: symbol(model.variables[origin])})
        else:
            raise JobError(f"initial.{variable}: missing; only catalogue models bring their own starts")
    starts = Starts(by_variable, _in_order_of_use(by_variable), model.reported)
    if (count := math.prod(starts.shape)) > MAX_AXIS_LENGTH:
        raise JobError(f"initial: {count:,} starts are past the limit of {MAX_AXIS_LENGTH:,}")
    return starts


def _in_order_of_use(by_variable: Mapping[str, Listed | Drawn]) -> tuple[str, ...]:
    uses = {
        variable: [name for name in by_variable if any(name in part.names for part in choices.expressions)]
        for variable, choices in by_variable.items()
    }
    try:
        return tuple(TopologicalSorter(uses).static_order())
    except CycleError as error:
        circle = error.args[1][::-1]
        raise JobError(
            f"initial.{circle[0]}: a start cannot depend on itself: {' uses '.join(circle)}"
        ) from None


def _read_choices(value: object, key: str, variable: int, scope: Scope) -> Listed | Drawn:
    if isinstance(value, dict) and value.keys() & {"low", "high", "seed"}:
        fields.table(value, key, ("low", "high", "num", "seed"), required=("low", "high"))
        low, high = (_read_formula(value[end], f"{key}.{end}", scope) for end in ("low", "high"))
        if low.op == high.op == "constant" and low.value > high.value:
            raise JobError(f"{key}: low is above high")
        num = fields.integer(value.get("num", 1), f"{key}.num", 1, MAX_AXIS_LENGTH)
        return Drawn(
            low, high, num, fields.integer(value.get("seed", 0), f"{key}.seed", 0, 2**63 - 1), variable
        )
    if isinstance(value, dict):
        return Listed(read_range(value, key), {})
    items = value if isinstance(value, list) else [value]
    if not items:
        raise JobError(f"{key}: the list is empty; it needs at least 1 start")
    numbers, formulas = np.full(len(items), np.nan), {}
    for place, item in enumerate(items):
        if not isinstance(item, str):
            numbers[place] = fields.number(item, key)
        elif (formula := _read_formula(item, key, scope)).op == "constant":
            numbers[place] = formula.value
        else:
            formulas[place] = formula
    return Listed(numbers, formulas)


def _read_formula(value: object, key: str, scope: Scope) -> Expr:
    known = [*(scope.parameters or ()), *scope.variables]
    formula = parse(value, key, scope) if isinstance(value, str) else constant(fields.number(value, key))
    for name in sorted(formula.names.difference(known)):
        raise JobError(f"{key}: {name!r} is not a parameter or a variable; {suggestion(name, known)}")
    return formula


def check_starts(
    starts: Starts, model: Model, fixed: Mapping[str, float], axes: Mapping[str, Floats]
) -> None:
    """Look for starts that are not finite, or are negative stocks, on a thinned grid that keeps the edges."""
    thinned = (axis[np.linspace(0, len(axis) - 1, min(len(axis), 33)).astype(int)] for axis in axes.values())
    grid = dict(zip(axes, np.meshgrid(*thinned, indexing="ij"), strict=True))
    # A start that others use is tried at some of its values too.
    some = np.unique(np.linspace(0, len(starts) - 1, 9).astype(int))
    states = starts.compact(some, np.zeros((), int), {**fixed, **grid})
    known = {name: values[..., None] for name, values in grid.items()}
    known |= dict(zip(starts.by_variable, states, strict=True))
    for variable in starts.order:
        choices = starts.by_variable[variable]
        formulas = choices.expressions
        results = evaluate(formulas, {**fixed, **known})
        if not all(np.isfinite(result).all() for result in results):
            raise JobError(f"initial.{variable}: a formula is NaN or infinite on part of the grid")
        if isinstance(choices, Listed):
            results.append(choices.numbers)
        # A formula may dip below 0 on part of the grid; there the floor applies, as it does to any stock.
        always_negative = any((result < 0).all() for result in results[: len(formulas)])
        if model.growth and (
            always_negative or any((result < 0).any() for result in results[len(formulas) :])
        ):
            raise JobError(f"initial.{variable}: a stock cannot be negative")
