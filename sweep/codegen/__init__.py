"""From a model to the source of its kernels."""

from sweep.codegen.program import Formal, Program, assemble

__all__ = ["Formal", "Program", "assemble"]
