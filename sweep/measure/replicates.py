"""Simulate a batch of a noisy job's replicates with kernels/noise.cu, and pool them where they are."""

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from threading import Event

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Program, Workload, assemble, operations_of
from sweep.formula.evaluation import evaluate
from sweep.job import Job
from sweep.job.noise import Noise, listed_shape
from sweep.job.starts import Drawn
from sweep.measure import moments
from sweep.measure.elementwise import kernel_operations
from sweep.measure.grid import axes_at
from sweep.measure.launcher import Launcher
from sweep.model import Model

BLOCK = 64  # replicates that are summed together; the last bits of the results depend on it
WINDOW = 256  # steps in a launch; even, as normals come in pairs
_DRAW_OPERATIONS = 350  # a season makes about two draws
# A stock that dwindles past this is lost to rounding, so it counts as extinct whatever the threshold.
_LEAST_STOCK = 1e-320
_ONE_INDIVIDUAL = 1 - 1e-12  # (1 - 0.8)*5 rounds to less than 1


def programs(job: Job) -> dict[str, Program]:
    """By the name of one of their kernels."""
    return {"simulate": _program(job), "pool": moments.program()}


def _program(job: Job) -> Program:
    assert job.noise
    workload = Workload.of(job.orbits * job.noise.steps * _step_cost(job.model))
    return assemble("noise", job.model, is_bare=True, is_sampling=True, workload=workload)


def _step_cost(model: Model) -> int:
    """In steps without noise."""
    draws = len(model.draws) + (2 if model.growth else 0)
    return 2 + draws * _DRAW_OPERATIONS // operations_of(model, is_bare=True)


def bytes_per_orbit(job: Job) -> int:
    """For a replicate at most, which is when each cell has one."""
    model = job.model
    rows, starts = _state_row(model) + len(model.variables), 2 * len(model.variables)
    return 8 * (
        rows + starts + len(job.fixed) + len(job.axes) + 2 + 3 * len(moments.measures(model.reported))
    )


def _state_row(model: Model) -> int:
    return moments.program().enumerators("Row").index("TOTALS") + len(model.reported)


@dataclass(frozen=True)
class Replicates:
    """The same replicates in each of some cells, which are given by their flat index in the grid."""

    cells: Array
    replicates: range


class Simulation:
    """Use it where the device is activated."""

    def __init__(
        self, job: Job, noise: Noise, batch: Replicates, device: Device, cancel: Event | None = None
    ) -> None:
        self._job, self._noise, self._device, self._cancel = job, noise, device, cancel
        # Pooling measures from replicate 0, so a later batch repeats that one as its first column.
        self._first_column = int(batch.replicates.start > 0)
        replicates = np.arange(batch.replicates.start - self._first_column, batch.replicates.stop)
        replicates[0] = 0
        self._shape = (len(batch.cells), len(replicates))
        self._items = len(batch.cells) * len(replicates)
        self._launcher = Launcher(_program(job), device, cancel)
        self._bind_settings()
        parameters = self._bind_cells(batch.cells, replicates)
        self._start(batch.cells, replicates, parameters)
        self._launcher.launch("begin", self._items, 1)

    def pooled(self) -> tuple[Floats, Floats]:
        """Run the steps. Returns origins by cell and measure, and moments by cell, block and measure."""
        for _ in self._windows(self._noise.steps):
            pass
        (cells, columns), reported = self._shape, self._job.model.reported
        blocks, measures = -(-(columns - self._first_column) // BLOCK), len(moments.measures(reported))
        launcher = Launcher(moments.program(), self._device, self._cancel)
        launcher.bind(
            **{name: self._launcher.bound[name] for name in ("cells", "columns", "rows")},
            first_column=self._first_column,
            blocks=blocks,
            block_size=BLOCK,
            reported=len(reported),
            measured=self._noise.steps - self._noise.discard,
            origins=self._device.empty((cells, measures), float),
            sums=self._device.empty((cells, blocks, measures, 2), float),
        )
        launcher.launch("pool", cells * blocks, BLOCK)
        return self._device.download(launcher.bound["origins"]), self._device.download(launcher.bound["sums"])

    def paths(self, steps: int, harvest_from: int) -> tuple[Floats, Floats]:
        """The states at steps 0 to `steps`, by step, variable and item, and the yields in between."""
        reported = len(self._job.model.reported)
        path = np.empty((steps + 1, reported + 1, self._items))
        traces = self._device.empty(path[1 : WINDOW + 1].shape, float)
        self._launcher.bind(is_traced=True, harvest_from=harvest_from, traces=traces)
        path[0, :reported] = [self._state(place) for place in range(reported)]
        for elapsed, window in self._windows(steps):
            path[elapsed + 1 :][:window] = self._device.download(traces[:window])
        return path[:, :reported], path[1:, reported]

    def _windows(self, steps: int) -> Iterator[tuple[int, int]]:
        cost = _step_cost(self._job.model)
        for elapsed in range(0, steps, WINDOW):
            window = min(WINDOW, steps - elapsed)
            self._launcher.bind(elapsed=elapsed, window=window)
            self._launcher.launch("simulate", self._items, window * cost)
            yield elapsed, window

    def _state(self, variable: int) -> Floats:
        row = _state_row(self._job.model) + variable
        return np.asarray(self._device.download(self._launcher.bound["rows"][row : row + 1])[0].copy())

    def _bind_settings(self) -> None:
        model, noise = self._job.model, self._noise
        below = self._job.budget.extinct_below
        least_stock = max(below, _ONE_INDIVIDUAL if noise.demographic else _LEAST_STOCK)
        self._launcher.bind(
            seed=noise.seed,
            extinct_below=below,
            is_demographic=noise.demographic,
            is_stationary=noise.environment == "stationary",
            is_quota=noise.harvest == "quota",
            least_stock=least_stock if model.extinction else 0.0,
            discard=noise.discard,
            **dict.fromkeys(["elapsed", "window", "harvest_from", "is_traced"], 0),
            rows=self._device.empty((_state_row(model) + len(model.variables), self._items), float),
            traces=self._device.empty(1, float),
        )

    def _bind_cells(self, cells: Array, replicates: Array) -> dict[str, Floats]:
        """Returns the parameters' values in each cell."""
        job, upload = self._job, self._device.upload
        values = {name: np.full(len(cells), value) for name, value in job.fixed.items()} | axes_at(job, cells)
        rows = [values[name] for name in (*job.model.parameters, *job.kind.parameters)]
        self._launcher.bind(
            cells=len(cells),
            columns=len(replicates),
            cell=upload(cells.astype(float)),
            replicate=upload(replicates.astype(float)),
            parameters=upload(np.array(rows) if rows else np.zeros(1)),
        )
        return values

    def _start(self, cells: Array, replicates: Array, parameters: Mapping[str, Floats]) -> None:
        """A replicate draws the starts that are drawn, and takes the next combination of the listed ones."""
        starts, operations = self._job.starts, kernel_operations(self._device)
        shape = listed_shape(starts)
        places = np.unravel_index(replicates % math.prod(shape), shape)
        used = {
            name for each in starts.by_variable.values() for part in each.expressions for name in part.names
        }
        known = {name: values[:, None] for name, values in parameters.items()}
        for name in starts.order:
            choices, variable = starts.by_variable[name], self._job.model.variables.index(name)
            if isinstance(choices, Drawn):
                low, high = evaluate(choices.expressions, known, operations)
                width, seed = high - low, choices.seed % (2**31 - 1)
            else:
                own = places[variable] if len(choices) > 1 else np.zeros(1, int)
                low, width, seed = choices.at(own, cells, known, operations), np.zeros(1), 0
            low, width, _ = np.broadcast_arrays(low, width, cells[:, None])
            self._launcher.bind(
                variable=variable,
                start_seed=seed,
                start_columns=low.shape[1],
                lowest_start=self._device.upload(low.astype(float, order="C")),
                start_range=self._device.upload(width.astype(float, order="C")),
            )
            self._launcher.launch("start", self._items, _step_cost(self._job.model))
            if name in used:
                known[name] = self._state(variable).reshape(self._shape) if width.any() else low
