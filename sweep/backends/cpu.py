"""The CPU back end: the kernels as SIMD code, called through ctypes, which releases the GIL."""

import ctypes
from collections.abc import Mapping, Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import replace
from functools import lru_cache
from threading import Lock
from typing import Any

import numpy as np
from dask.system import cpu_count
from numpy.typing import DTypeLike

from sweep.arrays import Array
from sweep.backends import cache, processor
from sweep.backends.compiler import Compiler
from sweep.backends.device import Kernel
from sweep.codegen import Formal, Program, Workload

_SHORT_FORMULA = 45  # operations; with one `exp` at most, a step mostly waits for its own results
_LONG_FORMULA = 1200  # operations; twice the catalogue's longest

_loading = Lock()


class Core:
    backend = "cpu"
    host_threads = 1
    full_batch = 2**8
    wave = 640  # a multiple of every SIMD width
    operations_per_launch = 2**32

    def __init__(self, compiler: Compiler) -> None:
        self._compiler = compiler
        native = compiler.architecture == "native"
        self.description = (
            f"{processor.name()}, {processor.instruction_set() if native else compiler.architecture}"
        )

    def capacity(self, bytes_per_orbit: int) -> int:
        return 2**26 // bytes_per_orbit

    def activated(self) -> AbstractContextManager[object]:
        return nullcontext()

    def kernel(self, program: Program, name: str) -> Kernel:
        return _load(self._compiler, program, program.workload, name)

    def argument(self, formal: Formal, value: Any) -> Any:
        return value.ctypes.data if formal.is_array else formal.dtype.type(value).item()

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Array:
        return np.empty(shape, dtype)

    def upload(self, array: Array) -> Array:
        return np.ascontiguousarray(array)

    def download(self, buffer: Array) -> Array:
        return buffer

    def download_all(self, buffers: Mapping[str, Array]) -> dict[str, Array]:
        return dict(buffers)


def cores() -> list[Core]:
    """As many as the affinity mask and the cgroup's quota allow."""
    return [Core(Compiler.configured())] * cpu_count()


def source(program: Program, packs: int | None = None) -> str:
    return f"#define PACKS {_packs(program) if packs is None else packs}\n{program.source('cpu')}"


def _build(compiler: Compiler, program: Program, workload: Workload) -> tuple[Compiler, str]:
    packs = _packs(program) if workload is Workload.LONG else min(_packs(program), 1)
    return replace(compiler, optimises=workload is not Workload.TINY), source(program, packs)


def _best_at_hand(compiler: Compiler, program: Program, workload: Workload) -> Workload:
    """The build for a larger workload is faster, and costs nothing if it is in the cache."""
    larger = (other for other in reversed(Workload) if other > workload)
    return next((other for other in larger if Compiler.built(*_build(compiler, program, other))), workload)


@lru_cache(maxsize=64)
def _library(compiler: Compiler, text: str) -> ctypes.CDLL:
    return cache.load(compiler.library(text))


@lru_cache(maxsize=512)
def _load(compiler: Compiler, program: Program, workload: Workload, name: str) -> Kernel:
    with _loading:
        function = _library(*_build(compiler, program, _best_at_hand(compiler, program, workload)))[name]
    function.restype = None
    function.argtypes = [ctypes.c_int, ctypes.c_int, *map(_ctype, program.formals)]

    def launch(first: int, end: int, arguments: Sequence[Any]) -> None:
        function(first, end, *arguments)

    return launch


def _packs(program: Program) -> int:
    """Several variables or many terms are independent chains already, and need the registers."""
    if program.is_scalar:
        return 0
    if program.is_sampling:
        return 1 if program.operations > _LONG_FORMULA else 2
    if program.is_bare and program.operations <= _SHORT_FORMULA:
        return 5
    packs = {1: 5, 2: 2, 3: 2, 4: 2} if program.is_bare else {1: 5, 2: 2}
    return 1 if program.operations > _LONG_FORMULA else packs.get(program.variables, 1)


def _ctype(formal: Formal) -> Any:
    return ctypes.c_void_p if formal.is_array else np.ctypeslib.as_ctypes_type(formal.dtype)
