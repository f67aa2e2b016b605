"""Typed, bounded launches of a program's kernels."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from threading import Event
from typing import Any
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import ArrayLike

from sweep.backends import Buffer, Device
from sweep.codegen import Program, Workload
from sweep.errors import Cancelled
from sweep.model import Model

WORTH_OPTIMISING = 2**21  # steps that launches may take: by then they have cost about as much as optimising
_FEWEST_LANES = 4  # a register takes as long for one item as for all that it holds

_tiny_steps: WeakKeyDictionary[Program, int] = WeakKeyDictionary()


def parameter_arguments(
    model: Model,
    fixed: Mapping[str, ArrayLike],
    varying: Sequence[str],
    rows: Buffer,
    count: int,
    device: Device,
) -> dict[str, Any]:
    """As map.h reads them. `rows` has `count` values of each parameter that is `varying`."""
    values = [0.0 if name in varying else fixed[name] for name in model.parameters]
    row_of = [varying.index(name) if name in varying else -1 for name in model.parameters]
    return {
        "stride": count,
        "fixed": device.upload(np.array(values, float)),
        "row_of": device.upload(np.array(row_of, np.int32)),
        "varying": rows,
    }


class Launcher:
    """Holds the arguments from one launch to the next. Use it where the device is activated."""

    def __init__(self, program: Program, device: Device, cancel: Event | None = None) -> None:
        self.device = device
        self._program, self._cancel = program, cancel
        self._formals = {formal.name: formal for formal in program.formals}
        self._arguments: dict[str, Any] = dict.fromkeys(self._formals)
        self.bound: dict[str, Any] = {}  # also keeps the buffers alive

    def bind(self, **values: Any) -> None:
        for name, value in values.items():
            formal = self._formals[name]
            # Neither ctypes nor CuPy would notice.
            if formal.is_array and (value.dtype != formal.dtype or not value.flags.c_contiguous):
                raise TypeError(f"{formal.declaration} needs a contiguous array, and got {value.dtype}")
            self._arguments[name] = self.device.argument(formal, value)
        self.bound |= values

    def bind_parameters(self, model: Model, parameters: Mapping[str, ArrayLike], count: int) -> None:
        """Each is one number, or one for each of `count` orbits."""
        varying = [name for name in model.parameters if np.ndim(parameters[name])]
        rows = np.empty((len(varying), count))
        for row, name in zip(rows, varying, strict=True):
            row[:] = parameters[name]
        rows = self.device.upload(rows)
        self.bind(**parameter_arguments(model, parameters, varying, rows, count, self.device))

    def affordable_steps(self) -> int:
        """The steps that one wave of items can take within a launch's time."""
        return max(self.device.operations_per_launch // (self.device.wave * self._program.operations), 1)

    def launch(self, kernel: str, items: int, cost: int) -> None:
        """Run a kernel on `items` items, each of which takes at most `cost` steps. It may return early.

        The work is cut into whole waves, as a part of one takes no less time. So it is the caller who keeps
        a launch short, by a `cost` within `affordable_steps`.
        """
        if items == 0:
            return
        if self._program.workload is Workload.TINY:
            self._outgrow(max(items, _FEWEST_LANES) * cost)
        run = self.device.kernel(self._program, kernel)
        arguments = list(self._arguments.values())
        share = max(self.affordable_steps() // max(cost, 1), 1) * self.device.wave
        for first in range(0, items, share):
            if self._cancel is not None and self._cancel.is_set():
                raise Cancelled
            run(first, min(first + share, items), arguments)

    def _outgrow(self, steps: int) -> None:
        """Tiny jobs add up, as in a loop over points, or a search from many states."""
        _tiny_steps[self._program] = total = _tiny_steps.get(self._program, 0) + steps
        if total > WORTH_OPTIMISING:
            self._program = replace(self._program, workload=Workload.BRIEF)
