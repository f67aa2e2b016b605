"""The part of parameter space that is on the screen, and the jobs that compute it."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from threading import Event

import numpy as np

from sweep.analysis.attractors import needed
from sweep.arrays import Array, Floats
from sweep.engine.running import in_memory
from sweep.engine.threads import Threads
from sweep.errors import JobError
from sweep.formula.evaluation import evaluate
from sweep.formula.parser import parse
from sweep.job import Job
from sweep.plot import labels, patterns, raster
from sweep.plot.raster import Key, Ruler
from sweep.plot.regimes import read_regimes

FIRST_ORBITS, MOST_ORBITS = 2**13, 2**23  # of the coarsest picture, and of the finest
REFINEMENT = 3  # along a side, from one picture to the next
FEWEST_SAVED = 512
_DRAWING_SECONDS = 0.15  # the cores rest this long after the first picture, so that it gets to the screen
_NARROWEST = 1e-11  # relative to the values: any less, and neighbouring cells round to the same number


@dataclass(frozen=True)
class Side:
    """A range of one parameter."""

    name: str
    low: float
    high: float
    log: bool
    label: str

    def values(self, count: int) -> Floats:
        """From end to end."""
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, count)

    def centres(self, count: int) -> Floats:
        """Of cells that fill the range."""
        return self.values(2 * count + 1)[1::2]

    def rounded(self, value: float) -> float:
        """The value with no more digits than can be told apart on a screen, but two at least."""
        width = value * math.log(self.high / self.low) if self.log else self.high - self.low
        unit = min(width / 1000, abs(value) / 10 or math.inf)
        return round(float(value), -math.floor(math.log10(unit)))


@dataclass(frozen=True)
class View:
    job: Job
    sides: tuple[Side, Side]  # across, and up
    values: Mapping[str, float]  # of every other parameter

    @classmethod
    def of(cls, job: Job, x: str | None = None, y: str | None = None) -> View:
        """The whole of two axes, by default the longest, at the middle value of a third."""
        if job.noise:
            raise JobError("noise: a noisy job has no regimes to explore; remove the table")
        if job.follow:
            raise JobError(
                "orbit.follow: a zoom would cut the followed lines short; explore the job without it"
            )
        varying = [name for name, axis in job.axes.items() if len(axis) > 1]
        if len(varying) < 2:
            raise JobError(
                f"parameters: the explorer needs 2 axes, and the job has {', '.join(varying) or 'none'}; "
                "give another parameter a range"
            )
        free = [name for name in varying if name not in (x, y)]
        longest = sorted(free, key=lambda name: -job.sizes[name])[: 2 - bool(x) - bool(y)]
        names = raster.choose_sides(varying, [name for name in free if name in longest], x, y)
        across, up = (_whole(name, job) for name in names)
        middles = {
            name: float(np.sort(axis)[len(axis) // 2])
            for name, axis in job.axes.items()
            if name not in (across.name, up.name)
        }
        return cls(job, (across, up), job.fixed | middles)

    def within_domain(self) -> View:
        """Without the margins in which the model does not apply, such as those of a negative catch."""
        for side in self.sides:
            if not side.high - side.low > _NARROWEST * max(abs(side.low), abs(side.high)):
                raise JobError(f"{side.name}: the view is too narrow for double precision; zoom out")
        across, up = (side.values(1025) for side in self.sides)
        allowed = in_domain(self.job, {**self.values, **self._at(across[:, None], up[None])})
        if min(allowed.any(axis=1).sum(), allowed.any(axis=0).sum()) < 2:
            raise JobError(f"view: outside the model, which needs {', '.join(self.job.model.domain)}")
        first, second = (
            replace(side, low=float(kept[0]), high=float(kept[-1]))
            for side, kept in zip(self.sides, (across[allowed.any(1)], up[allowed.any(0)]), strict=True)
        )
        return replace(self, sides=(first, second))

    def to_job(self) -> Job:
        """The user's job with this view as its grid."""
        across, up = (
            {
                "start": side.rounded(side.low),
                "stop": side.rounded(side.high),
                "num": max(self.job.sizes[side.name], FEWEST_SAVED),
            }
            | ({"log": True} if side.log else {})
            for side in self.within_domain().sides
        )
        return self.job_at(across, up)

    def job_at(self, across: object, up: object, **sections: object) -> Job:
        return Job(self.job, parameters={**self.values, **self._at(across, up)}, **sections)

    def _at(self, across: object, up: object) -> dict[str, object]:
        return {self.sides[0].name: across, self.sides[1].name: up}


def _whole(name: str, job: Job) -> Side:
    axis = job.axes[name]
    return Side(
        name, float(axis.min()), float(axis.max()), Ruler.of(name, axis).log, labels.of_name(job, name)
    )


def in_domain(job: Job, values: Mapping[str, object]) -> Array:
    """Whether the model applies, for values that broadcast against each other."""
    arrays = {name: np.asarray(value) for name, value in values.items()}
    allowed = np.ones(np.broadcast_shapes(*(array.shape for array in arrays.values())), bool)
    for holds in evaluate([parse(condition, "domain") for condition in job.model.domain], arrays):
        allowed &= holds != 0
    return allowed


@dataclass(frozen=True)
class Frame:
    """A picture of a view."""

    view: View
    rgba: Array  # a row for each row of pixels, the lowest first
    keys: Sequence[Key]
    cells: tuple[int, ...]  # across, and up
    is_last: bool


def frames(view: View, pixels: Sequence[int], density: float, backend: str, cancel: Event) -> Iterator[Frame]:
    """Ever finer pictures, up to a cell for each pixel. `density` is in pixels a point."""
    view = view.within_domain()
    grids = _grids(pixels, len(view.job.starts))
    record = [*needed(view.job), *["survivors"] * ("survivors" in view.job.outputs)]
    for grid in grids:
        centres = (side.centres(count) for side, count in zip(view.sides, grid, strict=True))
        job = view.job_at(*centres, record=record)
        if grid is not grids[-1] and grid is grids[0] and len(job.model.variables) > 1:
            # Their chaos is named only after all of `max_steps`, which a first picture cannot wait for.
            job = job.replace({"orbit.max_steps": job.budget.transient + job.budget.observe})
        result = in_memory(job, Threads(backend, cancel))
        across, up = raster.plane_of(result, pixels=pixels)
        patches = read_regimes(result, across, up)
        rgba = patterns.paint(raster.on_pixels(patches.codes, across.cells, up.cells), patches.looks, density)
        yield Frame(view, rgba, patches.keys, grid, grid is grids[-1])
        if grid is grids[0] and len(grids) > 1:
            cancel.wait(_DRAWING_SECONDS)


def _grids(pixels: Sequence[int], starts: int) -> list[tuple[int, ...]]:
    """The cells along each side, coarsest first."""
    share = min(1, math.sqrt(MOST_ORBITS / (math.prod(pixels) * starts)))
    grids = [tuple(max(int(share * count), 2) for count in pixels)]
    while math.prod(grids[0]) * starts > FIRST_ORBITS and min(grids[0]) >= 2 * REFINEMENT:
        grids.insert(0, tuple(count // REFINEMENT for count in grids[0]))
    return grids
