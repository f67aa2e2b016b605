"""Small multiples: maps of a three-axis result at several values of one axis."""

import math
from collections.abc import Sequence

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.results import axes_of, choose_axis, require, varying_axes
from sweep.arrays import Array
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import canvas, raster
from sweep.plot.variables import LABEL_MAPS, Layer, draw_maps


def slices(
    ds: xr.Dataset,
    axes: Sequence[Axes] | Array | None = None,
    *,
    along: str | None = None,
    count: int = 6,
    variable: str = "regime",
    x: str | None = None,
    y: str | None = None,
    starts: str | None = None,
    cmap: str | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
    annotate: bool = True,
) -> Array:
    """Draw a map for each of `count` evenly spread values of the axis `along`, by default the shortest.

    The maps show the regimes, or another `variable` on one scale, with the options of `sweep.plot.variable`.
    Given `axes`, there is a map for each. Returns the Axes as a flat array.
    """
    raster.check_not_empty(ds)
    free = [name for name in varying_axes(ds) if name not in (x, y)]
    along = choose_axis(ds, along or min(free, key=ds.sizes.__getitem__, default=None), "along")
    if len(axes_of(ds)) < 2:
        raise JobError("slices: the result has one axis only")
    given = [] if axes is None else list(np.asarray(axes).flat)
    count = len(given) or fields.integer(fields.plain(count), "count", 1, 64)
    places = np.unique(np.linspace(0, ds.sizes[along] - 1, min(count, ds.sizes[along])).round().astype(int))
    parts = [ds.isel({along: place}) for place in places]
    panels = given[: len(parts)] or _new_panels(len(parts), canvas.caption_of(ds))

    if draw := LABEL_MAPS.get(variable):
        require(ds, [variable])
        pairs = zip(panels, parts, strict=True)
        canvas.add_shared_legend(
            panels, [key for ax, part in pairs for key in draw(ax, part, x, y, annotate)]
        )
    else:
        pixels = canvas.pixels_of(panels[0])
        draw_maps(
            panels, [Layer.of(part, variable, x, y, starts, pixels) for part in parts], cmap, limits, log
        )
    for ax, part in zip(panels, parts, strict=True):
        canvas.set_title(ax, f"{along} = {part[along].item():.6g}")
    return np.array(panels)


def _new_panels(count: int, title: str) -> list[Axes]:
    columns = count if count <= 3 else math.ceil(math.sqrt(count))
    rows = math.ceil(count / columns)
    figure = canvas.new_figure((3.1 * columns + 1.8, max(2.9 * rows + 0.5, 4)))
    canvas.set_title(figure, title)
    return [figure.add_subplot(rows, columns, place + 1) for place in range(count)]
