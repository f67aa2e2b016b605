"""The picture that fits a result."""

import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.results import require, varying_axes, with_starts
from sweep.plot import canvas, raster
from sweep.plot.basins import basins, draw_basins, varying_starts
from sweep.plot.orbit_diagram import orbit_diagram, resumable
from sweep.plot.regimes import draw_regimes, regimes
from sweep.plot.slices import slices
from sweep.plot.trajectories import MOST_STARTS, cobweb, portrait, time_series
from sweep.store import job_of


def overview(ds: xr.Dataset) -> Axes:
    """Draw the picture that `sweep run` writes, in a new figure, and return its main Axes.

    Three axes give slices, two the regime map, and one an orbit diagram under the regimes. With none it shows
    the orbits or, if the starts are many, their basins.
    """
    require(ds, ["regime"])
    raster.check_not_empty(ds)
    ds = with_starts(ds)
    match len(varying_axes(ds)):
        case 0:
            return _at_a_point(ds)
        case 1:
            return _along_an_axis(ds)
        case 2:
            return regimes(ds)
    first: Axes = slices(ds)[0]
    return first


def _has_basins(ds: xr.Dataset) -> bool:
    return ds.sizes["start"] > MOST_STARTS and len(varying_axes(ds)) + len(varying_starts(ds)) <= 2


def _along_an_axis(ds: xr.Dataset) -> Axes:
    many = _has_basins(ds)
    if not all(name in ds for name in resumable(ds)):
        return basins(ds) if many else regimes(ds)
    figure = canvas.new_figure((9, 8 if many else 6))
    top, main = figure.subplots(2, sharex=True, height_ratios=(0.7 if many else 0.06, 1))
    keys = draw_basins(top, ds) if many else draw_regimes(top, ds)
    overlays = [f"{job_of(ds).model.variables[0]}_mean", "mean_yield", "harvest_frequency"]
    harvested = "mean_yield" in ds and bool((ds["mean_yield"] > 0).any())
    orbit_diagram(ds, main, overlays=[name for name in overlays if name in ds and harvested])
    canvas.add_shared_legend([top, main], keys)
    top.set_xlabel("")
    canvas.set_title(top, main.get_title())
    main.set_title("")
    return main  # type: ignore[no-any-return]


def _at_a_point(ds: xr.Dataset) -> Axes:
    if _has_basins(ds):
        return basins(ds)
    figure = canvas.new_figure((11.5, 4.8))
    main, series = figure.subplots(1, 2, width_ratios=(1, 1.25))
    (cobweb if len(job_of(ds).model.variables) == 1 else portrait)(ds, main)
    time_series(ds, series)
    main.get_legend().remove()
    figure.suptitle(series.get_title(), fontsize="medium", **canvas.PLAIN)
    for ax in (main, series):
        ax.set_title("")
    return main  # type: ignore[no-any-return]
