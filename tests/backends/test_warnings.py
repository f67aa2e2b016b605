"""The kernels compile without a warning. test_nvrtc.py asks the same of NVIDIA's compiler."""

from dataclasses import replace

import pytest

from sweep.backends import cpu
from sweep.backends.compiler import Compiler
from sweep.errors import RunError

MEANT = (
    "unused-parameter",  # generated code has one signature for every model
    "unused-const-variable",  # each program uses a part of the headers
    "unused-function",
    "missing-field-initializers",  # they are 0
    "bitwise-instead-of-logical",  # masks have no short circuit in SIMD, and scalar code shares its source
)
# The warnings come before the optimiser, which takes most of the time.
WARNINGS = ("-Wall", "-Wextra", "-Werror", *(f"-Wno-{name}" for name in MEANT), "-O0", "-fno-sanitize=all")
STRICT = replace(Compiler.configured(), warnings=WARNINGS)


@pytest.mark.exhaustive
def test_every_program(programs):
    for program in (program for made in programs.values() for program in made):
        STRICT.library(cpu.source(program))


def test_a_warning_is_an_error():
    with pytest.raises(RunError, match="uninitialized"):
        STRICT.library("int answer() { int x; return x; }")
