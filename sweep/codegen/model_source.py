"""The generated header of a model: the C++ struct `Map`."""

import math
from collections.abc import Iterable, Mapping
from functools import lru_cache

from sweep.codegen.cpp import Block, as_members, bit_set, flag, indented, invariants
from sweep.formula import expression as ex
from sweep.formula.expression import Expr, origin_and_delay
from sweep.model import Model
from sweep.model.branches import branch_code
from sweep.model.faces import jacobian_without_thresholds, stock_histories, stocks
from sweep.model.roles import Role

_LONG_STEP = 500  # lines; a copy of more in each loop would take minutes to compile


@lru_cache(maxsize=16)
def model_header(model: Model) -> str:
    from_rare = jacobian_without_thresholds(model)
    methods = {  # of the state, each with the fields of what it returns
        "Step operator()": _step_fields(model),
        "Set zeroed": {f"[{i}]": zero for i, zero in enumerate(model.zeroed)},
        "State turns": {f"[{i}]": turns for i, turns in enumerate(_turns(model))},
        "Matrix jacobian_without_thresholds": _entries("", from_rare),
    }
    roots = [value for fields in methods.values() for value in fields.values()]
    constants = invariants([*roots, *filter(None, model.moduli)], model.variables)
    members, declarations, setup = as_members(constants, model.parameters)
    known = members | {ex.symbol(name): f"x[{place}]" for place, name in enumerate(model.variables)}
    wrap = Block(members)
    set_gaps = [
        f"gap[{place}] = a[{place}] - b[{place}];"
        if modulus is None
        else f"gap[{place}] = shortest_arc(a[{place}] - b[{place}], {wrap.name(modulus)});"
        for place, modulus in enumerate(model.moduli)
    ]
    angles = [name for name, role in zip(model.variables, model.roles, strict=True) if role is Role.ANGLE]
    return f"""\
namespace sweep {{
constexpr int VARIABLES = {len(model.variables)};  // {_names(model.variables)}
constexpr int PARAMETERS = {len(model.parameters)};  // {_names(model.parameters)}
constexpr bool EXTINCTION = {flag(model.extinction)};
constexpr bool HARVESTED = {flag(model.harvest is not None)};
constexpr bool FLOORED = {flag(model.growth is not None)};
constexpr bool SMOOTH = {flag(not model.borders)};
constexpr bool HAS_OWN_BORDERS = {flag(len(model.borders) > len(model.floors))};  // beside the floors at 0
constexpr bool HAS_THRESHOLDS = {flag(from_rare != model.jacobian)};
constexpr int SEASON = {model.season};  // 0 if the forcing never repeats
constexpr int LONGEST_DELAY = {max(origin_and_delay(name)[1] for name in model.variables)};
// Sets of variables, with a bit for each.
constexpr unsigned REPORTED = {bit_set(model.variables, model.reported)};
constexpr unsigned STOCKS = {bit_set(model.variables, stocks(model))};
constexpr unsigned STOCK_HISTORIES = {bit_set(model.variables, stock_histories(model))};
constexpr unsigned ANGLES = {bit_set(model.variables, angles)};
constexpr unsigned CLOCKS = {bit_set(model.variables, model.clocks)};
}}  // namespace sweep

#include "state.h"

namespace sweep {{

struct Map {{
{indented(declarations, 1)}

    INLINE explicit Map([[maybe_unused]] const real* parameters) {{
{indented(setup, 2)}
    }}
{"".join(_method(signature, fields, known) for signature, fields in methods.items())}
    INLINE State difference(const State& a, const State& b) const {{
{indented([*wrap.lines, "State gap;", *set_gaps, "return gap;"], 2)}
    }}
}};

}}  // namespace sweep
"""


def _method(signature: str, fields: Mapping[str, Expr], known: Mapping[Expr, str]) -> str:
    block = Block(known)
    set_fields = [f"result{field} = {block.name(value)};" for field, value in fields.items()]
    lines = [*block.lines, f"{signature.split()[0]} result;", *set_fields, "return result;"]
    linkage = "OUTLINE" if len(block.lines) > _LONG_STEP else "INLINE"
    return f"""
    {linkage} {signature}([[maybe_unused]] const State& x) const {{
{indented(lines, 2)}
    }}
"""


def _step_fields(model: Model) -> dict[str, Expr]:
    return {
        **{f".next[{i}]": update for i, update in enumerate(model.updates)},
        **_entries(".jacobian", model.jacobian),
        ".yield": model.harvest or ex.ZERO,
        ".branch": branch_code(model),
        ".piece": _piece(model),
        ".killed": model.killed,
    }


def _entries(name: str, matrix: Iterable[Iterable[Expr]]) -> dict[str, Expr]:
    return {f"{name}[{i}][{j}]": entry for i, row in enumerate(matrix) for j, entry in enumerate(row)}


def _turns(model: Model) -> list[Expr]:
    """How far a step takes each angle, before it is wrapped."""
    return [
        (update.args[0] - ex.symbol(name)) / update.args[1] if role is Role.ANGLE else ex.ZERO
        for name, update, role in zip(model.variables, model.updates, model.roles, strict=True)
    ]


def _piece(model: Model) -> Expr:
    """A sum with a weight for each border. The weights are irrational, so that changes do not cancel."""
    total = ex.ZERO
    for place, border in enumerate(model.borders):
        weight = ex.constant(math.sqrt(place + math.pi))
        total += border * weight if border.op == "floor" else ex.where(border, weight, ex.ZERO)
    return total


def _names(names: Iterable[str]) -> str:
    """For a comment. Names are identifiers, so they can neither end nor continue one."""
    return ", ".join(names).encode("ascii", "namereplace").decode()
