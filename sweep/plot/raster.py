"""Lay a grid of cells on pixels. Each pixel shows the one cell under its centre, so labels never blend."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import xarray as xr
from matplotlib.colors import to_rgba_array

from sweep.analysis.results import axes_of, varying_axes
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import palette

PIXELS = 1000  # along a side, at least: patterns are drawn to this scale
MOST_PIXELS = 2048


@dataclass(frozen=True)
class Ruler:
    """One side of a picture. It ascends, whatever the order of its values."""

    name: str
    values: Floats
    log: bool
    limits: tuple[float, float]
    shown: Array  # the places of the values that get a pixel, ascending
    cells: Array  # for each pixel, a place in `shown`

    @classmethod
    def of(cls, name: str, values: Floats, pixels: int = PIXELS) -> Ruler:
        """Cells reach half way to their neighbours; on a logarithmic scale if the values are geometric."""
        order = np.argsort(values)
        ordered = np.asarray(values[order], float)
        log = bool(ordered[0] > 0 and not _is_even(ordered) and _is_even(np.log(ordered)))
        scaled = np.log(ordered) if log else ordered
        margins = np.diff(scaled)[[0, -1]] / 2 if len(scaled) > 1 else np.full(2, abs(scaled[0]) / 2 or 0.5)
        low, high = scaled[0] - margins[0], scaled[-1] + margins[1]
        # A whole number of pixels to a cell keeps the borders exact.
        count = len(scaled) * math.ceil(pixels / len(scaled)) if _is_even(scaled) else 2 * pixels
        count = min(count, MOST_PIXELS)
        centres = low + (high - low) * (np.arange(count) + 0.5) / count
        shown, cells = np.unique(
            order[np.searchsorted(scaled[:-1] + np.diff(scaled) / 2, centres)], return_inverse=True
        )
        return cls(name, values, log, (np.exp(low), np.exp(high)) if log else (low, high), shown, cells)

    @classmethod
    def blank(cls, pixels: int = PIXELS) -> Ruler:
        """The side of a picture along which nothing varies."""
        return cls.of("", np.zeros(1), pixels)

    @property
    def is_list(self) -> bool:
        """Whether it has so few values that each deserves a tick."""
        return len(self.values) <= 8


def _is_even(values: Floats) -> bool:
    steps = np.diff(values)
    return len(steps) < 2 or bool(np.ptp(steps) <= 1e-4 * steps.mean())


@dataclass(frozen=True)
class Key:
    """A legend's entry."""

    order: tuple[int, ...]
    label: str
    colours: Sequence[Array] = field(compare=False)
    pattern: Literal["bars", "stripes", "hatch"] = "bars"  # alternatives, a mixture, or no result


PENDING_KEY = Key((0, palette.COUNT), "pending", [palette.colour(0)], "hatch")


@dataclass(frozen=True)
class Picture:
    """RGBA bytes of shape (y, x, 4), the lowest row first, and what they mean."""

    rgba: Array
    x: Ruler
    y: Ruler
    keys: Sequence[Key] = ()


def plane_of(ds: xr.Dataset, x: str | None, y: str | None, pixels: Sequence[int]) -> tuple[Ruler, Ruler]:
    """The rulers of a map over up to two axes. By default the job's first runs across."""
    given = [name and fields.choice(name, key, axes_of(ds)) for name, key in ((x, "x"), (y, "y"))]
    if x and x == y:
        raise JobError(f"y: {y} already runs across the picture")
    check_not_empty(ds)
    others = [name for name in varying_axes(ds) if name not in given]
    names = [name or (others.pop(0) if others else "") for name in given]
    if others:
        raise JobError(
            f"{others[0]}: a map shows two axes; select a value of this one, or draw slices along it"
        )
    across, up = (
        Ruler.of(name, ds[name].values, count) if name else Ruler.blank(count)
        for name, count in zip(names, pixels, strict=True)
    )
    return across, up


def check_not_empty(ds: xr.Dataset) -> None:
    for name, size in ds.sizes.items():
        if size == 0:
            raise JobError(f"{name}: the selection is empty")


def visible_part(ds: xr.Dataset, *rulers: Ruler) -> xr.Dataset:
    """The cells that get a pixel, still unread. Axes of one value that have no ruler become scalars."""
    thinned: Mapping[str, Array] = {r.name: r.shown for r in rulers if len(r.shown) < len(r.values)}
    named = [ruler.name for ruler in rulers]
    return ds.isel({name: 0 for name in axes_of(ds) if name not in named}).isel(thinned)


def on_pixels(cells: xr.DataArray, x: Ruler, y: Ruler) -> Array:
    """The values of the visible cells, as an array over (y, x) pixels."""
    values = cells.transpose(*(ruler.name for ruler in (y, x) if ruler.name)).values
    return np.asarray(values.reshape(len(y.shown), len(x.shown))[y.cells][:, x.cells])


def hatch_pending(rgba: Array, pending: Array) -> list[Key]:
    """Cross-hatch the pending pixels, as no result is; returns the key, if there are any."""
    rows, columns = np.nonzero(pending)
    lines = ((rows + columns) % 18 < 2) | ((rows - columns) % 18 < 2)
    rgba[rows, columns] = palette.as_bytes(to_rgba_array(["white", palette.PENDING_LINES]))[lines.astype(int)]
    return [PENDING_KEY] if rows.size else []
