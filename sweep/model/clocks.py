"""Seasons as a variable that counts the steps: the hidden one, and those that a job makes by hand."""

import math
from collections.abc import Mapping, Sequence
from itertools import groupby

from sweep.formula import expression as ex
from sweep.formula.evaluation import evaluate
from sweep.formula.expression import Expr
from sweep.formula.tokens import is_name
from sweep.model.roles import HIDDEN_CLOCK

TIME = ex.symbol("[time]")  # stands for the job's step counter until the season is known
_CLOCK = ex.symbol(HIDDEN_CLOCK)


class Calendar:
    """The hidden clock that `time` and `seasonal(...)` in some expressions need."""

    def __init__(self, roots: Sequence[Expr], stated_season: int | None) -> None:
        steps = ex.walk(roots)
        self._time_repeats = stated_season or (0 if TIME in steps else 1)
        lengths = (len(step.args) for step in steps if step.op == "seasonal")
        self.season = math.lcm(self._time_repeats, *lengths)  # 0 if it never repeats

    @property
    def tick(self) -> Expr:
        """The clock's update."""
        later = _CLOCK + ex.ONE
        return (
            ex.where(ex.node("lt", later, ex.constant(self.season)), later, ex.ZERO) if self.season else later
        )

    def expand(self, root: Expr) -> Expr:
        new = {TIME: self._phase(self._time_repeats)}
        for old in ex.walk([root], known=new):
            args = [new[arg] for arg in old.args]
            new[old] = (
                self._in_turn(args) if old.op == "seasonal" else ex.node(old.op, *args, label=old.label)
            )
        return new[root]

    def _phase(self, period: int) -> Expr:
        if period == 1:
            return ex.ZERO
        return _CLOCK if period == self.season else ex.modulo(_CLOCK, ex.constant(period))

    def _in_turn(self, values: list[Expr]) -> Expr:
        phase, result, begins = self._phase(len(values)), values[-1], len(values)
        for value, run in groupby(reversed(values)):
            result = ex.where(ex.node("lt", phase, ex.constant(begins)), value, result)
            begins -= len(list(run))
        return result


def counters(updates: Mapping[str, Expr]) -> dict[str, int]:
    """The job's variables that only count steps, with their seasons: 0 if never repeating, 1 if not known.

    Something must be left to measure, so a map of counters alone has none.
    """
    own_variables = [name for name in updates if is_name(name)]
    seasons = {}
    for name in own_variables:
        own, update = ex.symbol(name), updates[name]
        if update is own or update.names & {*updates, ex.RANDOM} != {name}:
            continue
        is_forcing = any(name in other.names for key, other in updates.items() if key != name)
        if (stride := _stride(update, own)) and (is_forcing or _whole(stride)):
            seasons[name] = 0
        elif _counts(update, own):
            seasons[name] = _season(update, own)
    return seasons if len(seasons) < len(own_variables) else {}


def _counts(update: Expr, own: Expr) -> bool:
    """Whether the update only adds whole numbers, changes sign, wraps round, or resets to a whole number."""
    counts = {own}
    for step in ex.walk([update]):
        match step.op, step.args:
            case "add" | "sub", [a, b] if not (a.names and b.names):
                parts = [a, b]
            case "neg", [a]:
                parts = [a]
            case "mod", [a, modulus, _] if own.label not in modulus.names:
                parts = [a]
            case "where", [_, a, b]:
                parts = [a, b]
            case _:
                continue
        if all(part in counts or _whole(part) is not None for part in parts):
            counts.add(step)
    return update in counts


def _season(update: Expr, own: Expr) -> int:
    """Of mod(k + 1, m) and mod(k, m) + 1. That of another counter may depend on its start."""
    for wrap in ex.walk([update]):
        if wrap.op == "mod" and (modulus := _whole(wrap.args[1])):
            stride = _stride(ex.substitute(update, {wrap: wrap.args[0]}), own)
            if stride and (whole := _whole(stride)):
                return abs(modulus) // math.gcd(modulus, whole)
    return 1


def _stride(update: Expr, own: Expr) -> Expr | None:
    """c, if the update is k + c or k - c."""
    if (update.op == "add" and own in update.args) or (update.op == "sub" and update.args[0] is own):
        other = update.args[update.args[0] is own]
        return None if own.label in other.names else other
    return None


def _whole(value: Expr) -> int | None:
    number = math.nan if value.names else float(evaluate([value], {})[0])
    return int(number) if number.is_integer() else None
