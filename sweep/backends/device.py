"""What a back end offers: memory, and launches of a program's kernels."""

from collections.abc import Callable, Mapping, Sequence
from contextlib import AbstractContextManager
from typing import Any, Protocol, TypeAlias

from numpy.typing import DTypeLike

from sweep.arrays import Array
from sweep.codegen import Formal, Program

Buffer: TypeAlias = Any  # an array in the device's memory: NumPy's or CuPy's
Kernel: TypeAlias = Callable[[int, int, Sequence[Any]], None]  # first item, end, arguments


class Device(Protocol):
    """A CPU core or a GPU. Any number of threads may use one at once."""

    backend: str
    description: str
    host_threads: int  # that it takes to keep it busy
    full_batch: int  # the orbits in a batch that keeps it busy; more gain nothing
    wave: int  # the items that fill it once; a launch of fewer takes no less time
    operations_per_launch: int  # bounds a launch to about a tenth of a second

    def capacity(self, bytes_per_orbit: int) -> int:
        """The most orbits that it should be given at once."""

    def activated(self) -> AbstractContextManager[object]:
        """The methods below need this context in the calling thread. Leaving it waits for the launches."""

    def kernel(self, program: Program, name: str) -> Kernel:
        """Compiles the program on first use. A thread's launches run in order, and may return early."""

    def argument(self, formal: Formal, value: Any) -> Any:
        """A number or a buffer, in the form that kernels take."""

    def empty(self, shape: int | tuple[int, ...], dtype: DTypeLike) -> Buffer: ...

    def upload(self, array: Array) -> Buffer:
        """The buffer may be the array itself."""

    def download(self, buffer: Buffer) -> Array:
        """Waits for earlier launches. The array may be the buffer itself."""

    def download_all(self, buffers: Mapping[str, Buffer]) -> dict[str, Array]:
        """As `download`, with one wait for them all."""
