"""The [parameters] table: fixed values and axes."""

import math
from collections.abc import Mapping, Sequence
from itertools import permutations

import numpy as np

from sweep.arrays import Floats
from sweep.errors import JobError, closest
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import parse
from sweep.job import fields

MAX_AXES = 3
MAX_AXIS_LENGTH = 2**24
_LANDS = 1e-6  # of a step: nearer than this to the stop is rounding, as in 0.3/0.1 = 2.9999999999999996
_IF_NO_PARAMETER = {
    "e": "for Euler's number, write exp(1)",
    **{name: f'if {name} counts the steps, add time = "{name}" to [model]' for name in "nt"},
}


def _value(given: object, key: str) -> float:
    return fields.number(fields.computed(given, key), key)


def read_range(value: object, key: str) -> Floats:
    table = fields.table(value, key, ("start", "stop", "num", "step", "log"), required=("start", "stop"))
    start, stop = (_value(table[end], f"{key}.{end}") for end in ("start", "stop"))
    is_log = fields.flag(table.get("log", False), f"{key}.log")
    if "step" in table:
        if "num" in table:
            raise JobError(f"{key}: give either num or step, not both")
        if is_log:
            raise JobError(f"{key}.step: with log = true the steps differ in size; give num instead")
        return _stepped(start, stop, _value(table["step"], f"{key}.step"), key)
    if "num" not in table:
        raise JobError(f"{key}.num: missing; give the number of values, or else a step")
    if table["num"] == 0:
        raise JobError(f"{key}.num: the axis is empty; it needs at least 1 value")
    num = fields.integer(fields.computed(table["num"], f"{key}.num"), f"{key}.num", 1, MAX_AXIS_LENGTH)
    if is_log:
        if np.sign(start) * np.sign(stop) <= 0:
            raise JobError(f"{key}: with log = true, start and stop must have the same sign and not be 0")
        return np.geomspace(start, stop, num)
    fields.number(stop - start, f"{key} (stop - start)")
    return np.linspace(start, stop, num)


def _stepped(start: float, stop: float, step: float, key: str) -> Floats:
    """Up to `stop`, which is included if a step lands on it. The values are then those that `num` gives."""
    if step == 0 or (step < 0 and start < stop):
        raise JobError(f"{key}.step: a step of {step:g} never leads from {start:g} to {stop:g}")
    steps = abs((stop - start) / step)
    if steps + _LANDS >= MAX_AXIS_LENGTH:
        raise JobError(f"{key}.step: {steps + 1:.3g} values are past the limit of {MAX_AXIS_LENGTH:,}")
    whole = math.floor(steps + _LANDS)
    last = stop if steps - whole < _LANDS else start + whole * math.copysign(step, stop - start)
    return np.linspace(start, last, whole + 1)


def read_parameters(table: Mapping[str, object]) -> tuple[dict[str, float], dict[str, Floats]]:
    """The fixed values, and the axes in the order given."""
    fixed, axes = {}, {}
    for name, value in table.items():
        key = fields.child("parameters", name)
        if isinstance(value, dict | list):
            axes[name] = _read_axis(value, key)
        else:
            fixed[name] = _value(value, key)
    if len(axes) > MAX_AXES:
        raise JobError(f"parameters: {len(axes)} axes ({', '.join(axes)}); the limit is {MAX_AXES}")
    return fixed, axes


def _read_axis(value: dict[str, object] | list[object], key: str) -> Floats:
    if isinstance(value, dict):
        values = read_range(value, key)
    elif value:
        values = np.array([_value(item, key) for item in value])
    else:
        raise JobError(f"{key}: the axis is empty; it needs at least 1 value")
    ordered = np.sort(values)
    if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        raise JobError(f"{key}: the value {repeated[0]:g} occurs more than once")
    values.flags.writeable = False
    return values


def check_names(given: Sequence[str], needed: Sequence[str], variables: Sequence[str]) -> None:
    missing = [name for name in needed if name not in given]
    for name in missing:
        if factors := _factors(name, [*given, *variables]):
            raise JobError(f"parameters.{name}: missing; if it is a product, write {'*'.join(factors)}")
    for name in given:
        key = fields.child("parameters", name)
        if name in variables:
            raise JobError(f"{key}: {name} is a state variable; give its starts under [initial]")
        if name not in needed:
            match = closest(name, missing) or closest(name, needed)
            advice = (
                f"did you mean {match!r}?" if match else f"its parameters are {', '.join(needed) or 'none'}"
            )
            raise JobError(f"{key}: unused, as the model has no such parameter; {advice}")
    if missing:
        hint = next((f"; {_IF_NO_PARAMETER[name]}" for name in missing if name in _IF_NO_PARAMETER), "")
        raise JobError(
            f"parameters.{missing[0]}: missing; the model needs a value for {', '.join(missing)}{hint}"
        )


def _factors(name: str, known: Sequence[str]) -> list[str] | None:
    """Two or three different known names that spell `name` when run together, as r and x do rx."""
    parts = [part for part in known if part in name]
    products = (*permutations(parts, 2), *permutations(parts, 3))
    return next((list(factors) for factors in products if "".join(factors) == name), None)


def check_domain(conditions: Sequence[str], fixed: Mapping[str, float], axes: Mapping[str, Floats]) -> None:
    # Every domain is convex, so it holds on the whole grid if it holds at the corners.
    corners = np.meshgrid(*([axis.min(), axis.max()] for axis in axes.values()), indexing="ij")
    values = {**fixed, **dict(zip(axes, corners, strict=True))}
    for text in conditions:
        condition = parse(text, "domain")
        (holds,) = evaluate([condition], values)
        if not holds.all():
            names = sorted(condition.names)
            found = (
                f"{name} = {np.broadcast_to(values[name], holds.shape)[holds == 0][0]:g}" for name in names
            )
            raise JobError(f"parameters.{names[0]}: the model needs {text}, but {' and '.join(found)}")
