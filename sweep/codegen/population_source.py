"""The generated headers of noisy jobs: the model as the C++ struct `Population`, and the step that uses it.

Draws are made for many replicates at once, so each formula is cut at them: a draw's law is a method of its
own, and its value an input of the formulas after it. Growth and rule stay apart, as noise comes between them.
"""

from collections.abc import Iterable, Mapping

from sweep.codegen.cpp import Block, as_members, bit_set, flag, indented, invariants, type_of
from sweep.formula import expression as ex
from sweep.formula.expression import Expr
from sweep.formula.zeros import exactly_zero
from sweep.model import Model
from sweep.model.faces import stock_histories, stocks


def stepper_header(model: Model) -> str:
    return f'#include "noise/{"whole_map" if model.growth is None else "season"}.h"\n'


def population_header(model: Model) -> str:
    formulas = {"ends": model.extinct_when or ex.FALSE}
    outputs = {f"next[{place}]": update for place, update in enumerate(model.updates)}
    outputs["yield"] = model.harvest or ex.ZERO
    if model.growth and model.rule:
        grown = ex.floored(model.growth)
        formulas |= {
            "grow": grown,
            "is_barren": exactly_zero(grown, set(model.variables)),
            "leave": model.rule,
        }
        outputs |= {"next[0]": ex.ZERO, "yield": ex.ZERO}  # the season fills them in
    roots = [*formulas.values(), *outputs.values()]
    first_draws = _draws([model.growth] if model.growth else roots)
    rule_draws = {number: draw for number, draw in _draws(roots).items() if number not in first_draws}

    changing = (*model.variables, "f") if model.growth else model.variables
    members, declarations, setup = as_members(invariants(roots, changing), model.parameters)
    known = {ex.symbol("f"): "in.f"} | members
    known |= {ex.symbol(name): f"in.x[{place}]" for place, name in enumerate(model.variables)}
    known |= {draw: f"in.drawn[{draw.label}]" for draw in ex.walk(roots) if draw.op in ex.SAMPLERS}

    methods = [_law(draw, Block(known)) for draw in (first_draws | rule_draws).values()]
    methods += [_formula(name, value, Block(known)) for name, value in formulas.items()]
    methods.append(_step(outputs, Block(known)))
    ends_at_zero = model.extinction and (model.growth is not None or model.extinct_when is None)
    return f"""\
namespace sweep {{
constexpr int VARIABLES = {len(model.variables)};
constexpr int REPORTED = {len(model.reported)};
constexpr int PARAMETERS = {len(model.parameters)};
constexpr int DRAWS = {max(first_draws | rule_draws, default=-1) + 1};
constexpr bool HARVESTED = {flag(model.harvest is not None)};
constexpr bool ENDS_AT_ZERO = {flag(ends_at_zero)};
// Sets of variables, with a bit for each. The population is the stocks and their histories.
constexpr unsigned STOCKS = {bit_set(model.variables, stocks(model))};
constexpr unsigned POPULATION = {bit_set(model.variables, stocks(model) + stock_histories(model))};
}}  // namespace sweep

#include "noise/formulas.h"

namespace sweep {{

using FirstDraws = Draws<{", ".join(map(str, first_draws))}>;
using RuleDraws = Draws<{", ".join(map(str, rule_draws))}>;

struct Population {{
{indented(declarations, 1)}

    INLINE void set([[maybe_unused]] const real* parameters) {{
{indented(setup, 2)}
    }}

    INLINE void law() const {{}}  // overloaded for each draw, of which there may be none
{"".join(methods)}}};

}}  // namespace sweep
"""


def _draws(roots: Iterable[Expr]) -> dict[int, Expr]:
    """By number, each after those that it uses."""
    return {int(value.label): value for value in ex.walk(roots) if value.op in ex.SAMPLERS}


def _law(draw: Expr, block: Block) -> str:
    law, arguments = draw.op.title(), ", ".join(map(block.name, draw.args))
    result = f"{law}::of({arguments})" if arguments else "{}"
    return _method(f"{law} law(Draw<{draw.label}>, ", [*block.lines, f"return {result};"])


def _formula(name: str, value: Expr, block: Block) -> str:
    result = block.name(value)
    return _method(f"{type_of(value)} {name}(", [*block.lines, f"return {result};"])


def _step(outputs: Mapping[str, Expr], block: Block) -> str:
    set_fields = [f"out.{field} = {block.name(value)};" for field, value in outputs.items()]
    return _method("Outputs step(", [*block.lines, "Outputs out;", *set_fields, "return out;"])


def _method(opening: str, lines: Iterable[str]) -> str:
    return f"""
    INLINE {opening}[[maybe_unused]] const Inputs& in) const {{
{indented(lines, 2)}
    }}
"""
