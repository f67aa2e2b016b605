"""Rewrite the differences that rounding would turn into 0 while a species is merely rare.

As typed, 1 - exp(-a*y) is 0 once a*y is below 1e-16. For each sum in a formula:

1. Suppose that something is small: a variable, several variables, or an exponential or its argument.
2. Split each term into its limit, where that is 0, and an increment. The rules for increments are those of
   divided differences (Kahan and Fateman 1999), which subtract no nearly equal numbers.
3. If the limits of the terms, or of two of them, add up to 0 identically, keep just their increments.
4. Some increments overflow or cancel in their turn, far from the limit. These get a `refined` node, which
   takes the rewritten form only where the typed one has cancelled and the two agree. It is no border.

A logarithm is treated like a sum, as log v is log1p(v - 1).
"""

from collections.abc import Container, Iterator, Set
from functools import lru_cache, reduce
from typing import NamedTuple

from sweep.formula.expression import CONDITIONS, ONE, ZERO, Expr, constant, node, walk
from sweep.formula.identities import PRIME, Residues

CANCELLED = 2.0**-6  # a sum below this share of one of its terms has lost six bits
AGREED = 2.0**-24  # in the same unit: above the typed form's rounding, even in a power of 10⁸

_SUMS = frozenset({"add", "sub", "neg"})
_LOGARITHMS = frozenset({"log", "log2", "log10"})
_HALF, _TWO = constant(0.5), constant(2)


class _Term(NamedTuple):
    sign: int
    value: Expr


class _Split(NamedTuple):
    limit: Expr
    increment: Expr
    is_safe: bool = True  # the increment is accurate however large it gets


@lru_cache(maxsize=256)  # every changed copy of a job reads its model again
def without_cancellation(root: Expr, variables: frozenset[str]) -> Expr:
    """An expression equal to `root`, and the very same one where nothing cancels."""
    steps = walk([root])
    whole_sums = {root, *(arg for step in steps if step.op not in _SUMS for arg in step.args)}
    rewriter = _Rewriter(variables)
    new: dict[Expr, Expr] = {}
    for old in steps:
        value = node(old.op, *(new[arg] for arg in old.args), label=old.label)
        if old.op in _SUMS and old in whole_sums:
            value = rewriter.sum(value)
        elif old.op in _LOGARITHMS:
            value = rewriter.logarithm(value)
        new[old] = value
    return new[root]


class _Rewriter:
    def __init__(self, variables: Set[str]) -> None:
        self.variables = variables
        self.residues = Residues()
        # Sums that were searched already. Each stays one term, or a map of many substeps would take minutes.
        self.closed: set[Expr] = set()

    def sum(self, total: Expr) -> Expr:
        terms = _terms(total, self.closed)
        # A formula may mend log(1 + v) by hand, with v - ((1 + v) - 1), which must vanish beside log1p.
        while _Term(1, ONE) in terms and _Term(-1, ONE) in terms:
            terms.remove(_Term(1, ONE))
            terms.remove(_Term(-1, ONE))
            total = _total(terms)
        while found := self.cancelling(terms):
            places, increment, is_safe = found
            group = [terms[place] for place in places]
            typed = _total(group)
            if not is_safe or increment.names != typed.names:  # no parameter may drop out of a model
                increment = _refined(increment, typed, group[0].value)
            terms = [term for place, term in enumerate(terms) if place not in places]
            terms.insert(places[0], _Term(1, increment))
            total = _total(terms)
        if total.op in _SUMS and not _beyond_one(total):
            self.closed.add(total)
        return total

    def logarithm(self, typed: Expr) -> Expr:
        (argument,) = typed.args
        if excess := _beyond_one(argument):
            return node("log1p", excess) * _from_natural(typed.op)
        terms = _terms(argument, ())
        if _Term(1, ONE) in terms:
            terms.remove(_Term(1, ONE))
            excess = _total(terms)
        elif (found := self.cancelling([*terms, _Term(-1, ONE)])) and len(terms) in found[0]:
            excess = found[1] + _total([term for place, term in enumerate(terms) if place not in found[0]])
        else:
            return typed
        return _refined(node("log1p", excess) * _from_natural(typed.op), typed, ONE)

    def cancelling(self, terms: list[_Term]) -> tuple[list[int], Expr, bool] | None:
        """The places of some terms whose limits cancel, their increment, and whether that is safe."""
        steps = walk(term.value for term in terms)
        for supposed in self.suppositions([term.value for term in terms], steps):
            splits = self.splits(steps, supposed)
            parts = [splits.get(value) or _Split(value, ZERO) for _, value in terms]
            limits = {
                place: term.sign * self.residues[part.limit] % PRIME
                for place, (term, part) in enumerate(zip(terms, parts, strict=True))
                if part.limit is not ZERO
            }
            for places in _zero_sums(limits):
                increment = _total([_Term(terms[place].sign, parts[place].increment) for place in places])
                if increment is not ZERO:
                    return places, increment, all(parts[place].is_safe for place in places)
        return None

    def suppositions(self, values: list[Expr], steps: list[Expr]) -> Iterator[dict[Expr, _Split]]:
        """Each splits a few sub-expressions of the terms, from which the splits of the others follow."""
        # The outermost exponentials alone: an inner one changes a term only through those.
        every = {step for step in steps if step.op == "exp"}
        outer = [*values, *(arg for step in walk(values, known=every | self.closed) for arg in step.args)]
        exponentials = dict.fromkeys(step for step in outer if step in every)
        for step in exponentials:
            yield {step: _Split(ONE, node("expm1", step.args[0]))}

        symbols = [step for step in steps if step.op == "symbol"]
        # A sum of parameters alone is computed once, so there any of them is worth a try.
        symbols = [step for step in symbols if step.label in self.variables] or symbols
        absent_from_a_term = (tuple(step for step in symbols if step.label not in v.names) for v in values)
        for small in dict.fromkeys([*zip(symbols), *absent_from_a_term, *zip(exponentials)]):
            yield {step: _Split(ZERO, step) for step in small}

    def splits(self, steps: list[Expr], supposed: dict[Expr, _Split]) -> dict[Expr, _Split]:
        """Of the steps that change with what is supposed to be small."""
        splits = dict(supposed)
        for value in steps:
            if value in splits or value.op in CONDITIONS or splits.keys().isdisjoint(value.args):
                continue
            parts = [splits.get(arg) or _Split(arg, ZERO) for arg in value.args]
            if split := self.split(value, parts):
                splits[value] = split
        return splits

    def split(self, value: Expr, parts: list[_Split]) -> _Split | None:
        """None leaves a value as its own limit, which is always true and merely finds nothing."""
        limits = [part.limit for part in parts]
        if (value.op == "div" and limits[1] is ZERO) or (value.op in _LOGARITHMS and limits[0] is ZERO):
            return None
        limit = node(value.op, *limits, label=value.label)
        residue = self.residues[limit]
        if residue == 0 or (value.op in ("sqrt", "pow") and limits[0] is ZERO):
            return _Split(ZERO, value)
        limit = ONE if residue == 1 else _tidied(limit)
        if rule := _increment(value, limit, parts):
            return _Split(limit, rule[0], rule[1] and all(part.is_safe for part in parts))
        # Such as sin(y) and min(y, T).
        vanishes = any(part.limit is ZERO and part.increment is not ZERO for part in parts)
        return _Split(ZERO, value) if vanishes else None


def _increment(value: Expr, limit: Expr, parts: list[_Split]) -> tuple[Expr, bool] | None:
    """`value` minus its `limit`, from the same of its arguments, and whether this step is safe."""
    match value.op, parts:
        case "neg", [(_, da, _)]:
            return -da, True
        case "add", [(_, da, _), (_, db, _)]:
            return da + db, True
        case "sub", [(_, da, _), (_, db, _)]:
            return da - db, True
        case "mul", [(a, da, _), (_, db, _)]:
            return da * value.args[1] + a * db, ZERO in (da, db)
        case "div", [(_, da, _), (_, db, _)]:
            return (da - limit * db) / value.args[1], db is ZERO
        case "exp", [(a, da, _)]:
            return limit * node("expm1", da), a is ZERO
        case "log" | "log2" | "log10", [(a, da, _)]:
            return node("log1p", da / a) * _from_natural(value.op), False
        case "sqrt", [(_, da, _)]:
            return da / (value + limit), False
        case "pow", [(a, da, _), (_, db, _)]:
            by_base = ZERO if da is ZERO else value.args[1] * node("log1p", da / a)
            return limit * node("expm1", by_base + db * _log(a)), False
        case "cos", [(a, da, _)]:
            return -(_TWO * node("sin", a + _HALF * da) * node("sin", _HALF * da)), a is ZERO
        case "cosh", [(a, da, _)]:
            return _TWO * node("sinh", a + _HALF * da) * node("sinh", _HALF * da), a is ZERO
    return None


def _tidied(value: Expr) -> Expr:
    """Without the zeros and ones that limits leave, so that it can be shared with the typed terms."""
    match value.op, value.args:
        case "add", [a, b]:
            return a + b
        case "sub", [a, b]:
            return a - b
        case "mul", [a, b]:
            return a * b
        case "div", [a, b]:
            return a / b
    return value


def _zero_sums(residues: dict[int, int]) -> Iterator[list[int]]:
    """The places of all of the residues, and of each pair, if they add up to 0."""
    if sum(residues.values()) % PRIME == 0:
        yield list(residues)
    earlier: dict[int, int] = {}
    for place, residue in residues.items():
        if PRIME - residue in earlier:
            yield [earlier[PRIME - residue], place]
        earlier[residue] = place


def _terms(total: Expr, closed: Container[Expr]) -> list[_Term]:
    """A sum that occurs twice is opened once, as named parts could double the terms at every level."""
    terms, opened, stack = [], set(), [_Term(1, total)]
    while stack:
        sign, value = term = stack.pop()
        if value.op not in _SUMS or value in opened or value in closed:
            terms.append(term)
            continue
        opened.add(value)
        stack.append(_Term(sign if value.op == "add" else -sign, value.args[-1]))
        stack.extend(_Term(sign, first) for first in value.args[:-1])
    return terms


def _total(terms: list[_Term]) -> Expr:
    return reduce(
        lambda total, term: total + term.value if term.sign > 0 else total - term.value, terms, ZERO
    )


def _beyond_one(value: Expr) -> Expr | None:
    """u, if the value is written as 1 + u."""
    match value.op, value.args:
        case "add", [a, b] if ONE in (a, b):
            return b if a is ONE else a
        case "sub", [a, b] if a is ONE:
            return -b
    return None


def _log(value: Expr) -> Expr:
    excess = _beyond_one(value)
    return ZERO if value is ONE else node("log1p", excess) if excess else node("log", value)


def _from_natural(logarithm: str) -> Expr:
    return constant({"log": 1, "log2": 1.4426950408889634, "log10": 0.4342944819032518}[logarithm])


def _refined(rewritten: Expr, typed: Expr, term: Expr) -> Expr:
    """The first two arguments are what it picks from, and become slopes in its derivative."""
    return node("refined", rewritten, typed, rewritten, typed, term)
