"""Text to expression graph.

Python's grammar supplies the precedence. It sees only operators and numbered placeholders, so a name may be
anything, and the tree that it returns is translated, never run.
"""

import ast
import math
import warnings
from collections.abc import Callable, Mapping
from functools import partial, reduce
from itertools import groupby, pairwise

from sweep.errors import JobError, suggestion
from sweep.formula import expression as ex
from sweep.formula.expression import Expr, node
from sweep.formula.tokens import KEYWORDS, is_name, tokenize

MAX_DEPTH = 150


def _number(value: Expr) -> Expr:
    return ex.where(value, ex.ONE, ex.ZERO) if value.op in ex.CONDITIONS else value


def _condition(value: Expr) -> Expr:
    return value if value.op in ex.CONDITIONS else node("not", node("eq", value, ex.ZERO))


def _where(condition: Expr, then: Expr, otherwise: Expr) -> Expr:
    return ex.where(_condition(condition), _number(then), _number(otherwise))


# name: (number of arguments, or None for two or more; builder)
FUNCTIONS: dict[str, tuple[int | None, Callable[..., Expr]]] = {
    "where": (3, _where),
    "min": (None, lambda *args: reduce(ex.minimum, args)),
    "max": (None, lambda *args: reduce(ex.maximum, args)),
    "abs": (1, ex.absolute),
    "mod": (2, lambda a, b: node("mod", a, b, node("floor", a / b))),
    **{name: (1, partial(node, name)) for name in ("exp", "log", "sqrt", "sin", "cos", "tanh", "floor")},
}
RESERVED = frozenset({*FUNCTIONS, *KEYWORDS, "pi"})

_ARITHMETIC: dict[type[ast.operator], Callable[[Expr, Expr], Expr]] = {
    ast.Add: partial(node, "add"),
    ast.Sub: partial(node, "sub"),
    ast.Mult: partial(node, "mul"),
    ast.Div: partial(node, "div"),
    ast.Pow: ex.power,
}
_COMPARISONS: dict[type[ast.cmpop], Callable[[Expr, Expr], Expr]] = {
    ast.Lt: partial(node, "lt"),
    ast.LtE: partial(node, "le"),
    ast.Gt: lambda a, b: node("lt", b, a),
    ast.GtE: lambda a, b: node("le", b, a),
    ast.Eq: partial(node, "eq"),
    ast.NotEq: lambda a, b: node("not", node("eq", a, b)),
}


def parse(text: str, key: str, definitions: Mapping[str, Expr] | None = None) -> Expr:
    """The graph of `a = ...; b = ...; result`. Errors name the job's `key`."""
    scope = {"pi": ex.constant(math.pi), **(definitions or {})}
    statements = [list(group) for ends, group in groupby(tokenize(text, key), ";".__eq__) if not ends]
    if not statements:
        raise JobError(f"{key}: the formula is empty")
    for name, *rest in statements[:-1]:
        if not is_name(name) or rest[:1] != ["="]:
            raise JobError(f"{key}: each part before a ';' must have the form name = formula")
        if name in RESERVED or name in scope:
            raise JobError(f"{key}: {name!r} already has a meaning and cannot be defined again")
        scope[name] = _Translator(rest[1:], key, scope).translate()
        if any(name in defined.names for defined in scope.values()):
            raise JobError(f"{key}: {name!r} is used before it is defined")
    return _Translator(statements[-1], key, scope).translate()


class _Translator:
    def __init__(self, tokens: list[str], key: str, scope: Mapping[str, Expr]) -> None:
        self.tokens, self.key, self.scope = tokens, key, scope

    def translate(self) -> Expr:
        for left, right in pairwise(self.tokens):
            if (_is_operand(left) or left == ")") and _is_operand(right):
                raise self.error(f"an operator is missing between {left!r} and {right!r}")
        if self.tokens.count("(") != self.tokens.count(")"):
            raise self.error("the parentheses do not match")
        if "=" in self.tokens:
            raise self.error("'=' may only define a name, as in 'a = r*x; a/(1 + x)'; compare with '=='")
        source = " ".join(
            f"_{place}" if _is_operand(token) else "**" if token == "^" else token
            for place, token in enumerate(self.tokens)
        )
        try:
            with warnings.catch_warnings(action="ignore"):
                tree = ast.parse(source, mode="eval")
        except (SyntaxError, RecursionError, MemoryError) as error:
            if not isinstance(error, SyntaxError) or "too many" in error.msg:
                raise self.too_deep() from None
            place = source[: (error.offset or len(source)) - 1].count(" ")
            raise self.error(
                f"the formula breaks off near {' '.join(self.tokens[: place + 1][-5:])!r}"
            ) from None
        return _number(self.visit(tree.body, 0))

    def visit(self, tree: ast.expr, depth: int) -> Expr:
        if depth > MAX_DEPTH:
            raise self.too_deep()
        visit = partial(self.visit, depth=depth + 1)
        match tree:
            case ast.Name():
                return self.operand(self.token(tree))
            case ast.BinOp(left, op, right) if type(op) in _ARITHMETIC:
                return _ARITHMETIC[type(op)](_number(visit(left)), _number(visit(right)))
            case ast.UnaryOp(ast.USub(), operand):
                value = _number(visit(operand))
                return ex.constant(-value.value) if value.op == "constant" else -value
            case ast.UnaryOp(ast.UAdd(), operand):
                return _number(visit(operand))
            case ast.UnaryOp(ast.Not(), operand):
                return node("not", _condition(visit(operand)))
            case ast.BoolOp(op, values):
                join = partial(node, "and" if isinstance(op, ast.And) else "or")
                return reduce(join, (_condition(visit(value)) for value in values))
            case ast.Compare(left, ops, rights):
                pairs = pairwise(_number(visit(side)) for side in (left, *rights))
                links = (_COMPARISONS[type(op)](*pair) for op, pair in zip(ops, pairs, strict=True))
                return reduce(partial(node, "and"), links)
            case ast.IfExp(test, body, orelse):
                return _where(visit(test), visit(body), visit(orelse))
            case ast.Call(ast.Name() as function, args, []):
                return self.call(self.token(function), [visit(arg) for arg in args])
            case ast.Call(_, _, []):
                raise self.error("an operator is missing between ')' and '('")
            case ast.Tuple([_, *_]):
                raise self.error("a comma may only separate a function's arguments; decimals take a point")
        raise self.error("the formula is outside the language")

    def token(self, placeholder: ast.Name) -> str:
        return self.tokens[int(placeholder.id[1:])]

    def operand(self, token: str) -> Expr:
        if token in FUNCTIONS:
            raise self.error(f"{token!r} is a function and needs arguments")
        if is_name(token):
            return self.scope.get(token) or ex.symbol(token)
        if math.isinf(float(token)):
            raise self.error(f"{token} is too large for double precision")
        return ex.constant(float(token))

    def call(self, name: str, args: list[Expr]) -> Expr:
        if name not in FUNCTIONS:
            advice = suggestion("log" if name == "ln" else name, FUNCTIONS)
            raise self.error(f"{name!r} is not a function (to multiply, write {name}*(...)); {advice}")
        arity, build = FUNCTIONS[name]
        if len(args) != (arity or max(len(args), 2)):
            raise self.error(f"{name} takes {arity or '2 or more'} argument(s), not {len(args)}")
        return build(*(args if name == "where" else map(_number, args)))

    def error(self, cause: str) -> JobError:
        return JobError(f"{self.key}: {cause}")

    def too_deep(self) -> JobError:
        return self.error(f"the formula is nested more deeply than the limit of {MAX_DEPTH} operations")


def _is_operand(token: str) -> bool:
    return is_name(token) or token[0] in "0123456789."
