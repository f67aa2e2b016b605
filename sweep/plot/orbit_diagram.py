"""The orbit diagram: what the attractors occupy, along one axis."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba_array

from sweep.analysis.results import parameters_of, require, with_starts
from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import canvas, palette, raster
from sweep.plot.charts import add_overlays, chart_part, needs_second_scale, shade_pending
from sweep.plot.raster import Key, Picture, Ruler
from sweep.regime import Regime
from sweep.store import job_of

_ROWS = 1000
_FEWEST_POINTS = 64
_DENSE, _EXACT, _UNDECIDED = range(3)
_WIDEST_COLUMN = 4  # pixels: an orbit belongs to its parameter's value, not to the stretch around it


def orbit_diagram(
    ds: xr.Dataset,
    ax: Axes | None = None,
    *,
    variable: str | None = None,
    overlays: Sequence[str] = (),
    points: int = 8192,
    limits: tuple[float, float] | None = None,
    log: bool = False,
    legend: bool = True,
) -> Axes:
    """Draw the attractors of all starts over one axis: cycles solid, aperiodic orbits shaded by density.

    `variable` is the state variable, by default the first. `overlays` names stored variables to draw on top,
    such as "x_mean", "mean_yield" and "harvest_frequency". The aperiodic orbits of a cell are followed for
    about `points` steps in all. `limits` and `log` set the vertical scale.
    """
    model = job_of(ds).model
    variable = fields.choice(variable or model.variables[0], "variable", model.variables)
    overlays = [overlays] if isinstance(overlays, str) else list(overlays)
    points = fields.integer(fields.plain(points), "points", 1, 2**24)
    limits = limits and canvas.checked_limits(limits, log)
    require(ds, ["regime", *resumable(ds), *overlays])
    across, up = raster.plane_of(ds, None, None, (1200, 1))
    if up.name or not across.name:
        raise JobError("orbit diagram: exactly one parameter must vary; select a value of each other one")
    ds = with_starts(chart_part(ds, across)).transpose(across.name, "start")
    stored = ds[[name for name in ("regime", "period", *resumable(ds)) if name in ds]].compute()
    orbits = Orbits.of(
        model,
        {str(name): values.values for name, values in stored.items()},
        {name: values.values for name, values in parameters_of(ds).items()},
    )
    place = model.variables.index(variable)
    limits = limits or _range(_samples(orbits, place, points), log)
    rows = np.linspace(0.5, _ROWS - 0.5, _ROWS) / _ROWS
    heights = (
        limits[0] * (limits[1] / limits[0]) ** rows if log else limits[0] + (limits[1] - limits[0]) * rows
    )
    up = replace(Ruler.of(variable, heights, _ROWS), log=log, limits=limits)
    counts = _count(_samples(orbits, place, points), len(across.shown), up)

    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    # A density, unlike a label, may be averaged; dropping pixels instead would break thin branches.
    canvas.show(ax, Picture(_shade(counts, across), across, up)).set_interpolation("antialiased")
    keys: list[Key | Artist] = [*add_overlays(ax, ds, across.name, overlays), *shade_pending(ax, ds, across)]
    if counts[_UNDECIDED].any():
        keys.append(Key((), "undecided", [palette.colour(Regime.UNDECIDED)]))
    if legend:
        canvas.add_legend(ax, keys, **(canvas.PAST_SCALE if needs_second_scale(overlays) else canvas.BESIDE))
    canvas.set_title(ax, canvas.caption_of(ds))
    return ax


def resumable(ds: xr.Dataset) -> list[str]:
    """The variables that an orbit can be taken up from."""
    variables = job_of(ds).model.variables
    if len(variables) == 1 and f"{variables[0]}_final" not in ds and f"{variables[0]}_min" in ds:
        return [f"{variables[0]}_min"]
    return [f"{name}_final" for name in variables]


Sample = tuple[Array, Array, Floats]  # for each orbit: its layer, its cell, and a row of values


def _samples(orbits: Orbits, place: int, points: int) -> Iterator[Sample]:
    regime = orbits.stored["regime"]
    layer = np.select(
        [np.isin(regime, (Regime.PERIODIC, Regime.EXTINCT)), regime == Regime.UNDECIDED],
        [_EXACT, _UNDECIDED],
        _DENSE,
    )
    lengths = np.full(len(regime), max(points // orbits.starts, min(points, _FEWEST_POINTS)))
    lengths[regime == Regime.EXTINCT] = 1
    if "period" in orbits.stored:
        lengths = np.where(regime == Regime.PERIODIC, orbits.stored["period"], lengths)
    drawn = np.flatnonzero(~np.isin(regime, (Regime.PENDING, Regime.DIVERGENT)))
    for batch, length in orbits.batches(lengths[drawn]):
        which = drawn[batch]
        yield layer[which], which // orbits.starts, orbits.follow(which, length)[place]


def _range(samples: Iterator[Sample], log: bool) -> tuple[float, float]:
    """Limits that hold every attractor. An undecided orbit may be escaping, so it has no say."""
    ends = []
    for layer, _, values in samples:
        values = values[np.isfinite(values).all(axis=-1) & (layer != _UNDECIDED)]
        values = np.log(values[values > 0]) if log else values
        ends += [values.min(), values.max()] if values.size else []
    low, high = min(ends, default=0.0), max(ends, default=1.0)
    margin = 0.03 * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 0.5
    if log:
        return float(np.exp(max(low - margin, -700))), float(np.exp(min(high + margin, 700)))
    return float(low - margin), float(high + margin)


def _count(samples: Iterator[Sample], cells: int, up: Ruler) -> Array:
    """The points in each (layer, row, cell)."""
    counts = np.zeros(3 * _ROWS * cells, np.int64)
    low, high = np.log(up.limits) if up.log else up.limits
    for layer, cell, values in samples:
        with np.errstate(all="ignore"):
            rows = ((np.log(values) if up.log else values) - low) * (_ROWS / (high - low))
        inside = (rows >= 0) & (rows < _ROWS)
        firsts = np.broadcast_to((layer * _ROWS * cells + cell)[:, None], rows.shape)
        np.add.at(counts, firsts[inside] + rows[inside].astype(int) * cells, 1)
    return counts.reshape(3, _ROWS, cells)


def _shade(counts: Array, across: Ruler) -> Array:
    dense = counts[_DENSE]
    usual = np.maximum(dense.sum(axis=0), 1) / np.maximum(np.count_nonzero(dense, axis=0), 1)
    # A thinly visited part stays visible, and a band too narrow to have an inside is as solid as a cycle.
    ink = np.where(dense > 0, 0.15 + 0.85 * (1 - np.exp(-0.7 * dense / usual)), 0)
    narrow = (dense > 0) & (dense * 40 > dense.sum(axis=0))
    solid, undecided = (
        _thicken(_on_columns(marks, across))
        for marks in ((counts[_EXACT] > 0) | narrow, counts[_UNDECIDED] > 0)
    )
    colours = palette.as_bytes(
        np.concatenate([to_rgba_array(palette.INK), [palette.colour(Regime.UNDECIDED)]])
    )
    rgba = colours[(undecided & ~solid).astype(int)]
    rgba[..., 3] = palette.as_bytes(np.where(solid | undecided, 1, _on_columns(ink, across)))
    return np.asarray(rgba)


def _on_columns(values: Array, across: Ruler) -> Array:
    """From (row, cell) to (row, pixel), with 0 away from the cells' own values."""
    scale = np.log if across.log else np.asarray
    (low, high), count = scale(across.limits), len(across.cells)
    own_places = (scale(across.values[across.shown]) - low) / (high - low) * count
    near = abs(np.arange(count) + 0.5 - own_places[across.cells]) <= _WIDEST_COLUMN / 2
    near |= np.bincount(across.cells)[across.cells] <= 2 * _WIDEST_COLUMN  # thin gaps would only flicker
    return np.asarray(values[:, across.cells] * near)


def _thicken(marks: Array) -> Array:
    """Add each mark's four neighbours, so that none is lost when the image is shown smaller."""
    padded = np.pad(marks, 1)
    return np.asarray(marks | padded[:-2, 1:-1] | padded[2:, 1:-1] | padded[1:-1, :-2] | padded[1:-1, 2:])
