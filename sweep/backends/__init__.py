"""The processors that run kernels."""

from sweep.backends import cache, compiler, cpu, cuda
from sweep.backends.device import Buffer, Device
from sweep.errors import JobError, suggestion

__all__ = ["Buffer", "Device", "devices", "report"]

BACKENDS = ("auto", "cpu", "cuda")


def devices(backend: str = "auto") -> list[Device]:
    """Every GPU, or every allowed core. `auto` takes the GPUs if there are any."""
    if backend not in BACKENDS:
        raise JobError(f"backend: unknown name {backend!r}; {suggestion(backend, BACKENDS)}")
    if backend != "cpu":
        try:
            return list(cuda.gpus())
        except cuda.Unavailable as missing:
            if backend == "cuda":
                raise JobError(f"backend: cuda cannot be used, as {missing}") from None
    return list(cpu.cores())


def report() -> dict[str, str]:
    """The hardware and the tools, for `sweep doctor`."""
    cores = cpu.cores()
    try:
        gpus = {"GPU": "; ".join(gpu.details for gpu in cuda.gpus()), "CUDA": cuda.versions()}
    except cuda.Unavailable as missing:
        gpus = {"GPU": f"none, as {missing}"}
    return {
        "CPU": f"{len(cores)} × {cores[0].description}",
        "compiler": compiler.Compiler.configured().description,
        "kernel cache": str(cache.folder()),
        **gpus,
    }
