"""From a model to the source of its kernels."""

from sweep.codegen.program import Formal, Program, assemble, operations_of
from sweep.codegen.workload import Workload

__all__ = ["Formal", "Program", "Workload", "assemble", "operations_of"]
