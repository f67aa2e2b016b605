"""The kernels compile without a warning. test_nvrtc.py asks the same of NVIDIA's compiler."""

from dataclasses import replace

import pytest

from sweep.backends import cpu
from sweep.backends.compiler import Compiler
from sweep.errors import RunError

# Generated code has one signature for every model, and each program uses a part of the shared headers.
UNUSED = ("-Wno-unused-parameter", "-Wno-unused-const-variable", "-Wno-unused-function")
WARNINGS = ("-Wall", "-Wextra", "-Werror", *UNUSED, "-Wno-missing-field-initializers")
STRICT = replace(Compiler.configured(), warnings=WARNINGS)


@pytest.mark.exhaustive
def test_every_program(programs):
    for program in (program for made in programs.values() for program in made):
        STRICT.library(cpu.source(program))


def test_a_warning_is_an_error():
    with pytest.raises(RunError, match="uninitialized"):
        STRICT.library("int answer() { int x; return x; }")
