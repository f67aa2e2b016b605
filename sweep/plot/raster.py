"""Lay a grid of cells on pixels. Each pixel shows the one cell under its centre, so labels never blend."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import xarray as xr

from sweep.analysis.results import axes_of, varying_axes
from sweep.arrays import Array, Floats, is_logarithmic
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import labels
from sweep.plot.patterns import Look
from sweep.store import job_of

PIXELS = 2048  # along the axis of a chart: more dots or corners than this could not be told apart
OUTSIDE = -1  # the place of a pixel that is on no cell


@dataclass(frozen=True)
class Ruler:
    """One side of a picture. It ascends, whatever the order of its values."""

    name: str
    label: str
    values: Floats
    order: Array  # that sorts the values
    log: bool
    limits: tuple[float, float]
    shown: Array  # the places of the values that are read, ascending
    cells: Array  # for each pixel, a place in `shown`

    @classmethod
    def of(cls, name: str, values: Floats, pixels: int = PIXELS, label: str | None = None) -> Ruler:
        """Cells reach half way to their neighbours; on a logarithmic scale if they are spaced that way."""
        order = np.argsort(values)
        log = bool(values.min() > 0 and is_logarithmic(np.asarray(values, float)))
        scaled = np.log(values[order]) if log else np.asarray(values[order], float)
        margins = np.diff(scaled)[[0, -1]] / 2 if len(scaled) > 1 else np.full(2, abs(scaled[0]) / 2 or 0.5)
        ends = np.array([scaled[0] - margins[0], scaled[-1] + margins[1]])
        centres = ends[0] + np.ptp(ends) * (np.arange(pixels) + 0.5) / pixels
        (low, high), centres = (np.exp(part) if log else part for part in (ends, centres))
        whole = cls(
            name, label or name, values, order, log, (low, high), np.arange(len(values)), np.arange(0)
        )
        return replace(whole, cells=whole.nearest(centres)) if len(values) <= pixels else whole.under(centres)

    @classmethod
    def blank(cls, pixels: int = PIXELS) -> Ruler:
        """The side of a picture along which nothing varies."""
        return cls.of("", np.zeros(1), pixels)

    def nearest(self, places: Floats) -> Array:
        """For each place on this side, the nearest of the cells that are read, as a place in `shown`."""
        order = self.order if len(self.shown) == len(self.values) else np.argsort(self.values[self.shown])
        ordered = np.asarray(self.values[self.shown[order]], float)
        steps = (
            np.sqrt(ordered[1:]) * np.sqrt(ordered[:-1]) - ordered[:-1] if self.log else np.diff(ordered) / 2
        )
        found = order[np.searchsorted(ordered[:-1] + steps, places)]
        return np.where((self.limits[0] <= places) & (places <= self.limits[1]), found, OUTSIDE)

    def under(self, places: Floats) -> Ruler:
        """The ruler that reads just the cells under pixels at these places."""
        found = replace(self, shown=np.arange(len(self.values))).nearest(places)
        shown = np.unique(found[found != OUTSIDE]) if (found != OUTSIDE).any() else np.arange(1)
        return replace(
            self, shown=shown, cells=np.where(found == OUTSIDE, OUTSIDE, np.searchsorted(shown, found))
        )

    @property
    def is_list(self) -> bool:
        """Whether it has so few values that each deserves a tick."""
        return len(self.values) <= 8


@dataclass(frozen=True)
class Key:
    """A legend's entry."""

    order: tuple[int, ...]
    label: str
    colours: Sequence[Array] = field(default=(), compare=False)  # side by side, if there are several
    look: Look | None = field(default=None, compare=False)  # in place of plain colours
    share: float = field(default=1.0, compare=False)  # of the picture: too little of it is not listed
    strip: str = ""  # the heading of the strip of numbered swatches that it belongs to, if any


def ruler_of(ds: xr.Dataset, name: str, pixels: int = PIXELS) -> Ruler:
    return Ruler.of(name, ds[name].values, pixels, labels.of_name(job_of(ds), name))


def choose_sides(known: Sequence[str], varying: Sequence[str], x: str | None, y: str | None) -> list[str]:
    """The names that run across and up, "" for none, and then those that are left over."""
    given = [name and fields.choice(name, key, known) for name, key in ((x, "x"), (y, "y"))]
    if x and x == y:
        raise JobError(f"y: {y} already runs across the picture")
    others = [name for name in varying if name not in given]
    return [name or (others.pop(0) if others else "") for name in given] + others


def plane_of(
    ds: xr.Dataset, x: str | None = None, y: str | None = None, pixels: Sequence[int] = (1, 1)
) -> tuple[Ruler, Ruler]:
    """The rulers of a map over up to two axes. By default the job's first runs across."""
    names = choose_sides(axes_of(ds), varying_axes(ds), x, y)
    check_not_empty(ds)
    for name in names[2:]:
        raise JobError(f"{name}: a map shows two axes; select a value of this one, or draw slices along it")
    across, up = (
        ruler_of(ds, name, count) if name else Ruler.blank(count)
        for name, count in zip(names, pixels, strict=True)
    )
    return across, up


def check_not_empty(ds: xr.Dataset) -> None:
    for name, size in ds.sizes.items():
        if size == 0:
            raise JobError(f"{name}: the selection is empty")


def visible_part(ds: xr.Dataset, *rulers: Ruler) -> xr.Dataset:
    """The cells that get a pixel, still unread. Axes of one value that have no ruler become scalars."""
    thinned: Mapping[str, Array | slice] = {
        r.name: slice(r.shown[0], r.shown[-1] + 1) if np.ptp(r.shown) < len(r.shown) else r.shown
        for r in rulers
        if len(r.shown) < len(r.values)
    }
    named = [ruler.name for ruler in rulers]
    return ds.isel({name: 0 for name in axes_of(ds) if name not in named}).isel(thinned)


def as_grid(cells: xr.DataArray, x: Ruler, y: Ruler) -> Array:
    """The values of the visible cells, as an array over (y, x)."""
    values = cells.transpose(*(ruler.name for ruler in (y, x) if ruler.name)).values
    return np.asarray(values.reshape(len(y.shown), len(x.shown)))


def on_pixels(grid: Array, columns: Array, rows: Array, outside: float = OUTSIDE) -> Array:
    """From the visible cells to the pixels that lie on them."""
    pixels = grid.take(rows, axis=0).take(columns, axis=1)
    pixels[rows == OUTSIDE] = outside
    pixels[:, columns == OUTSIDE] = outside
    return pixels
