"""Seasons as a variable that counts the steps: the hidden one, and those that a job makes by hand."""

import math
from collections.abc import Mapping, Sequence
from fractions import Fraction
from itertools import groupby
from typing import NamedTuple

from sweep.formula import expression as ex
from sweep.formula.evaluation import evaluate
from sweep.formula.expression import Expr
from sweep.formula.tokens import is_name
from sweep.model.roles import HIDDEN_CLOCK

TIME = ex.symbol("[time]")  # stands for the job's step counter until the season is known
_CLOCK = ex.symbol(HIDDEN_CLOCK)
_MOST_PHASES = 4096  # of a phase that counts as repeating; an irrational one is never this near a fraction
_RATIONAL = 1e-14  # the rounding in 2*pi/12 and the like
_TICKS = 2**36  # between two phases, so that a start moves by next to nothing when it is put on a tick


class Clock(NamedTuple):
    update: Expr
    season: int  # 0 if it never repeats, and 1 if that is not known


class Calendar:
    """The hidden clock that `time` and `seasonal(...)` in some expressions need."""

    def __init__(self, roots: Sequence[Expr], stated_season: int | None) -> None:
        steps = ex.walk(roots)
        self._time_repeats = stated_season or (0 if TIME in steps else 1)
        lengths = (len(step.args) for step in steps if step.op == "seasonal")
        self.season = math.lcm(self._time_repeats, *lengths)  # 0 if it never repeats

    @property
    def clock(self) -> Clock:
        later = _CLOCK + ex.ONE
        wrapped = ex.where(ex.node("lt", later, ex.constant(self.season)), later, ex.ZERO)
        return Clock(wrapped if self.season else later, self.season)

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


def counters(updates: Mapping[str, Expr]) -> dict[str, Clock]:
    """The job's variables that only count steps.

    Something must be left to measure, so a map of counters alone has none.
    """
    own_variables = [name for name in updates if is_name(name)]
    clocks = {}
    for name in own_variables:
        own, update = ex.symbol(name), updates[name]
        if update is own or update.names & {*updates, HIDDEN_CLOCK, ex.RANDOM} != {name}:
            continue
        is_forcing = any(name in other.names for key, other in updates.items() if key != name)
        if (stride := _stride(update, own)) and (is_forcing or _whole(stride)):
            clocks[name] = Clock(update, 0)
        elif _counts(update, own):
            clocks[name] = Clock(update, _season(update, own))
        elif is_forcing and (phase := _repeating_phase(update, own)):
            clocks[name] = phase
    return clocks if len(clocks) < len(own_variables) else {}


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


def _repeating_phase(update: Expr, own: Expr) -> Clock | None:
    """Such as mod(p + 1/12, 1). Rounding would keep it from ever repeating, so it moves by whole ticks."""
    if update.op != "mod" or update.names != own.names or update.args[0].op != "add":
        return None
    if not (stride := _stride(update.args[0], own)) or update.args[1].names:
        return None
    turns, full_turn = map(float, evaluate([stride / update.args[1], update.args[1]], {}))
    if not math.isfinite(turns):
        return None
    share = Fraction(turns).limit_denominator(_MOST_PHASES)
    if not math.isclose(turns, share, rel_tol=_RATIONAL):
        return None
    per_turn, per_step = share.denominator * _TICKS, share.numerator % share.denominator * _TICKS
    tick = ex.constant(full_turn / per_turn)
    ticks = ex.node("floor", own / tick + ex.constant(0.5)) + ex.constant(per_step)
    return Clock(ex.modulo(ticks, ex.constant(per_turn)) * tick, share.denominator)


def _stride(update: Expr, own: Expr) -> Expr | None:
    """c, if the update is k + c or k - c."""
    if (update.op == "add" and own in update.args) or (update.op == "sub" and update.args[0] is own):
        other = update.args[update.args[0] is own]
        return None if own.label in other.names else other
    return None


def _whole(value: Expr) -> int | None:
    number = math.nan if value.names else float(evaluate([value], {})[0])
    return int(number) if number.is_integer() else None
