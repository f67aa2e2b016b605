"""A strict stand-in for the part of CuPy that the CUDA back end uses.

It builds the CUDA source for the host and walks the launch grid. It refuses what a GPU would get silently
wrong: mistyped arguments, strided or host arrays, another device's memory, empty grids, and writes out
of bounds. A copy that does not block arrives only when its stream is waited for.
"""

import ctypes
import re
import threading
from pathlib import Path
from types import ModuleType, SimpleNamespace

import numpy as np

from sweep.backends import cache
from sweep.backends.compiler import Compiler

GUARD, JUNK = 64, 0xA5
_thread = threading.local()


class OutOfMemoryError(MemoryError):
    pass


class CUDARuntimeError(RuntimeError):
    status = 1


class CUDADriverError(RuntimeError):
    status = 1


class CompileException(Exception):
    pass


def current(name):
    value = getattr(_thread, name, None)
    assert value is not None, f"no {name} was chosen in this thread"
    return value


class Current:
    def __init__(self, name, value, **members):
        self._name, self._value = name, value
        vars(self).update(members)

    def __enter__(self):
        vars(_thread).setdefault("outer", []).append(getattr(_thread, self._name, None))
        setattr(_thread, self._name, self._value)

    def __exit__(self, *error):
        setattr(_thread, self._name, _thread.outer.pop())


class Stream(Current):
    def __init__(self, *, non_blocking):
        super().__init__("stream", self, device=current("device"), copies=[], backlog=0)


class Event:
    def __init__(self, *, block, disable_timing):
        assert block, "the waiting thread would spin"

    def record(self, stream):
        self._stream = stream

    def synchronize(self):
        self._stream.backlog = 0
        while self._stream.copies:
            np.copyto(*self._stream.copies.pop(0), casting="no")


class DeviceArray:
    """Opaque, as device memory is. It starts as junk, between two guards."""

    @staticmethod
    def junk(shape, dtype):
        block = np.full(int(np.prod(shape)) * np.dtype(dtype).itemsize + 2 * GUARD, JUNK, np.uint8)
        return DeviceArray(block[GUARD:-GUARD].view(dtype).reshape(shape), block, current("device"))

    @staticmethod
    def holding(values):
        copy = DeviceArray.junk(values.shape, values.dtype)
        copy._here()[...] = values
        return copy

    def __init__(self, values, memory, device):
        self._values, self._memory, self._device = values, memory, device
        self.dtype, self.shape, self.size, self.flags = values.dtype, values.shape, values.size, values.flags
        self.nbytes = values.nbytes

    def __array__(self, *args, **kwargs):
        raise TypeError("Implicit conversion to a NumPy array is not allowed")

    def __getitem__(self, key):
        assert isinstance(key, slice)
        return DeviceArray(self._values[key], self._memory, self._device)

    def __setitem__(self, key, other):
        assert key is ...
        np.copyto(self._here(), other._here(), casting="no")

    def reshape(self, *shape):
        assert self.flags.c_contiguous, "CuPy would make a copy"
        return DeviceArray(self._values.reshape(*shape), self._memory, self._device)

    def fill(self, value):
        self._here().fill(value)

    def get(self, *, out, blocking):
        assert (out.shape, blocking) == (self.shape, False)
        current("stream").copies.append((out, self._here().copy()))

    def _here(self):
        assert current("device") == self._device, "the array is on another device"
        assert current("stream").device == self._device, "the stream is another device's"
        return self._values

    def _check_guards(self):
        assert (self._memory[:GUARD] == JUNK).all(), "a kernel wrote before an array"
        assert (self._memory[-GUARD:] == JUNK).all(), "a kernel wrote past an array"


class HostModule:
    """The CUDA source, built by the host's compiler."""

    def __init__(self, code, options):
        self._most_threads = int(re.search(r"__launch_bounds__\((\d+),", code)[1])
        exposed = "".join(f"\nEXPOSE({name})" for name in re.findall(r"^KERNEL\((\w+)\)", code, flags=re.M))
        source = Path(__file__).with_name("host.h").read_text() + code + exposed
        self._library = cache.load(Compiler.configured().library(source))

    def run(self, name, blocks, threads, arguments):
        assert self._library[name], 'a kernel must be extern "C"'
        assert threads <= self._most_threads
        text = ctypes.create_string_buffer(1024)
        self._library[f"describe_{name}"](text)
        values = [
            _passed(*pair) for pair in zip(arguments, re.findall("...", text.value.decode()), strict=True)
        ]
        pointers = (ctypes.c_void_p * len(values))(*(value.ctypes.data for value in values))
        self._library[f"walk_{name}"](blocks, threads, pointers)


def _passed(argument, code):
    """The bytes of a kernel's parameter."""
    assert isinstance(argument, np.ndarray) == (code[0] == "*"), f"{argument!r} for {code}"
    assert argument.dtype == np.dtype(code[1:]), f"{argument.dtype} for {code}"
    return np.array(argument.ctypes.data, np.uintp) if code[0] == "*" else np.array(argument)


class RawModule:
    def __init__(self, cupy, *, code, options):
        assert "--fmad=false" in options, "NVRTC would fuse multiplications and additions"
        assert "#include" not in code, "NVRTC has no headers"
        self._cupy, self._code, self._options = cupy, code, options
        self._built = None

    def get_function(self, name):
        self._built = self._built or self._cupy.build(self._code, self._options)

        def launch(grid, block, arguments):
            (blocks,), (threads,) = grid, block
            assert 0 < blocks < 2**31
            assert threads > 0
            arrays = [argument for argument in arguments if not isinstance(argument, np.generic)]
            assert all(isinstance(array, DeviceArray) for array in arrays), (
                "a host array, or an untyped number"
            )
            assert all(array.flags.c_contiguous for array in arrays), "CuPy ignores strides"
            current("stream").backlog += 1
            assert current("stream").backlog <= 32, "so many queued launches could not be cancelled"
            self._cupy.launches.append((current("device"), name, blocks * threads))
            self._cupy.launched.setdefault(self._code, set()).add(name)
            values = [value if isinstance(value, np.generic) else value._here() for value in arguments]
            self._built.run(name, blocks, threads, values)
            for array in arrays:
                array._check_guards()

        return launch


def make_cupy(devices, memory):
    """The module, with three members of its own.

    `launches` lists each launch's device, kernel and threads, and `launched` the kernels by their source.
    `build` makes a runner from a source and its options, and may be replaced.
    """

    def empty(shape, dtype):
        size = int(np.prod(shape)) * np.dtype(dtype).itemsize
        if size > memory:
            raise OutOfMemoryError(f"Out of memory allocating {size:,} bytes")
        return DeviceArray.junk(shape, dtype)

    def asarray(array):
        empty(array.shape, array.dtype)  # it must fit
        return DeviceArray.holding(array)

    def device(number):
        assert 0 <= number < devices
        return Current("device", number, mem_info=(memory, memory))

    def count():
        if not devices:
            raise CUDARuntimeError("cudaErrorNoDevice: no CUDA-capable device is detected")
        return devices

    properties = {"name": b"Stand-in GPU", "totalGlobalMem": memory, "multiProcessorCount": 2}
    properties |= {"major": 7, "minor": 0}
    pool = SimpleNamespace(free_bytes=lambda: 0, used_bytes=lambda: 0, get_limit=lambda: 0)
    cupy = ModuleType("cupy")
    cupy.launches, cupy.launched, cupy.build = [], {}, HostModule
    cupy.empty, cupy.asarray = empty, asarray
    cupy.RawModule = lambda **options: RawModule(cupy, **options)
    cupy.get_default_memory_pool = lambda: pool
    cupy.__version__ = "14"
    cupy.cuda = SimpleNamespace(
        Device=device,
        Stream=Stream,
        Event=Event,
        alloc_pinned_memory=lambda size: bytearray([JUNK]) * size,
        compiler=SimpleNamespace(CompileException=CompileException),
        nvrtc=SimpleNamespace(getVersion=lambda: (12, 9), getSupportedArchs=lambda: (50, 70, 120)),
        memory=SimpleNamespace(OutOfMemoryError=OutOfMemoryError),
        driver=SimpleNamespace(CUDADriverError=CUDADriverError),
        runtime=SimpleNamespace(
            getDeviceCount=count,
            getDeviceProperties=lambda number: properties,
            runtimeGetVersion=lambda: 12090,
            driverGetVersion=lambda: 13000,
            CUDARuntimeError=CUDARuntimeError,
        ),
    )
    return cupy
