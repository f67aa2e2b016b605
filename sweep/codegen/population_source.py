"""The generated header of noisy jobs: growth and rule apart, as noise comes between them."""

from sweep.codegen.cpp import Block, invariants, type_of
from sweep.codegen.model_source import indented
from sweep.formula import expression as ex
from sweep.formula.expression import Expr
from sweep.formula.zeros import exactly_zero


def population_header(growth: Expr, rule: Expr, parameters: tuple[str, ...]) -> str:
    grown = ex.floored(growth)
    methods = {
        "grow(real x)": grown,
        "is_barren(real x)": exactly_zero(grown, {"x"}),
        "leave(real x, real f)": rule,
    }
    members = {value: f"c{place}" for place, value in enumerate(invariants(methods.values(), ("x", "f")))}
    setup = Block({ex.symbol(name): f"parameters[{place}]" for place, name in enumerate(parameters)})
    set_members = [f"{member} = {setup.name(value)};" for value, member in members.items()]
    known = members | {ex.symbol(name): name for name in ("x", "f")}
    return f"""\
#include "number/functions.h"

namespace sweep {{

constexpr int PARAMETERS = {len(parameters)};

struct Population {{
{indented((f"{type_of(value)} {member};" for value, member in members.items()), 1)}

    INLINE explicit Population(const real* parameters) {{
{indented([*setup.lines, *set_members], 2)}
    }}
{"".join(_method(signature, value, Block(known)) for signature, value in methods.items())}}};

}}  // namespace sweep
"""


def _method(signature: str, value: Expr, block: Block) -> str:
    result = block.name(value)
    return f"""
    INLINE {type_of(value)} {signature} const {{
{indented([*block.lines, f"return {result};"], 2)}
    }}
"""
