"""Measure the orbits of a deterministic job: whole regions of its grid, or chosen ones."""

import math
from collections.abc import Iterable, Iterator, Sequence
from threading import Event
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.backends.device import Buffer
from sweep.codegen import Program
from sweep.job import Job
from sweep.job.outputs import quantities_by_output
from sweep.measure import results, rounds
from sweep.measure.attempts import Attempts
from sweep.measure.bands import count_bands
from sweep.measure.grid import Region, axes_at, compact_orbits, starts_of
from sweep.measure.launcher import parameter_arguments
from sweep.measure.results import STATE, Results

_FOR_LATER_PROGRAMS = ("regime", "outcome", "lyapunov", "observed", "{}_origin", "{}_final")
_FOR_BANDS = ("regime", "lyapunov", "{}_min", "{}_max", "{}_final")


class _Block(NamedTuple):
    """Orbits as small tables that the device broadcasts to their shape: the axes' values, then the starts."""

    shape: tuple[int, ...]
    tables: Sequence[Floats]


def programs(job: Job) -> dict[str, Program]:
    """By the name of one of their kernels. The first is the orbit algorithm."""
    names = ["coast"] if len(job.model.variables) > 1 else []
    others = {name: rounds.program(name, job) for name in [*names, *_later_programs(job)]}
    return {"search": rounds.program("regimes", job), **others}


def bytes_per_orbit(job: Job) -> int:
    tables = 8 * (len(job.axes) + len(job.model.variables))
    return tables + rounds.bytes_per_orbit(job.model) + results.bytes_per_orbit(job.model)


def measure_regions(
    job: Job, regions: Sequence[Region], device: Device, cancel: Event | None = None
) -> dict[str, Array]:
    """The job's outputs, each along one dimension of orbits and then its own, region after region."""
    blocks = [_Block(*compact_orbits(job, region, device)) for region in regions]
    return _measure(job, blocks, list(job.outputs), device, cancel)


def measure_chosen(
    job: Job, orbits: ArrayLike, device: Device, cancel: Event | None = None, states: ArrayLike | None = None
) -> dict[str, Array]:
    """As `measure_regions`, for orbits given by their flat index in the grid, and at least one.

    They begin at the job's starts, or at `states` of shape (variable, orbit). The result also has "state":
    the whole final state, histories and clocks too, in that same shape.
    """
    orbits = np.asarray(orbits, np.int64)
    axes = axes_at(job, orbits // job.sizes["start"])
    states = starts_of(job, orbits, device) if states is None else np.asarray(states, float)
    block = _Block(orbits.shape, [*axes.values(), *states])
    return _measure(job, [block], [*job.outputs, STATE], device, cancel)


def _later_programs(job: Job) -> list[str]:
    """Those that run after the orbit algorithm, each with one kernel of its own name."""
    quantities = quantities_by_output(job.model)
    # It may correct a label, so it runs first, and whatever is recorded.
    always = ["survivors"] if job.model.extinction and len(job.model.variables) > 1 else []
    names = dict.fromkeys([*always, *(quantities[name][0].program for name in job.outputs)])
    return [name for name in names if name not in ("regimes", "bands")]


def _measure(
    job: Job, blocks: Sequence[_Block], names: Sequence[str], device: Device, cancel: Event | None
) -> dict[str, Array]:
    with device.activated():
        at_once = device.capacity(bytes_per_orbit(job))
        batches = [_measure_batch(job, batch, names, device, cancel) for batch in _batches(blocks, at_once)]
    if len(batches) == 1:
        return batches[0]
    return {name: np.concatenate([batch[name] for batch in batches], int(name == STATE)) for name in names}


def _batches(blocks: Iterable[_Block], at_once: int) -> Iterator[list[_Block]]:
    batch: list[_Block] = []
    room = at_once
    for block in (part for whole in blocks for part in _cut(whole, at_once)):
        if math.prod(block.shape) > room:
            yield batch
            batch, room = [], at_once
        batch.append(block)
        room -= math.prod(block.shape)
    yield batch


def _cut(block: _Block, at_once: int) -> Iterator[_Block]:
    """Into parts that the device has room for."""
    if (count := math.prod(block.shape)) <= at_once:
        yield block
        return
    rows = [np.broadcast_to(table, block.shape).flat for table in block.tables]
    for first in range(0, count, at_once):
        yield _Block((min(at_once, count - first),), [row[first : first + at_once] for row in rows])


def _measure_batch(
    job: Job, blocks: Sequence[_Block], names: Sequence[str], device: Device, cancel: Event | None
) -> dict[str, Array]:
    model, later = job.model, _later_programs(job)
    count, axes = sum(math.prod(block.shape) for block in blocks), list(job.axes)
    for_bands = [name.format(*model.variables) for name in _FOR_BANDS] if "bands" in names else []
    recorded = Results(model, [*names, *for_bands], _FOR_LATER_PROGRAMS if later else (), count, device)
    tables = _spread(blocks, count, device)
    arguments = {
        **parameter_arguments(model, job.fixed, axes, tables, count, device),
        "state": tables[len(axes) * count :],
        "max_period": job.budget.max_period,
        "extinct_below": job.budget.extinct_below,
    }
    batch = rounds.Rounds(job, count, arguments | recorded.arguments, device, cancel)
    everyone = batch.begin()
    Attempts(batch, model, job.budget).run(everyone)
    for name in later:
        if name == "survivors":
            batch.find_survivors()
        else:
            batch.replay(name, everyone)

    measured = recorded.download()
    if for_bands:
        varying = device.download(tables[: len(axes) * count]).reshape(len(axes), count)
        parameters = job.fixed | dict(zip(axes, varying, strict=True))
        measured["bands"] = count_bands(model, parameters, measured, device, cancel)
    return {name: measured[name] for name in names}


def _spread(blocks: Sequence[_Block], count: int, device: Device) -> Buffer:
    """A row of `count` numbers for each table, end to end."""
    rows, first = device.empty(len(blocks[0].tables) * count, float), 0
    for shape, tables in blocks:
        for place, table in enumerate(tables):
            begin = place * count + first
            rows[begin : begin + math.prod(shape)].reshape(shape)[...] = device.upload(table)
        first += math.prod(shape)
    return rows
