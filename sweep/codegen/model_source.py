"""The generated headers: a model as the C++ struct `Map`, and the values of `Outcome`."""

import math
from collections.abc import Iterable

from sweep.codegen.cpp import Block, invariants, type_of
from sweep.formula import expression as ex
from sweep.formula.expression import Expr
from sweep.model import Model
from sweep.model.branches import branch_code
from sweep.model.faces import stock_histories, stocks
from sweep.regime import Outcome


def outcome_header() -> str:
    values = "\n".join(f"constexpr double {outcome.name} = {outcome.value};" for outcome in Outcome)
    return f"namespace sweep {{\n{values}\n}}  // namespace sweep\n"


def model_header(model: Model) -> str:
    fields = _step_fields(model)
    moduli = model.moduli
    constants = invariants([*fields.values(), *filter(None, moduli)], model.variables)
    members = {value: f"c{place}" for place, value in enumerate(constants)}

    setup = Block({ex.symbol(name): f"parameters[{place}]" for place, name in enumerate(model.parameters)})
    set_members = [f"{member} = {setup.name(value)};" for value, member in members.items()]
    step = Block(members | {ex.symbol(name): f"x[{place}]" for place, name in enumerate(model.variables)})
    set_fields = [f"step.{field} = {step.name(value)};" for field, value in fields.items()]
    wrap = Block(members)
    set_gaps = [
        f"gap[{place}] = a[{place}] - b[{place}];"
        if modulus is None
        else f"gap[{place}] = shortest_arc(a[{place}] - b[{place}], {wrap.name(modulus)});"
        for place, modulus in enumerate(moduli)
    ]
    return f"""\
namespace sweep {{
constexpr int VARIABLES = {len(model.variables)};  // {_names(model.variables)}
constexpr int PARAMETERS = {len(model.parameters)};  // {_names(model.parameters)}
constexpr bool EXTINCTION = {str(model.extinction).lower()};
constexpr bool HARVESTED = {str(model.harvest is not None).lower()};
constexpr bool FLOORED = {str(model.growth is not None).lower()};
constexpr bool SMOOTH = {str(not model.borders).lower()};
constexpr int SEASON = {model.season};  // 0 if the forcing never repeats
// Sets of variables, with a bit for each.
constexpr unsigned STOCKS = {_bits(model, stocks(model))};
constexpr unsigned STOCK_HISTORIES = {_bits(model, stock_histories(model))};
constexpr unsigned CLOCKS = {_bits(model, model.clocks)};
}}  // namespace sweep

#include "state.h"

namespace sweep {{

struct Map {{
{indented((f"{type_of(value)} {member};" for value, member in members.items()), 1)}

    INLINE explicit Map(const real* parameters) {{
{indented([*setup.lines, *set_members], 2)}
    }}

    INLINE Step operator()(const State& x) const {{
{indented([*step.lines, "Step step;", *set_fields, "return step;"], 2)}
    }}

    INLINE State difference(const State& a, const State& b) const {{
{indented([*wrap.lines, "State gap;", *set_gaps, "return gap;"], 2)}
    }}
}};

}}  // namespace sweep
"""


def indented(lines: Iterable[str], depth: int) -> str:
    return "\n".join("    " * depth + line for line in lines)


def _step_fields(model: Model) -> dict[str, Expr]:
    return {
        **{f"next[{i}]": update for i, update in enumerate(model.updates)},
        **{
            f"jacobian[{i}][{j}]": slope
            for i, row in enumerate(model.jacobian)
            for j, slope in enumerate(row)
        },
        "yield": model.harvest or ex.ZERO,
        "branch": branch_code(model),
        "piece": _piece(model),
        "killed": model.killed,
    }


def _piece(model: Model) -> Expr:
    """A sum with a weight for each border. The weights are irrational, so that changes do not cancel."""
    total = ex.ZERO
    for place, border in enumerate(model.borders):
        weight = ex.constant(math.sqrt(place + math.pi))
        total += border * weight if border.op == "floor" else ex.where(border, weight, ex.ZERO)
    return total


def _bits(model: Model, variables: Iterable[str]) -> int:
    return sum(1 << model.variables.index(name) for name in variables)


def _names(names: Iterable[str]) -> str:
    """For a comment. Names are identifiers, so they can neither end nor continue one."""
    return ", ".join(names).encode("ascii", "namereplace").decode()
