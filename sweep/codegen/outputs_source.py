"""The generated headers that tell kernels where results go, and how they are named."""

from dataclasses import asdict

from sweep.codegen.cpp import Block, indented
from sweep.formula.expression import constant, substitute, symbol
from sweep.job.outputs import exponents, first_rows
from sweep.model import Model
from sweep.regime import Outcome, Regime, Thresholds, naming_rule

LAG_CLASSES = 64  # of the sort by lag: with more, finding an orbit's place would cost more than it saves
_TYPES = {"uint8": "unsigned char", "int16": "short", "int32": "int", "float32": "float", "float64": "double"}
_TYPES |= {"uint16": "unsigned short"}
_NAMED_FROM = ("outcome", "lyapunov", "observed", "max_period")


def paused_rows(model: Model) -> int:
    """The room for a measurement that takes several rounds, in doubles. Kernels assert that theirs fits."""
    return len(model.variables) * (2 * len(model.variables) + 10) + 20


def outputs_header(model: Model) -> str:
    rows = [
        f"using {quantity.name.removeprefix('{}_').upper()} = Rows<{_TYPES[quantity.dtype]}, {first}>;"
        for quantity, first in first_rows(model).items()
    ]
    return f"""\
#include "orbit/rows.h"

namespace sweep {{
constexpr int EXPONENTS = {exponents(model)}, PAUSED_ROWS = {paused_rows(model)}, LAG_CLASSES = {LAG_CLASSES};

namespace output {{
{indented(rows, 0)}
}}  // namespace output
}}  // namespace sweep
"""


def regime_header() -> str:
    defaults = {name: value for name, value in asdict(Thresholds(0)).items() if name not in _NAMED_FROM}
    rule = substitute(naming_rule(), {symbol(name): constant(value) for name, value in defaults.items()})
    block = Block({symbol(name): name for name in _NAMED_FROM})
    named = block.name(rule)
    return f"""\
#include "number/basic.h"

namespace sweep {{
{_constants({outcome.name: outcome.value for outcome in Outcome})}
{_constants({name.upper(): value for name, value in defaults.items()})}

namespace regime {{
{_constants({regime.name: regime.value for regime in Regime})}
}}  // namespace regime

INLINE real name_regime({", ".join(f"real {name}" for name in _NAMED_FROM)}) {{
{indented([*block.lines, f"return {named};"], 1)}
}}
}}  // namespace sweep
"""


def _constants(values: dict[str, float]) -> str:
    return "\n".join(f"constexpr double {name} = {value!r};" for name, value in values.items())
