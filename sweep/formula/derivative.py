"""Symbolic derivatives. On a border, the derivative is that of the branch which applies there."""

import math

from sweep.formula.expression import CONDITIONS, ONE, SAMPLERS, ZERO, Expr, constant, node, walk, where

_STEPWISE = CONDITIONS | SAMPLERS | {"floor"}


def derivative(root: Expr, name: str) -> Expr:
    slopes: dict[Expr, Expr] = {}
    for value in walk([root]):
        is_flat = name not in value.names or value.op in _STEPWISE
        slopes[value] = ZERO if is_flat else _chain_rule(value, [slopes[arg] for arg in value.args])
    return slopes[root]


def _chain_rule(value: Expr, slopes: list[Expr]) -> Expr:
    match value.op, value.args, slopes:
        case "symbol", _, _:
            return ONE
        case "neg", _, [da]:
            return -da
        case "add", _, [da, db]:
            return da + db
        case "sub", _, [da, db]:
            return da - db
        case "mul", [a, b], [da, db]:
            return da * b + a * db
        case "div", [_, b], [da, db]:
            return (da - value * db) / b
        case "mod", [_, _, wraps], [da, db, _]:
            return da - wraps * db
        case "where", [condition, _, _], [_, da, db]:
            return where(condition, da, db)
        case "refined", [_, _, *test], [da, db, *_]:
            return da if da is db else node("refined", da, db, *test)
        case "pow", [a, b], [da, db]:
            at_zero = node("eq", a, ZERO)
            by_base = b * where(at_zero, node("pow", ZERO, b - ONE), value / a)
            return by_base * da + where(at_zero, ZERO, value * node("log", a)) * db
        case "exp", _, [da]:
            return value * da
        case "expm1", [a], [da]:
            return node("exp", a) * da
        case "log", [a], [da]:
            return da / a
        case "log1p", [a], [da]:
            return da / (ONE + a)
        case "log2", [a], [da]:
            return da / (a * constant(math.log(2)))
        case "log10", [a], [da]:
            return da / (a * constant(math.log(10)))
        case "sqrt", _, [da]:
            return da / (value + value)
        case "sin", [a], [da]:
            return node("cos", a) * da
        case "cos", [a], [da]:
            return -(node("sin", a) * da)
        case "tan", _, [da]:
            return (ONE + value * value) * da
        case "asin" | "acos", [a], [da]:
            return (da if value.op == "asin" else -da) / node("sqrt", (ONE - a) * (ONE + a))
        case "atan", [a], [da]:
            return da / (ONE + a * a)
        case "atan2", [a, b], [da, db]:
            return (b * da - a * db) / (a * a + b * b)
        case "sinh", [a], [da]:
            return node("cosh", a) * da
        case "cosh", [a], [da]:
            return node("sinh", a) * da
        case "erf", [a], [da]:
            return constant(2 / math.sqrt(math.pi)) * node("exp", -(a * a)) * da
        case "tanh", [a], [da]:
            # 1 - tanh² cancels to 0 beyond 19, which would pass for superstability.
            twice_cosh = node("exp", a) + node("exp", -a)
            return constant(4) / (twice_cosh * twice_cosh) * da
    raise AssertionError(f"no derivative for {value.op}")
