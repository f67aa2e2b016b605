"""Maps: the catalogue, and what the kernels and the analysis need to know about one."""

from sweep.model.model import Model

__all__ = ["Model"]
