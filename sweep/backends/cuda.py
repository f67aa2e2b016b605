"""The CUDA back end: raw kernels, compiled by NVRTC and launched through CuPy."""

from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import cache, lru_cache
from importlib import import_module
from threading import Lock, local
from types import ModuleType
from typing import Any

import numpy as np
from numpy.typing import DTypeLike

from sweep.arrays import Array
from sweep.backends import notice
from sweep.backends.device import Buffer, Kernel
from sweep.codegen import Formal, Program
from sweep.errors import RunError

# Contraction into fma would give other bits than the CPU's.
OPTIONS = ("--std=c++17", "--fmad=false")
BLOCK = 128  # threads; entry/cuda.h promises the compiler no more
_RESIDENT_BLOCKS = 4  # a multiprocessor's 65,536 registers hold so many, at 128 for each thread
_FAST_IN_DOUBLES = (60, 70, 80, 90, 100)  # the architectures of the P100, V100, A100, H100 and B200
_CYCLES_PER_LAUNCH = 2**27  # about a tenth of a second
_LONGEST_BACKLOG = 16  # launches, which cannot be cancelled once they are queued
_WATCHDOG = 702  # the status of a launch that timed out, in the runtime and in the driver
_INSTALL = "install regime-sweep[cuda12], or regime-sweep[cuda13] where the driver and the GPU suit CUDA 13"

_loading = Lock()


class Unavailable(Exception):
    """Says what is missing."""


class _Stream:
    """A CUDA stream with a short backlog. It waits without spinning, as the writers need the cores."""

    def __init__(self, cupy: ModuleType) -> None:
        self.handle = cupy.cuda.Stream(non_blocking=True)
        self._reached = cupy.cuda.Event(block=True, disable_timing=True)
        self._backlog = 0

    def count_launch(self) -> None:
        self._backlog += 1
        if self._backlog >= _LONGEST_BACKLOG:
            self.wait()

    def wait(self) -> None:
        self._reached.record(self.handle)
        self._reached.synchronize()
        self._backlog = 0


class Gpu:
    backend = "cuda"
    host_threads = 2  # one's batch fills the device while the other's ends in short queues and copies
    full_batch = 2**22

    def __init__(self, cupy: ModuleType, number: int) -> None:
        self._cupy, self._number = cupy, number
        properties = cupy.cuda.runtime.getDeviceProperties(number)
        self.description = f"{properties['name'].decode()}, {properties['totalGlobalMem'] / 2**30:.0f} GiB"
        self.architecture: int = 10 * properties["major"] + properties["minor"]
        multiprocessors: int = properties["multiProcessorCount"]
        self.details = f"{self.description}, sm_{self.architecture}, {multiprocessors} multiprocessors"
        self.wave = multiprocessors * _RESIDENT_BLOCKS * BLOCK
        doubles_per_cycle = 32 if self.architecture in _FAST_IN_DOUBLES else 2  # in a multiprocessor
        self.operations_per_launch = multiprocessors * doubles_per_cycle * _CYCLES_PER_LAUNCH
        # CuPy's pool keeps freed memory for the stream that used it, so streams must outlive the threads.
        self._idle_streams: list[_Stream] = []
        self._thread = local()

    def capacity(self, bytes_per_orbit: int) -> int:
        with self.activated():
            pool = self._cupy.get_default_memory_pool()
            free = self._cupy.cuda.Device(self._number).mem_info[0] + pool.free_bytes()
            if limit := pool.get_limit():  # CUPY_GPU_MEMORY_LIMIT
                free = min(free, limit - pool.used_bytes())
        return int(np.clip(free // (2 * self.host_threads * bytes_per_orbit), BLOCK, self.full_batch))

    @contextmanager
    def activated(self) -> Iterator[None]:
        cuda = self._cupy.cuda
        try:
            with cuda.Device(self._number), self._borrowed_stream():
                yield
        except cuda.memory.OutOfMemoryError as error:
            raise RunError(f"{self.description} failed: {error}") from error
        except (cuda.runtime.CUDARuntimeError, cuda.driver.CUDADriverError) as error:
            advice = "; a display's watchdog stopped a kernel, and Python must be restarted"
            raise RunError(
                f"{self.description} failed: {error}{advice if error.status == _WATCHDOG else ''}"
            ) from error

    @contextmanager
    def _borrowed_stream(self) -> Iterator[None]:
        """Each active thread has a stream to itself, so that one's copies overlap the other's kernels."""
        outer = getattr(self._thread, "stream", None)
        stream = self._thread.stream = outer or self._idle_stream()
        try:
            with stream.handle:
                yield
        finally:
            self._thread.stream = outer
            if outer is None:
                stream.wait()
                self._idle_streams.append(stream)

    def _idle_stream(self) -> _Stream:
        try:
            return self._idle_streams.pop()
        except IndexError:
            return _Stream(self._cupy)

    def kernel(self, program: Program, name: str) -> Kernel:
        try:
            function = _function(self._cupy, self._number, program, name)
        except (self._cupy.cuda.compiler.CompileException, RuntimeError, OSError) as error:
            reason = str(error)[:2000]
            raise RunError(f"the kernels could not be built for {self.description}:\n{reason}") from error

        def launch(first: int, end: int, arguments: Sequence[Any]) -> None:
            blocks = -(-(end - first) // BLOCK)
            function((blocks,), (BLOCK,), (np.int32(first), np.int32(end), *arguments))
            self._thread.stream.count_launch()

        return launch

    def argument(self, formal: Formal, value: Any) -> Any:
        return value if formal.is_array else formal.dtype.type(value)

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Buffer:
        return self._cupy.empty(shape, dtype)

    def upload(self, array: Array) -> Buffer:
        return self._cupy.asarray(np.ascontiguousarray(array))

    def download(self, buffer: Buffer) -> Array:
        return self.download_all({"": buffer})[""]

    def download_all(self, buffers: Mapping[str, Buffer]) -> dict[str, Array]:
        arrays = {name: self._pinned_like(buffer) for name, buffer in buffers.items()}
        try:
            for name, buffer in buffers.items():
                if buffer.size:
                    buffer.get(out=arrays[name], blocking=False)
        finally:  # even when interrupted, or the copies would land in memory that has been freed
            self._thread.stream.wait()
        return arrays

    def _pinned_like(self, buffer: Buffer) -> Array:
        """The device copies into pinned memory by itself. It returns to CuPy's pool with the last view."""
        try:
            memory = self._cupy.cuda.alloc_pinned_memory(max(buffer.nbytes, 1))
        except self._cupy.cuda.runtime.CUDARuntimeError:  # the system may limit it
            return np.empty(buffer.shape, buffer.dtype)
        return np.ndarray(buffer.shape, buffer.dtype, memory)


@lru_cache(maxsize=512)
def _function(cupy: ModuleType, device_number: int, program: Program, name: str) -> Any:
    """For the current device, whose number keeps it apart from the others' here."""
    with _loading, notice.compiling():
        return _module(cupy, program).get_function(name)


@lru_cache(maxsize=64)
def _module(cupy: ModuleType, program: Program) -> Any:
    """CuPy compiles it for each device that asks, and keeps the result in its own cache."""
    return cupy.RawModule(code=program.source("cuda"), options=OPTIONS)


def gpus() -> tuple[Gpu, ...]:
    found = _probe()
    if isinstance(found, str):
        raise Unavailable(found)
    return found


def versions() -> str:
    """Of the software between the kernels and the GPUs, where there are any."""
    cupy = import_module("cupy")
    runtime = cupy.cuda.runtime
    cuda, driver = (
        f"{number // 1000}.{number % 1000 // 10}"
        for number in (runtime.runtimeGetVersion(), runtime.driverGetVersion())
    )
    nvrtc = ".".join(map(str, cupy.cuda.nvrtc.getVersion()))
    return f"CuPy {cupy.__version__}, runtime {cuda}, NVRTC {nvrtc}, driver for CUDA {driver}"


@cache
def _probe() -> tuple[Gpu, ...] | str:
    """The visible devices that NVRTC can compile for, or why there are none. It creates no context."""
    try:
        cupy = import_module("cupy")
    except ModuleNotFoundError:
        return f"CuPy is not installed; {_INSTALL}"
    except (ImportError, OSError) as error:
        return f"CuPy cannot be imported ({_one_line(error)})"
    try:
        visible = [Gpu(cupy, number) for number in range(cupy.cuda.runtime.getDeviceCount())]
    except RuntimeError as error:
        return f"CuPy finds no NVIDIA device and driver ({_one_line(error)})"
    if not visible:
        return "no NVIDIA device is visible"
    try:
        oldest = min(cupy.cuda.nvrtc.getSupportedArchs())
    except (ImportError, OSError, RuntimeError) as error:
        return f"CuPy cannot load the compiler NVRTC ({_one_line(error)}); {_INSTALL}"
    first = visible[0]
    return tuple(gpu for gpu in visible if gpu.architecture >= oldest) or (
        f"this NVRTC needs sm_{oldest} or newer, and {first.description} is sm_{first.architecture};"
        " uninstall cupy-cuda13x, and install regime-sweep[cuda12]"
    )


def _one_line(error: Exception) -> str:
    return " ".join(str(error).split())[:200]
