"""The picture that fits a result."""

import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.results import require, varying_axes, with_starts
from sweep.plot import canvas, labels, palette, raster
from sweep.plot.basins import basins, draw_basins, varying_starts
from sweep.plot.charts import add_overlays, chart_part
from sweep.plot.legend import Entry, label_of
from sweep.plot.noise import noisy_overview
from sweep.plot.orbit_diagram import draw_orbits
from sweep.plot.point import MOST_STARTS
from sweep.plot.regimes import draw_regimes, regimes
from sweep.plot.slices import slices
from sweep.plot.trajectories import cobweb, portrait, time_series
from sweep.store import job_of


def overview(ds: xr.Dataset) -> Axes:
    """Draw the picture that `sweep run` writes, in a new figure, and return its main Axes.

    Three axes give slices, two the regime map, and one an orbit diagram under the regimes. With none it shows
    the orbits or, if the starts are many, their basins. A noisy result shows each of its statistics.
    """
    if job_of(ds).noise:
        return noisy_overview(ds)
    require(ds, ["regime"])
    raster.check_not_empty(ds)
    ds = with_starts(ds)
    match len(varying_axes(ds)):
        case 0:
            return basins(ds) if _has_basins(ds) else _at_a_point(ds)
        case 1:
            return _along_an_axis(ds)
        case 2:
            return regimes(ds)
    first: Axes = slices(ds)[0]
    return first


def _has_basins(ds: xr.Dataset) -> bool:
    if job_of(ds).follow or ds.sizes["start"] <= MOST_STARTS:
        return False
    return len(varying_axes(ds)) + len(varying_starts(ds)) <= 2


def _along_an_axis(ds: xr.Dataset) -> Axes:
    many, (along,), variable = _has_basins(ds), varying_axes(ds), job_of(ds).model.reported[0]
    if f"{variable}_final" not in ds and f"{variable}_min" not in ds:  # every orbit would be measured again
        return (basins if many else regimes)(ds)
    catches = [name for name in ("mean_yield", "harvest_frequency") if name in ds and (ds[name] > 0).any()]
    heights = [3.2 if many else 0.35, 4.4, *[1.5] * bool(catches)]
    figure = canvas.new_figure((9, max(sum(heights) + 1.3, 6.5)))
    panels: list[Axes] = list(figure.subplots(len(heights), sharex=True, height_ratios=heights))
    top, main, last = panels[0], panels[1], panels[-1]
    keys: list[Entry] = [*(draw_basins if many else draw_regimes)(top, ds)]
    mean = [f"{variable}_mean"] * (f"{variable}_mean" in ds and not job_of(ds).follow)
    for key in draw_orbits(main, ds, along, variable, mean):
        # The key of the top panel has the periods' colours already, and those of the undecided and pending.
        is_period = isinstance(key, raster.Key) and key.strip and not palette.is_grey()
        keys += [key] * (not is_period and label_of(key) not in map(label_of, keys))
    if catches:
        ruler = raster.ruler_of(ds, along)
        canvas.fit_axis(last, "x", ruler)
        keys += add_overlays(last, chart_part(ds, ruler), along, catches)
        labels.put(last, "y", labels.of_variable(ds, "mean_yield") if "mean_yield" in catches else "")
    canvas.add_legend(figure, keys)
    for ax in panels[:-1]:
        ax.set_xlabel("")
    canvas.set_title(top, canvas.caption_of(ds))
    return main


def _at_a_point(ds: xr.Dataset) -> Axes:
    figure = canvas.new_figure((11.5, 4.8))
    main, series = figure.subplots(1, 2, width_ratios=(1, 1.25))
    (cobweb if len(job_of(ds).model.variables) == 1 else portrait)(ds, main)
    time_series(ds, series)
    main.get_legend().remove()
    canvas.set_title(figure, canvas.caption_of(ds))
    for ax in (main, series):
        ax.set_title("")
    return main  # type: ignore[no-any-return]
