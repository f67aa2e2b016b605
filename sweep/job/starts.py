"""The [initial] table: where the orbits of each cell start."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.errors import JobError, suggestion
from sweep.formula.evaluation import NUMPY, Operations, evaluate
from sweep.formula.expression import Expr, constant
from sweep.formula.parser import parse
from sweep.job import fields
from sweep.job.parameters import MAX_AXIS_LENGTH, read_range
from sweep.model import Model

Parameters = Mapping[str, ArrayLike]


@dataclass(frozen=True)
class Listed:
    """Numbers and formulas of the parameters."""

    numbers: Floats  # NaN where a formula stands
    formulas: Mapping[int, Expr]

    def __len__(self) -> int:
        return len(self.numbers)

    def values(self, places: Array, cells: Array, parameters: Parameters, operations: Operations) -> Floats:
        values = np.empty((*cells.shape, len(places)))
        values[...] = self.numbers[places]
        results = evaluate(list(self.formulas.values()), parameters, operations)
        for place, result in zip(self.formulas, results, strict=True):
            for column in np.flatnonzero(places == place):
                values[..., column] = result
        return values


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

    def values(self, places: Array, cells: Array, parameters: Parameters, operations: Operations) -> Floats:
        bits = np.full((*cells.shape, 1), self.seed, np.uint64)
        for counter in (np.array([self.variable]), cells[..., None], places):
            bits = _splitmix(_splitmix(bits) + counter.astype(np.uint64))
        shares = ((bits >> np.uint64(12)) + 0.5) * 2.0**-52
        low, high = (bound[..., None] for bound in evaluate([self.low, self.high], parameters, operations))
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

    @property
    def shape(self) -> tuple[int, ...]:
        return tuple(len(choices) for choices in self.by_variable.values())

    def __len__(self) -> int:
        return math.prod(self.shape)

    def values(
        self, starts: Array, cells: Array, parameters: Parameters, operations: Operations = NUMPY
    ) -> Floats:
        """States of shape (variable, *cells.shape, start), for cells given by their flat grid index."""
        places = np.unravel_index(starts, self.shape)
        pairs = zip(self.by_variable.values(), places, strict=True)
        return np.stack([choices.values(place, cells, parameters, operations) for choices, place in pairs])

    def constants(self) -> dict[str, Floats]:
        """Each variable's value in each start; NaN where it comes from a formula or a draw."""
        places = np.unravel_index(np.arange(len(self)), self.shape)
        return {
            variable: choices.numbers[place] if isinstance(choices, Listed) else np.full(len(self), np.nan)
            for (variable, choices), place in zip(self.by_variable.items(), places, strict=True)
        }


def read_starts(table: Mapping[str, object], model: Model, parameters: Mapping[str, object]) -> Starts:
    by_variable = {}
    for index, variable in enumerate(model.variables):
        if variable not in table:
            raise JobError(f"initial.{variable}: missing; only catalogue models bring their own starts")
        by_variable[variable] = _read_choices(table[variable], f"initial.{variable}", index, parameters)
    starts = Starts(by_variable)
    if (count := math.prod(starts.shape)) > MAX_AXIS_LENGTH:
        raise JobError(f"initial: {count:,} starts are past the limit of {MAX_AXIS_LENGTH:,}")
    return starts


def _read_choices(value: object, key: str, variable: int, parameters: Mapping[str, object]) -> Listed | Drawn:
    if isinstance(value, dict) and value.keys() & {"low", "high", "seed"}:
        fields.table(value, key, ("low", "high", "num", "seed"), required=("low", "high"))
        low, high = (_read_formula(value[end], f"{key}.{end}", parameters) for end in ("low", "high"))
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
        elif (formula := _read_formula(item, key, parameters)).op == "constant":
            numbers[place] = formula.value
        else:
            formulas[place] = formula
    return Listed(numbers, formulas)


def _read_formula(value: object, key: str, parameters: Mapping[str, object]) -> Expr:
    formula = parse(value, key) if isinstance(value, str) else constant(fields.number(value, key))
    for name in sorted(formula.names - parameters.keys()):
        raise JobError(f"{key}: {name!r} is not a parameter; {suggestion(name, parameters)}")
    return formula


def check_starts(
    starts: Starts, model: Model, fixed: Mapping[str, float], axes: Mapping[str, Floats]
) -> None:
    """Look for starts that are not finite, or are negative stocks, on a thinned grid that keeps the edges."""
    thinned = (axis[np.linspace(0, len(axis) - 1, min(len(axis), 33)).astype(int)] for axis in axes.values())
    grid = dict(zip(axes, np.meshgrid(*thinned, indexing="ij"), strict=True))
    for variable, choices in starts.by_variable.items():
        formulas = [choices.low, choices.high] if isinstance(choices, Drawn) else [*choices.formulas.values()]
        results = evaluate(formulas, {**fixed, **grid})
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
