"""Expression graphs. Equal sub-expressions are one object, so shared work is done once."""

from __future__ import annotations

import re
from collections.abc import Container, Iterable, Mapping
from dataclasses import dataclass
from threading import Lock
from weakref import WeakValueDictionary

COMPARISONS = frozenset({"lt", "le", "eq"})
CONDITIONS = COMPARISONS | {"and", "or", "not", "isnan"}
SAMPLERS = frozenset({"normal", "uniform", "poisson", "binomial"})
RANDOM = "[draw]"  # among the names of whatever depends on a sampler, so that it never passes for a constant
KINK = "kink"  # labels a comparison across which the value is known to be continuous


@dataclass(frozen=True, eq=False, repr=False)
class Expr:
    """One operation. Build it with `node`; the operators below also drop zeros and ones."""

    op: str
    args: tuple[Expr, ...]
    label: str  # a symbol's name, a constant's exact hexadecimal value, a draw's number, or KINK
    names: frozenset[str]  # the symbols that it depends on

    @property
    def value(self) -> float:
        return float.fromhex(self.label)

    def __neg__(self) -> Expr:
        return self if self is ZERO else node("neg", self)

    def __add__(self, other: Expr) -> Expr:
        return other if self is ZERO else self if other is ZERO else node("add", self, other)

    def __sub__(self, other: Expr) -> Expr:
        return -other if self is ZERO else self if other is ZERO else node("sub", self, other)

    def __mul__(self, other: Expr) -> Expr:
        if self is ZERO or other is ZERO:
            return ZERO
        return other if self is ONE else self if other is ONE else node("mul", self, other)

    def __truediv__(self, other: Expr) -> Expr:
        return self if self is ZERO or other is ONE else node("div", self, other)


_nodes: WeakValueDictionary[tuple[str, tuple[Expr, ...], str], Expr] = WeakValueDictionary()
_nodes_lock = Lock()


def node(op: str, *args: Expr, label: str = "") -> Expr:
    names = frozenset({label}) if op == "symbol" else frozenset().union(*(arg.names for arg in args))
    if op in SAMPLERS:
        names |= {RANDOM}
    with _nodes_lock:
        return _nodes.setdefault((op, args, label), Expr(op, args, label, names))


def constant(value: float) -> Expr:
    return node("constant", label=float(value).hex())


def symbol(name: str) -> Expr:
    return node("symbol", label=name)


def history_name(variable: str, delay: int) -> str:
    """The symbol for a variable's value some steps ago. It cannot be typed as a parameter's name."""
    return f"{variable}[-{delay}]" if delay else variable


def origin_and_delay(name: str) -> tuple[str, int]:
    """The inverse of `history_name`."""
    match = re.fullmatch(r"(\w+)\[-([0-9]+)\]", name)
    return (match[1], int(match[2])) if match else (name, 0)


ZERO, ONE = constant(0), constant(1)
FALSE, TRUE = node("lt", ONE, ZERO), node("lt", ZERO, ONE)


def where(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return then if then is otherwise else node("where", condition, then, otherwise)


def floored(value: Expr) -> Expr:
    """max(value, 0). At 0 itself the slope is that of `value`: it decides whether 0 attracts."""
    return where(node("lt", value, ZERO, label=KINK), ZERO, value)


def minimum(a: Expr, b: Expr) -> Expr:
    a, b = _leaf_last(a, b)
    return _pick_second(node("le", b, a, label=KINK), a, b)


def maximum(a: Expr, b: Expr) -> Expr:
    a, b = _leaf_last(a, b)
    return floored(a) if b is ZERO else _pick_second(node("le", a, b, label=KINK), a, b)


def _leaf_last(a: Expr, b: Expr) -> tuple[Expr, Expr]:
    """A tie goes to the second argument. Make that the bound, so that a flat top includes its edge."""
    return (b, a) if a.op == "constant" or (not a.args and b.args and a.names - b.names) else (a, b)


def _pick_second(condition: Expr, a: Expr, b: Expr) -> Expr:
    # A NaN fails every comparison, and must not vanish on that account.
    return where(node("or", condition, node("isnan", b)) if b.args else condition, b, a)


def absolute(value: Expr) -> Expr:
    return where(node("lt", value, ZERO, label=KINK), -value, value)


def modulo(value: Expr, modulus: Expr) -> Expr:
    return node("mod", value, modulus, node("floor", value / modulus))


def power(base: Expr, exponent: Expr) -> Expr:
    """Small whole powers become products, which are quicker and as exact."""
    if exponent.op != "constant":
        return node("pow", base, exponent)
    if exponent.value == 0.5:
        return node("sqrt", base)
    if not exponent.value.is_integer() or abs(exponent.value) > 16:
        return node("pow", base, exponent)
    product = ONE
    for bit in f"{abs(int(exponent.value)):b}":
        product = product * product * base if bit == "1" else product * product
    return product if exponent.value >= 0 else ONE / product


def walk(roots: Iterable[Expr], known: Container[Expr] = ()) -> list[Expr]:
    """Every node under the roots, once, each after its arguments. The walk stops short of `known` nodes."""
    ordered: dict[Expr, None] = {}
    stack = [root for root in roots if root not in known][::-1]
    while stack:
        if waiting := [arg for arg in stack[-1].args if arg not in ordered and arg not in known]:
            stack.extend(reversed(waiting))
        else:
            ordered[stack.pop()] = None
    return list(ordered)


def substitute(root: Expr, replacements: Mapping[Expr, Expr]) -> Expr:
    new: dict[Expr, Expr] = {}
    for old in walk([root]):
        new[old] = replacements.get(old) or node(old.op, *(new[arg] for arg in old.args), label=old.label)
    return new[root]
