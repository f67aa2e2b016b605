"""The picture that fits a result."""

import xarray as xr
from matplotlib.artist import Artist
from matplotlib.axes import Axes

from sweep.analysis.results import require, varying_axes, with_starts
from sweep.plot import canvas, raster
from sweep.plot.basins import basins, draw_basins, varying_starts
from sweep.plot.charts import add_overlays, chart_part
from sweep.plot.noise import noisy_overview
from sweep.plot.orbit_diagram import orbit_diagram, resumable
from sweep.plot.raster import Ruler
from sweep.plot.regimes import draw_regimes, regimes
from sweep.plot.slices import slices
from sweep.plot.trajectories import MOST_STARTS, cobweb, portrait, time_series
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
    catches = [name for name in ("mean_yield", "harvest_frequency") if name in ds and (ds[name] > 0).any()]
    heights = [3.2 if many else 0.3, 4.4, *[1.5] * bool(catches)]
    panels: list[Axes] = list(
        canvas.new_figure((9, max(sum(heights) + 1.3, 6.5))).subplots(
            len(heights), sharex=True, height_ratios=heights
        )
    )
    top, main, last = panels[0], panels[1], panels[-1]
    keys = draw_basins(top, ds) if many else draw_regimes(top, ds)
    mean = f"{job_of(ds).model.variables[0]}_mean"
    orbit_diagram(ds, main, overlays=[mean] * (mean in ds), legend=False)
    lines: list[Artist] = [*main.lines]
    if catches:
        ruler = Ruler.of(along := varying_axes(ds)[0], ds[along].values)
        canvas.fit_axis(last, "x", ruler)
        lines += add_overlays(last, chart_part(ds, ruler), along, catches)
        last.set_ylabel("mean yield" * ("mean_yield" in catches))
    canvas.add_shared_legend(panels, [*keys, *lines])
    for ax in panels[:-1]:
        ax.set_xlabel("")
    canvas.set_title(top, main.get_title())
    main.set_title("")
    return main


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
