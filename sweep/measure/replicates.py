"""Simulate a batch of a noisy job's replicates with kernels/noise.cu, and pool them where they are."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from threading import Event

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Program, assemble
from sweep.formula.evaluation import evaluate
from sweep.job import Job
from sweep.job.noise import STRENGTHS, Noise
from sweep.job.starts import Drawn
from sweep.measure.elementwise import kernel_operations
from sweep.measure.launcher import Launcher
from sweep.measure.moments import ORIGIN, SUMS

BLOCK = 64  # replicates that are summed together; the last bits of the results depend on it
WINDOW = 256  # steps in a launch; even, as normals come in pairs
_ROWS = 7  # of kernels/noise/rows.h
_SAMPLING_OPERATIONS = 700
# A stock that dwindles past this is lost to rounding, so it counts as extinct whatever the threshold.
_LEAST_STOCK = 1e-320
_ONE_INDIVIDUAL = 1 - 1e-12  # (1 - 0.8)*5 rounds to less than 1


def programs(job: Job) -> dict[str, Program]:
    """By the name of one of their kernels."""
    return {"simulate": assemble("noise", job.model), "pool": assemble("noise/pool", is_scalar=True)}


def bytes_per_orbit(job: Job) -> int:
    """At most, which is when each cell has one."""
    return 8 * (_ROWS + len(job.model.parameters) + len(STRENGTHS) + 4) + ORIGIN.itemsize + SUMS.itemsize


@dataclass(frozen=True)
class Batch:
    """The same replicates in each of some cells, which are given by their flat index in the grid."""

    cells: Array
    replicates: range


class Simulation:
    """Use it where the device is activated."""

    def __init__(
        self, job: Job, noise: Noise, batch: Batch, device: Device, cancel: Event | None = None
    ) -> None:
        self._job, self._noise, self._device, self._cancel = job, noise, device, cancel
        # Pooling measures from replicate 0, so a later batch repeats that one as its first column.
        self._first_column = int(batch.replicates.start > 0)
        replicates = np.arange(batch.replicates.start - self._first_column, batch.replicates.stop)
        replicates[0] = 0
        self._shape = (len(batch.cells), len(replicates))
        self._items = len(batch.cells) * len(replicates)
        self._launcher = Launcher(programs(job)["simulate"], device, cancel)
        self._bind_settings()
        self._bind_cells(batch.cells, replicates)
        self._launcher.launch("begin", self._items, self._cost(1))

    def pooled(self) -> tuple[Array, Floats]:
        """Run the job's steps. Returns each cell's ORIGIN, and the SUMS of each of its blocks as floats."""
        for _ in self._windows(self._noise.steps):
            pass
        cells, columns = self._shape
        blocks = -(-(columns - self._first_column) // BLOCK)
        launcher = Launcher(programs(self._job)["pool"], self._device, self._cancel)
        launcher.bind(
            **{name: self._launcher.bound[name] for name in ("cells", "columns", "extinct_below", "rows")},
            first_column=self._first_column,
            blocks=blocks,
            block_size=BLOCK,
            measured=self._noise.steps - self._noise.discard,
            origins=self._device.empty((cells, ORIGIN.itemsize // 8), float),
            sums=self._device.empty((cells, blocks, SUMS.itemsize // 8), float),
        )
        launcher.launch("pool", cells * blocks, BLOCK)
        origins, sums = (self._device.download(launcher.bound[name]) for name in ("origins", "sums"))
        return origins.view(ORIGIN)[:, 0], sums

    def paths(self, steps: int, harvest_from: int) -> tuple[Floats, Floats]:
        """The stocks at steps 0 to `steps`, and the yields of the steps between, with a column an item."""
        stocks, yields = np.empty((steps + 1, self._items)), np.empty((steps, self._items))
        buffers = {name: self._device.empty(yields[:WINDOW].shape, float) for name in ("stocks", "yields")}
        self._launcher.bind(is_traced=True, harvest_from=harvest_from, **buffers)
        stocks[0] = self._device.download(self._launcher.bound["rows"][:1])
        for elapsed, window in self._windows(steps):
            for name, path in (("stocks", stocks[1:]), ("yields", yields)):
                path[elapsed : elapsed + window] = self._device.download(buffers[name][:window])
        return stocks, yields

    def _windows(self, steps: int) -> Iterator[tuple[int, int]]:
        for elapsed in range(0, steps, WINDOW):
            window = min(WINDOW, steps - elapsed)
            self._launcher.bind(elapsed=elapsed, window=window)
            self._launcher.launch("simulate", self._items, self._cost(window))
            yield elapsed, window

    def _cost(self, steps: int) -> int:
        """In steps of the model without noise."""
        return steps * (2 + _SAMPLING_OPERATIONS // programs(self._job)["simulate"].operations)

    def _bind_settings(self) -> None:
        job, noise, unused = self._job, self._noise, self._device.empty(1, float)
        threshold = max(job.budget.extinct_below, _ONE_INDIVIDUAL if noise.demographic else _LEAST_STOCK)
        self._launcher.bind(
            seed=noise.seed,
            is_demographic=noise.demographic,
            is_stationary=noise.environment == "stationary",
            is_quota=noise.harvest == "quota",
            extinct_below=threshold if job.model.extinction else -1.0,
            discard=noise.discard,
            **dict.fromkeys(["elapsed", "window", "harvest_from", "is_traced"], 0),
            rows=self._device.empty((_ROWS, self._items), float),
            stocks=unused,
            yields=unused,
        )

    def _bind_cells(self, cells: Array, replicates: Array) -> None:
        job, upload = self._job, self._device.upload
        places = np.unravel_index(cells, tuple(job.sizes.values())) if job.axes else ()
        values = {name: np.full(len(cells), value) for name, value in job.fixed.items()}
        values |= {name: axis[place] for (name, axis), place in zip(job.axes.items(), places, strict=True)}
        lowest, ranges, start_seed = self._starts(cells, replicates, values)
        self._launcher.bind(
            cells=len(cells),
            columns=len(replicates),
            cell=upload(cells.astype(float)),
            replicate=upload(replicates.astype(float)),
            parameters=upload(np.array([values[name] for name in (*job.model.parameters, *STRENGTHS)])),
            start_seed=start_seed,
            start_columns=lowest.shape[1],
            lowest_start=upload(lowest),
            start_range=upload(ranges),
        )

    def _starts(
        self, cells: Array, replicates: Array, values: Mapping[str, Floats]
    ) -> tuple[Floats, Floats, int]:
        """A replicate draws its start, or takes the next of a list."""
        starts, operations = self._job.starts.by_variable["x"], kernel_operations(self._device)
        if isinstance(starts, Drawn):
            low, high = (
                np.zeros(len(cells)) + end for end in evaluate([starts.low, starts.high], values, operations)
            )
            return low[:, None], high - low, starts.seed % (2**31 - 1)
        listed = starts.values(np.arange(len(starts)), cells, values, operations)
        return listed if len(starts) == 1 else listed[:, replicates % len(starts)], np.zeros(len(cells)), 0
