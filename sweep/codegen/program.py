"""Programs: a file of kernels/ with everything that it includes, and the types of its arguments."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from functools import cache, lru_cache, partial
from typing import Any

import numpy as np

from sweep.codegen.model_source import model_header
from sweep.codegen.outputs_source import outputs_header, regime_header
from sweep.codegen.population_source import population_header, stepper_header
from sweep.codegen.workload import Workload
from sweep.formula.expression import walk
from sweep.model import Model
from sweep.shipped import shipped

_DTYPES = {"int": "int32", "unsigned char": "uint8", "float": "float32", "double": "float64"}
_DTYPES |= {"long long": "int64", "unsigned long long": "uint64"}
_OPERATIONS = {"div": 10, "sqrt": 10, "exp": 20, "log": 50, "pow": 90, "sin": 30, "cos": 30, "tanh": 35}
_OPERATIONS |= {"expm1": 20, "log1p": 60, "log2": 60, "log10": 60, "sinh": 45, "cosh": 45, "erf": 70}
_OPERATIONS |= {"tan": 70, "atan": 50, "atan2": 50, "asin": 50, "acos": 50}


@dataclass(frozen=True)
class Formal:
    """A member of the program's `struct Arguments`, and so a parameter of each of its kernels."""

    name: str
    declaration: str
    dtype: np.dtype[Any]
    is_array: bool


@dataclass(frozen=True)
class Program:
    """Programs that differ only in their workload are equal, as a GPU has one build for all of them."""

    body: str
    formals: tuple[Formal, ...] = field(compare=False)
    variables: int
    operations: int  # a rough count for one measured step, which sizes the launches
    is_scalar: bool  # its control flow differs from orbit to orbit, so it cannot run as SIMD
    is_bare: bool = False  # it steps the map without its derivatives, and so needs few registers
    is_sampling: bool = False  # its samplers take most of the registers, whatever the model
    workload: Workload = field(default=Workload.LONG, compare=False)

    def enumerators(self, name: str) -> list[str]:
        """Those of one of its enums, in order, so that a layout is written in C++ alone."""
        return re.findall(r"\w+", self.body.partition(f"enum {name} {{")[2].partition("}")[0])

    def source(self, backend: str) -> str:
        """One translation unit. The back ends differ in the entry file alone."""
        declarations = ", \\\n    ".join(formal.declaration for formal in self.formals)
        names = ", ".join(formal.name for formal in self.formals)
        entry = _expand(f"entry/{backend}.h", {}, set())
        return f"#define FORMALS \\\n    {declarations}\n#define ACTUALS {names}\n\n{entry}\n{self.body}"


@lru_cache(maxsize=256)
def assemble(
    name: str,
    model: Model | None = None,
    *,
    is_scalar: bool = False,
    is_bare: bool = False,
    is_sampling: bool = False,
    workload: Workload = Workload.LONG,
) -> Program:
    """The program in kernels/NAME.cu, for a model if it needs one."""
    generated: dict[str, Callable[[], str]] = {"generated/regime.h": regime_header}
    variables, operations = 1, 100
    if model:
        generated["generated/model.h"] = partial(model_header, model)
        generated["generated/outputs.h"] = partial(outputs_header, model)
        generated["generated/population.h"] = partial(population_header, model)
        generated["generated/stepper.h"] = partial(stepper_header, model)
        variables, operations = len(model.variables), operations_of(model, is_bare)
    body = _expand(f"{name}.cu", generated, set())
    return Program(body, _formals(body), variables, operations, is_scalar, is_bare, is_sampling, workload)


def operations_of(model: Model, is_bare: bool) -> int:
    """A rough count for one step, with its derivatives unless it `is_bare`."""
    slopes = [] if is_bare else [slope for row in model.jacobian for slope in row]
    formulas = sum(_OPERATIONS.get(step.op, 1) for step in walk([*model.updates, *slopes]) if step.args)
    return formulas + 4 * len(model.variables) + 20 * len(slopes)


def _expand(path: str, generated: Mapping[str, Callable[[], str]], included: set[str]) -> str:
    """Paste the includes in, as NVRTC reads no files."""
    if path in included:
        return ""
    included.add(path)
    text = generated[path]() if path in generated else _read(path).replace("#pragma once\n", "")
    return re.sub(
        r'^#include "(.+)"\n', lambda match: _expand(match[1], generated, included), text, flags=re.M
    )


@cache
def _read(path: str) -> str:
    return (shipped("kernels") / path).read_text(encoding="utf-8")


def _formals(body: str) -> tuple[Formal, ...]:
    members = body.partition("struct Arguments {\n")[2].partition("};")[0]
    declarations = re.finditer(r"^ +((?:const )?([a-z ]+?)(\*?) (\w+));", members, flags=re.M)
    return tuple(
        Formal(name, declaration, np.dtype(_DTYPES[kind]), bool(star))
        for declaration, kind, star, name in (match.groups() for match in declarations)
    )
