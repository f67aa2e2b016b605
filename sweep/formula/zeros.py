"""Tell a 0 that the formula means from a 0 that rounding or underflow left."""

from collections.abc import Set

from sweep.formula.expression import FALSE, SAMPLERS, TRUE, ZERO, Expr, node, walk

# These are 0 where their first argument is.
_THROUGH_ZERO = frozenset(
    {"neg", "div", "pow", "sqrt", "mod", "refined", "expm1", "log1p", "erf"}
    | {"sin", "tan", "asin", "atan", "sinh", "tanh"}
)


def both(a: Expr, b: Expr) -> Expr:
    return FALSE if FALSE in (a, b) else b if a is TRUE else a if b is TRUE else node("and", a, b)


def either(a: Expr, b: Expr) -> Expr:
    return TRUE if TRUE in (a, b) else b if a is FALSE else a if b is FALSE else node("or", a, b)


def exactly_zero(root: Expr, variables: Set[str]) -> Expr:
    """The condition under which `root` is 0 by construction: through a floor, a branch or a zero factor."""
    zero: dict[Expr, Expr] = {}
    for value in walk([root]):
        of_args = [zero[arg] for arg in value.args]
        if value.op == "constant":
            zero[value] = TRUE if value.value == 0 else FALSE
        elif value.op in {"symbol", "floor", *SAMPLERS} or not value.names & variables:
            zero[value] = node("eq", value, ZERO)
        elif value.op == "where":
            taken = value.args[0]
            zero[value] = either(both(taken, of_args[1]), both(node("not", taken), of_args[2]))
        elif value.op == "mul":
            zero[value] = either(*of_args)
        elif value.op in ("add", "sub"):
            zero[value] = both(*of_args)
        elif value.op in _THROUGH_ZERO:
            zero[value] = of_args[0]
        elif value.op == "atan2":
            zero[value] = both(of_args[0], node("lt", ZERO, value.args[1]))
        else:
            zero[value] = FALSE
    return zero[root]
