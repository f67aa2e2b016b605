"""The [parameters] table: fixed values and axes."""

from collections.abc import Mapping, Sequence

import numpy as np

from sweep.arrays import Floats
from sweep.errors import JobError, closest
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import parse
from sweep.job import fields

MAX_AXES = 3
MAX_AXIS_LENGTH = 2**24


def read_range(value: object, key: str) -> Floats:
    table = fields.table(value, key, ("start", "stop", "num", "log"), required=("start", "stop", "num"))
    start, stop = (fields.number(table[end], f"{key}.{end}") for end in ("start", "stop"))
    if table["num"] == 0:
        raise JobError(f"{key}.num: the axis is empty; it needs at least 1 value")
    num = fields.integer(table["num"], f"{key}.num", 1, MAX_AXIS_LENGTH)
    if fields.flag(table.get("log", False), f"{key}.log"):
        if np.sign(start) * np.sign(stop) <= 0:
            raise JobError(f"{key}: with log = true, start and stop must have the same sign and not be 0")
        return np.geomspace(start, stop, num)
    fields.number(stop - start, f"{key} (stop - start)")
    return np.linspace(start, stop, num)


def read_parameters(table: Mapping[str, object]) -> tuple[dict[str, float], dict[str, Floats]]:
    """The fixed values, and the axes in the order given."""
    fixed, axes = {}, {}
    for name, value in table.items():
        key = fields.child("parameters", name)
        if isinstance(value, dict | list):
            axes[name] = _read_axis(value, key)
        else:
            fixed[name] = fields.number(value, key)
    if len(axes) > MAX_AXES:
        raise JobError(f"parameters: {len(axes)} axes ({', '.join(axes)}); the limit is {MAX_AXES}")
    return fixed, axes


def _read_axis(value: dict[str, object] | list[object], key: str) -> Floats:
    if isinstance(value, dict):
        values = read_range(value, key)
    elif value:
        values = np.array([fields.number(item, key) for item in value])
    else:
        raise JobError(f"{key}: the axis is empty; it needs at least 1 value")
    ordered = np.sort(values)
    if (repeated := ordered[1:][ordered[1:] == ordered[:-1]]).size:
        raise JobError(f"{key}: the value {repeated[0]:g} occurs more than once")
    values.flags.writeable = False
    return values


def check_names(given: Sequence[str], needed: Sequence[str], variables: Sequence[str]) -> None:
    missing = [name for name in needed if name not in given]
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
        raise JobError(f"parameters.{missing[0]}: missing; the model needs a value for {', '.join(missing)}")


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
