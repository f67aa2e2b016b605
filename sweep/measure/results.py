"""A batch's results on the device: one buffer, of which only the recorded part is downloaded."""

from collections.abc import Collection
from functools import lru_cache

import numpy as np

from sweep.arrays import Array
from sweep.backends import Device
from sweep.job.outputs import QUANTITIES, Quantity, first_rows, quantities_by_output
from sweep.model import Model

STATE = "state"  # may be wanted like an output: the whole final state, of shape (variable, orbit)
_FINAL = "{}_final"
_ALIGNMENT = 64  # bytes: a cache line


def bytes_per_orbit(model: Model) -> int:
    return sum(np.dtype(quantity.dtype).itemsize * quantity.entries(model) for quantity in QUANTITIES)


@lru_cache(maxsize=16)
def _rows_by_output(model: Model) -> dict[str, tuple[Quantity, range]]:
    first, found = first_rows(model), {}
    for name, (quantity, variable) in quantities_by_output(model).items():
        row = first[quantity] + (model.variables.index(variable) if variable else 0)
        found[name] = quantity, range(row, row + (1 if variable else quantity.entries(model)))
    final = next(quantity for quantity in QUANTITIES if quantity.name == _FINAL)
    # First, so that its rows are placed side by side.
    return {STATE: (final, range(first[final], first[final] + len(model.variables)))} | found


class Results:
    """Kernels fill the `wanted` outputs, and the quantities that are `kept` for later kernels."""

    def __init__(
        self, model: Model, wanted: Collection[str], kept: Collection[str], count: int, device: Device
    ) -> None:
        self._device, self._count = device, count
        self._wanted = {name: rows for name, rows in _rows_by_output(model).items() if name in wanted}
        self._offsets = np.full(sum(quantity.entries(model) for quantity in QUANTITIES), -1, np.int64)
        self._size = 0
        for quantity, rows in self._wanted.values():
            self._place(quantity, rows)
        self._wanted_size = self._size
        for quantity, first in first_rows(model).items():
            if quantity.name in kept:
                self._place(quantity, range(first, first + quantity.entries(model)))
        self.arguments = {
            "results": device.empty(self._size, np.uint8),
            "offsets": device.upload(self._offsets),
        }

    def _place(self, quantity: Quantity, rows: range) -> None:
        for row in rows:
            if self._offsets[row] < 0:
                self._offsets[row] = self._size
                self._size += self._count * np.dtype(quantity.dtype).itemsize
        self._size += -self._size % _ALIGNMENT

    def download(self) -> dict[str, Array]:
        """The wanted outputs, each along the orbits and then its own dimension."""
        memory = self._device.download(self.arguments["results"][: self._wanted_size])
        outputs = {}
        for name, (quantity, rows) in self._wanted.items():
            values = np.ndarray((len(rows), self._count), quantity.dtype, memory, self._offsets[rows[0]])
            outputs[name] = values if name == STATE else values.T if quantity.dimension else values[0]
        return outputs
