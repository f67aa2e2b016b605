"""Expression graphs as branch-free C++. No text of the user's gets in: names are numbered."""

import math
from collections.abc import Iterable, Mapping, Sequence

from sweep.formula.cancellation import AGREED, CANCELLED
from sweep.formula.expression import CONDITIONS, RANDOM, SAMPLERS, Expr, symbol, walk

_TEMPLATES = {
    "neg": "-{}",
    "add": "{} + {}",
    "sub": "{} - {}",
    "mul": "{} * {}",
    "div": "{} / {}",
    "mod": "{} - {} * {}",
    "lt": "{} < {}",
    "le": "{} <= {}",
    "eq": "{} == {}",
    "and": "{} & {}",
    "or": "{} | {}",
    "not": "!{}",
    "where": "select({}, {}, {})",
    "refined": (
        f"select((abs({{3}}) < {CANCELLED!r} * abs({{4}})) & (abs({{2}} - {{3}}) < {AGREED!r} * abs({{4}})), "
        "{0}, {1})"
    ),
}


def type_of(value: Expr) -> str:
    return "mask" if value.op in CONDITIONS else "real"


class Block:
    """Statements that compute expressions, each once, from values that already have a name in C++."""

    def __init__(self, known: Mapping[Expr, str], prefix: str = "v") -> None:
        self.lines: list[str] = []
        self._names = dict(known)
        self._prefix = prefix

    def name(self, root: Expr) -> str:
        """Compute `root`, if that is still to do, and return C++ for its value."""
        for value in walk([root], known=self._names):
            if value.op == "constant":
                self._names[value] = _literal(value.value)
                continue
            self._names[value] = f"{self._prefix}{len(self.lines)}"
            code = _operation(value, [self._names[argument] for argument in value.args])
            self.lines.append(f"const {type_of(value)} {self._names[value]} = {code};")
        return self._names[root]


def invariants(roots: Iterable[Expr], changing: Iterable[str]) -> list[Expr]:
    """The largest sub-expressions that stay the same while the `changing` symbols change."""
    roots, changing = list(roots), {*changing, RANDOM}
    used = [*roots, *(argument for step in walk(roots) if step.names & changing for argument in step.args)]
    return list(dict.fromkeys(value for value in used if value.names and not value.names & changing))


def as_members(
    values: Iterable[Expr], parameters: Sequence[str]
) -> tuple[dict[Expr, str], list[str], list[str]]:
    """For a struct that computes invariants once: their names, declarations, and the lines that set them."""
    members = {value: f"c{place}" for place, value in enumerate(values)}
    block = Block({symbol(name): f"parameters[{place}]" for place, name in enumerate(parameters)})
    assignments = [f"{member} = {block.name(value)};" for value, member in members.items()]
    declarations = [f"{type_of(value)} {member};" for value, member in members.items()]
    return members, declarations, [*block.lines, *assignments]


def bit_set(names: Sequence[str], chosen: Iterable[str]) -> int:
    return sum(1 << names.index(name) for name in chosen)


def flag(value: bool) -> str:
    return str(value).lower()


def indented(lines: Iterable[str], depth: int) -> str:
    return "\n".join("    " * depth + line for line in lines)


def _operation(value: Expr, arguments: list[str]) -> str:
    if value.op in _TEMPLATES:
        return _TEMPLATES[value.op].format(*arguments)
    if value.op in SAMPLERS:
        return f"draws.{value.op}({', '.join([value.label, *arguments])})"
    return f"{value.op}({', '.join(arguments)})"


def _literal(value: float) -> str:
    if math.isfinite(value):
        return f"real({value!r})"
    return "not_a_number()" if math.isnan(value) else "infinity()" if value > 0 else "(-infinity())"
