"""Results of noisy jobs: curves with error bands, and several results side by side."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sweep.analysis.results import require, varying_axes
from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import fields
from sweep.job.noise import statistics
from sweep.plot import canvas, labels, palette, raster
from sweep.plot.charts import is_pending, label_of, shade_pending
from sweep.plot.raster import Key
from sweep.plot.series import COLOURS, sample_paths, series_colour
from sweep.plot.slices import slices
from sweep.plot.variables import Layer, draw_maps
from sweep.store import job_of

MOST_CURVES = len(COLOURS)
_CONFIDENCE = 1.96  # standard errors on each side of a 95% confidence interval
_SHARES = ("extinction_risk", "harvest_frequency")
_PANEL = (4.4, 2.5)


def error_bands(ds: xr.Dataset, name: str, ax: Axes | None = None, *, x: str | None = None) -> Axes:
    """Draw a statistic of a noisy result over the axis `x`, by default the longest, in its 95% band.

    A second axis of up to 8 values gives a curve for each. The band shows the error of the Monte Carlo
    estimate, and not the spread of the replicates.
    """
    _check(ds, [name])
    across, by = _curve_axes(ds, x)
    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    ax.set_yscale("log" if _needs_log([ds], name) else "linear")
    canvas.add_legend(ax, _draw_curves(ax, ds, name, across, by))
    canvas.set_title(ax, canvas.caption_of(ds))
    return ax


def compare(
    results: Sequence[xr.Dataset],
    axes: Sequence[Sequence[Axes]] | Array | None = None,
    *,
    variables: Sequence[str] | None = None,
) -> Array:
    """Draw noisy results side by side: a column for each, and a row on one scale for each of `variables`.

    The panels are those of `error_bands`, or maps if two axes are long. Returns the Axes by row and column.
    """
    results = [results] if isinstance(results, xr.Dataset) else results
    if not isinstance(results, Sequence) or not results:
        raise JobError(f"results: expected a list of noisy results, got {fields.shown(results)}")
    names = [variables] if isinstance(variables, str) else list(variables or _recorded(results))
    for ds in results:
        _check(ds, names)
    shape = (len(names), len(results))
    if axes is None:
        figure = canvas.new_figure((_PANEL[0] * shape[1] + 1.6, _PANEL[1] * shape[0] + 1))
        axes = figure.subplots(*shape, squeeze=False)
    if (grid := np.asarray(axes, object)).size != shape[0] * shape[1]:
        raise JobError(f"axes: expected {shape[0]} row(s) of {shape[1]}, for the variables and the results")
    grid = grid.reshape(shape)
    _draw_rows(grid, results, names)
    for ax, ds in zip(grid[0], results, strict=True):
        canvas.set_title(ax, canvas.caption_of(ds, width=44))
    for ax in grid[:-1].flat:
        ax.set_xlabel("")
    return grid


def noisy_overview(ds: xr.Dataset) -> Axes:
    """Every statistic over one or two axes; slices of the risk over three; sample paths over none."""
    names = _recorded([ds])
    _check(ds, names)
    if not varying_axes(ds):
        return _at_a_point(ds, names)
    if len(varying_axes(ds)) == 3:
        first: Axes = slices(ds, variable=names[0])[0]
        return first
    columns = min(len(names), 2 if len(names) == 4 else 3 if len(names) < 10 else 4)
    rows = -(-len(names) // columns)
    figure = canvas.new_figure((max(4.3 * columns, 7), 3.3 * rows + 0.8))
    panels = [figure.add_subplot(rows, columns, place + 1) for place in range(len(names))]
    _draw_rows(np.array(panels)[:, None], [ds], names)
    canvas.set_title(figure, canvas.caption_of(ds))
    return panels[0]


def _at_a_point(ds: xr.Dataset, names: Sequence[str]) -> Axes:
    ax = sample_paths(ds)
    lines = [
        f"{label_of(ds[name])}\n    {ds[name].values.item():.4g}"
        + (f" ± {_CONFIDENCE * ds[f'{name}_se'].values.item():.2g}" if f"{name}_se" in ds else "")
        for name in names
    ]
    text = "not computed yet" if is_pending(ds).any() else "\n".join([*lines, "(95% confidence)"])
    ax.annotate(text, (1.02, 0), xycoords="axes fraction", fontsize="small", va="bottom", **canvas.PLAIN)
    return ax


def _recorded(results: Sequence[xr.Dataset]) -> list[str]:
    """The statistics that all of the results have, or else the first, so that its lack is reported."""
    names = list(statistics(job_of(results[0]).model))
    return [name for name in names if all(name in ds for ds in results)] or names[:1]


def _check(ds: xr.Dataset, names: Sequence[str]) -> None:
    if not job_of(ds).noise:
        raise JobError("result: its job has no [noise] table, so it has no sampling error to draw")
    require(ds, names)
    raster.check_not_empty(ds)


def _draw_rows(grid: Array, results: Sequence[xr.Dataset], names: Sequence[str]) -> None:
    if any(_needs_map(ds) for ds in results):
        for row, name in zip(grid, names, strict=True):
            pixels = canvas.pixels_of(row[0])
            layers = [Layer.of(ds, name, None, None, None, pixels) for ds in results]
            draw_maps(list(row), layers, log=_needs_log(results, name))
        return
    keys: list[dict[str, Artist | Key]] = [{} for _ in results]
    for row, name in zip(grid, names, strict=True):
        for ax, ds, known in zip(row, results, keys, strict=True):
            ax.set_yscale("log" if _needs_log(results, name) else "linear")
            drawn = _draw_curves(ax, ds, name, *_curve_axes(ds, None))
            known |= {key.label if isinstance(key, Key) else str(key.get_label()): key for key in drawn}
        limits = [ax.get_ylim() for ax in row]
        for ax in row:
            ax.set_ylim(np.min(limits), np.max(limits))
        for ax in row[1:]:
            ax.set_ylabel("")
    if all(list(known) == list(keys[0]) for known in keys):
        canvas.add_shared_legend(list(grid.flat), keys[0].values())
    else:  # a colour means something else in each column
        for ax, known in zip(grid[0], keys, strict=True):
            canvas.add_legend(ax, known.values(), loc="best")


def _needs_map(ds: xr.Dataset) -> bool:
    sizes = [ds.sizes[name] for name in varying_axes(ds)]
    return len(sizes) > 1 and min(sizes) > MOST_CURVES


def _needs_log(results: Sequence[xr.Dataset], name: str) -> bool:
    """The CV soars where catches are rare, which would flatten the rest of the picture."""
    if name != "yield_cv":
        return False
    values = np.concatenate([ds[name].values.ravel() for ds in results])
    values = values[np.isfinite(values)]
    return bool(values.size and 0 < 30 * values.min() < values.max())


def _curve_axes(ds: xr.Dataset, x: str | None) -> tuple[str, str | None]:
    """The axis that runs across, and the one that tells the curves apart."""
    names = varying_axes(ds)
    if not names:
        raise JobError("x: no parameter varies in this result, so there is no curve to draw")
    across = max(names, key=ds.sizes.__getitem__) if x is None else fields.choice(x, "x", names)
    others = [name for name in names if name != across]
    if len(others) > 1:
        raise JobError(f"{others[-1]}: curves show two axes at most; select a value of this one")
    if others and ds.sizes[others[0]] > MOST_CURVES:
        raise JobError(f"{others[0]}: select up to {MOST_CURVES} of its values, or draw a map")
    return across, others[0] if others else None


def _draw_curves(ax: Axes, ds: xr.Dataset, name: str, across: str, by: str | None) -> list[Artist | Key]:
    ruler = raster.ruler_of(ds, across)
    canvas.fit_axis(ax, "x", ruler)
    ds = raster.visible_part(ds, ruler, *([raster.ruler_of(ds, by)] if by else []))
    keys: list[Artist | Key] = []
    if by is None:
        _draw_curve(ax, ds.sortby(across), name, across, palette.INK, "")
    else:
        for number, value in enumerate(ds[by].values):
            part, colour = ds.sel({by: value}).sortby(across), series_colour(number)
            keys.append(_draw_curve(ax, part, name, across, colour, f"{by} = {value:.6g}"))
    if f"{name}_se" in ds:
        keys.append(Key((3,), "95% confidence", [np.array([0.8, 0.8, 0.8, 1])]))
    if name in _SHARES:
        ax.set_ylim(-0.03, 1.03)
    labels.put(ax, "y", labels.of_variable(ds, name), name)
    pending = xr.Dataset({"pending_share": is_pending(ds).any(by) if by else is_pending(ds)})
    return [*keys, *shade_pending(ax, pending, ruler)]


def _draw_curve(ax: Axes, ds: xr.Dataset, name: str, across: str, colour: str, label: str) -> Artist:
    places, values = ds[across].values, ds[name].values
    if f"{name}_se" in ds:
        margin = _CONFIDENCE * ds[f"{name}_se"].values
        bounds = (0, 1) if name in _SHARES else (-np.inf, np.inf)
        ends = np.clip([values - margin, values + margin], *bounds)
        if ax.get_yscale() == "log":
            ends[0] = np.maximum(ends[0], values / 10)
        ax.fill_between(places, ends[0], ends[1], color=colour, alpha=0.25, lw=0)
    marker = "o" if len(places) <= 24 else ""
    return ax.plot(places, values, color=colour, lw=1.2, marker=marker, ms=3, label=label, scalex=False)[0]
