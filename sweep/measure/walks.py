"""Drive kernels/follow.cu, which carries a state from each cell of a line to the next."""

from threading import Event

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Program, assemble
from sweep.job import Job
from sweep.measure import rounds
from sweep.measure.grid import axes_at, starts_of
from sweep.measure.launcher import Launcher
from sweep.model.faces import stocks

ADAPTIVE_STEPS = 1024  # the fewest that an orbit which does not return is given, where no transient is stated
_COST_OF_A_WINDOW = 64  # in steps, with the work between windows


def program(job: Job) -> Program:
    return assemble("follow", job.model, is_bare=True, workload=rounds.workload(job))


def units(job: Job, orbits: Array, device: Device) -> Floats:
    """The size of an ordinary state on lines that begin at `orbits`: 1, or that of a smaller start."""
    rows = [job.model.variables.index(name) for name in stocks(job.model)]
    sizes = abs(starts_of(job, orbits, device)[rows]).max(axis=0, initial=0)
    return np.where((sizes > 0) & (sizes < 1), sizes, 1.0)


def walk(
    job: Job,
    orbits: Array,
    counts: Array,
    states: Floats,
    units: Floats,
    device: Device,
    cancel: Event | None,
) -> tuple[Floats, Floats]:
    """The first and last states of `orbits`, which are flat indices in the grid, one line after another.

    Each line has its count of them, and comes with a state, which is NaN to take the job's start.
    """
    axes, starts = axes_at(job, orbits // job.sizes["start"]), starts_of(job, orbits, device)
    budget, lines, ends = job.budget, len(counts), np.cumsum(counts)
    steps = max(budget.observe, ADAPTIVE_STEPS) if budget.is_adaptive else budget.transient + budget.observe
    with device.activated():
        launcher = Launcher(program(job), device, cancel)
        launcher.bind_parameters(job.model, job.fixed | axes, len(orbits))
        windows = max(launcher.affordable_steps() // _COST_OF_A_WINDOW, 1)
        launcher.bind(
            windows=windows,
            steps=steps,
            starts=device.upload(starts),
            ends=device.empty(starts.shape, float),
            lines=lines,
            last_cell=device.upload((ends - 1).astype(np.int32)),
            unit=device.upload(units),
            cell=device.upload((ends - counts).astype(np.int32)),
            state=device.upload(states),
            age=device.upload(np.zeros(lines)),
            anchor=device.upload(np.zeros(states.shape)),
            anchor_age=device.upload(np.zeros(lines)),
        )
        while (device.download(launcher.bound["age"]) >= 0).any():
            launcher.launch("walk", lines, windows * _COST_OF_A_WINDOW)
        return device.download(launcher.bound["starts"]), device.download(launcher.bound["ends"])
