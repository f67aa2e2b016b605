"""Checks of single values. Each returns the value in plain Python form, or names the key and the cause."""

import math
import unicodedata
from collections.abc import Collection, Mapping
from contextlib import suppress
from typing import Any

import numpy as np

from sweep.errors import JobError, suggestion
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import Scope, parse


def plain(value: Any) -> Any:
    """A deep copy made of dicts, lists and Python scalars only."""
    if isinstance(value, Mapping):
        return {unicodedata.normalize("NFC", str(key)): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple | range):
        return [plain(item) for item in value]
    return np.asarray(value).tolist() if hasattr(value, "__array__") else value


def shown(value: object) -> str:
    text = repr(value)
    return text if len(text) <= 40 else text[:37] + "..."


def child(key: str, name: str) -> str:
    """The dotted key of an entry, fit for a one-line message."""
    name = name if name.isprintable() and 0 < len(name) <= 40 else shown(name)
    return f"{key}.{name}" if key else name


def table(
    value: object, key: str, allowed: Collection[str] | None = None, required: Collection[str] = ()
) -> dict[str, Any]:
    if not isinstance(value, dict):
        raise JobError(f"{key}: expected a table, got {shown(value)}")
    for name in value:
        if allowed is not None and name not in allowed:
            raise JobError(f"{child(key, name)}: unknown key; {suggestion(name, allowed)}")
    for name in required:
        if name not in value:
            raise JobError(f"{child(key, name)}: missing")
    return value


def computed(value: object, key: str) -> object:
    """The value of a formula of numbers, such as "1 + sqrt(6)". What is no text stays as it is."""
    if not isinstance(value, str):
        return value
    formula = parse(value, key, Scope(parameters=()))
    if formula.names:
        name = min(formula.names)
        hint = "; write exp(1) for e" if name == "e" else ""
        raise JobError(
            f"{key}: expected a number or a formula of numbers, but {shown(value)} uses {name}{hint}"
        )
    return evaluate([formula], {})[0].item()


def _written_out(value: object) -> str:
    """The end of a message about a formula where only a number will do."""
    with suppress(JobError):
        if isinstance(value, str) and isinstance(result := computed(value, ""), float):
            return f"; write {result:.15g}, without quotes"
    return ""


def number(value: object, key: str) -> float:
    if isinstance(value, bool) or not isinstance(value, int | float):
        raise JobError(f"{key}: expected a number, got {shown(value)}{_written_out(value)}")
    if abs(value) > np.finfo(float).max.item() or math.isnan(value):
        raise JobError(f"{key}: expected a finite number, got {shown(value).replace('nan', 'NaN')}")
    return float(value)


def integer(value: object, key: str, least: int, most: int) -> int:
    if isinstance(value, float) and value.is_integer():
        value = int(value)
    if isinstance(value, bool) or not isinstance(value, int):
        raise JobError(f"{key}: expected a whole number, got {shown(value)}{_written_out(value)}")
    if value < least:
        raise JobError(f"{key}: must be at least {least}, got {shown(value)}")
    if value > most:
        raise JobError(f"{key}: {shown(value)} is past the limit of {most:,}")
    return value


def flag(value: object, key: str) -> bool:
    if not isinstance(value, bool):
        raise JobError(f"{key}: expected true or false, got {shown(value)}")
    return value


def text(value: object, key: str) -> str:
    if not isinstance(value, str):
        raise JobError(f"{key}: expected text in quotes, got {shown(value)}")
    return value


def choice(value: object, key: str, options: Collection[str]) -> str:
    if not isinstance(value, str) or value not in options:
        raise JobError(f"{key}: unknown value {shown(value)}; {suggestion(value, options)}")
    return value
