"""The CUDA back end: raw kernels, compiled by NVRTC and launched through CuPy."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib import import_module
from threading import Lock
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from sweep.arrays import Array
from sweep.backends.device import Buffer, Kernel
from sweep.codegen import Formal, Program
from sweep.errors import RunError

# Contraction into fma would give other bits than the CPU's.
OPTIONS = ("--std=c++17", "--fmad=false")
BLOCK = 128  # threads; entry/cuda.h promises the compiler no more

_loading = Lock()


class Unavailable(Exception):
    """Says what is missing."""


class Gpu:
    backend = "cuda"
    lanes = 2  # one thread copies and compresses a batch while the other's is computed
    appetite = 2**22

    def __init__(self, cupy: ModuleType, number: int) -> None:
        self._cupy, self._number = cupy, number
        properties = cupy.cuda.runtime.getDeviceProperties(number)
        self.description = f"{properties['name'].decode()}, {properties['totalGlobalMem'] / 2**30:.0f} GiB"
        # Sized for consumer cards, whose multiprocessors do two double operations a cycle.
        self.operations_per_launch: int = properties["multiProcessorCount"] * 2**28

    def capacity(self, bytes_per_orbit: int) -> int:
        with self.activated():
            free = self._cupy.cuda.Device(self._number).mem_info[0]
            free += self._cupy.get_default_memory_pool().free_bytes()
        return int(np.clip(free // (2 * self.lanes * bytes_per_orbit), BLOCK, self.appetite))

    @contextmanager
    def activated(self) -> Iterator[None]:
        cuda = self._cupy.cuda
        try:
            # Each thread has a stream of its own, so that one's copies overlap the other's kernels.
            with cuda.Device(self._number), cuda.Stream.ptds:
                yield
        except (
            cuda.memory.OutOfMemoryError,
            cuda.runtime.CUDARuntimeError,
            cuda.driver.CUDADriverError,
        ) as error:
            raise RunError(f"{self.description} failed: {error}") from error

    def kernel(self, program: Program, name: str) -> Kernel:
        with _loading:
            function = _module(self._cupy, program).get_function(name)

        def launch(first: int, end: int, arguments: Sequence[Any]) -> None:
            blocks = -(-(end - first) // BLOCK)
            function((blocks,), (BLOCK,), (np.int32(first), np.int32(end), *arguments))
            # A long queue of launches could not be cancelled.
            self._cupy.cuda.Stream.ptds.synchronize()

        return launch

    def argument(self, formal: Formal, value: Any) -> Any:
        return value if formal.is_array else formal.dtype.type(value)

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Buffer:
        return self._cupy.empty(shape, dtype)

    def upload(self, array: Array) -> Buffer:
        return self._cupy.asarray(np.ascontiguousarray(array))

    def download(self, buffer: Buffer) -> Array:
        return np.asarray(buffer.get())


@lru_cache(maxsize=64)
def _module(cupy: ModuleType, program: Program) -> Any:
    """CuPy compiles it for each device that asks, and keeps the result in its own cache."""
    return cupy.RawModule(code=program.source("cuda"), options=OPTIONS)


def gpus() -> tuple[Gpu, ...]:
    found = _probe()
    if isinstance(found, str):
        raise Unavailable(found)
    return found


@cache
def _probe() -> tuple[Gpu, ...] | str:
    """The visible devices, or why there are none. It creates no context."""
    try:
        cupy = import_module("cupy")
    except ModuleNotFoundError:
        return "CuPy is not installed; install regime-sweep[cuda12] or regime-sweep[cuda13]"
    except (ImportError, OSError) as error:
        return f"CuPy cannot be imported ({_one_line(error)})"
    try:
        count = cupy.cuda.runtime.getDeviceCount()
    except RuntimeError as error:
        return f"CuPy finds no NVIDIA device and driver ({_one_line(error)})"
    return tuple(Gpu(cupy, number) for number in range(count)) or "no NVIDIA device is visible"


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:200]
