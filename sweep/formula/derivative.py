"""Symbolic derivatives. On a border, the derivative is that of the branch which applies there."""

from sweep.formula.expression import CONDITIONS, ONE, ZERO, Expr, constant, node, walk, where


def derivative(root: Expr, name: str) -> Expr:
    slopes: dict[Expr, Expr] = {}
    for value in walk([root]):
        is_flat = name not in value.names or value.op in CONDITIONS or value.op == "floor"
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
        case "pow", [a, b], [da, db]:
            at_zero = node("eq", a, ZERO)
            by_base = b * where(at_zero, node("pow", ZERO, b - ONE), value / a)
            return by_base * da + where(at_zero, ZERO, value * node("log", a)) * db
        case "exp", _, [da]:
            return value * da
        case "log", [a], [da]:
            return da / a
        case "sqrt", _, [da]:
            return da / (value + value)
        case "sin", [a], [da]:
            return node("cos", a) * da
        case "cos", [a], [da]:
            return -(node("sin", a) * da)
        case "tanh", [a], [da]:
            # 1 - tanh² cancels to 0 beyond 19, which would pass for superstability.
            twice_cosh = node("exp", a) + node("exp", -a)
            return constant(4) / (twice_cosh * twice_cosh) * da
    raise AssertionError(f"no derivative for {value.op}")
