"""Draw a store as PNG, TIFF, PDF, SVG or EPS.

examples:
  sweep plot job.zarr -o figure.pdf                     the picture that fits its axes
  sweep plot job.zarr -o figure.tiff --size 85x85mm --dpi 600 --xlabel 'catch $H$'
  sweep plot job.zarr -o map.png --cells                the bare map, one pixel a cell
  sweep plot job.zarr -o zoom.png --at H=0.4:0.6 --curves 4
  sweep plot job.zarr -o yield.svg --variable mean_yield
  sweep plot job.zarr -o cut.png --at T=1.5 --overlay x_mean --unstable 2
  sweep plot job.zarr -o web.png --kind cobweb --at T=1.5 --at H=0.83 --at x=0.1 --iterate 2
"""

from __future__ import annotations

import argparse
import math
from pathlib import Path
from typing import TYPE_CHECKING, Any

from sweep.cli import options
from sweep.errors import JobError

if TYPE_CHECKING:
    import xarray as xr
    from matplotlib.axes import Axes

    from sweep.job import Job

_MAP, _SCALE = ("x", "y"), ("starts", "cmap", "limits", "log")
# Each kind is the function of that name in `sweep.plot`, and takes these options.
KINDS = {
    "overview": (),
    "regimes": _MAP,
    "variable": ("variable", *_MAP, *_SCALE),
    "attractors": _MAP,
    "survivors": _MAP,
    "basins": _MAP,
    "yields": ("along",),
    "trade_offs": ("variable",),
    "branches": ("variable",),
    "slices": ("variable", "along", "count", *_MAP, *_SCALE),
    "orbit_diagram": ("variable", "overlays", "limits", "log"),
    "cobweb": ("iterate", "steps", "limits"),
    "time_series": ("variable", "steps", "harvest_from"),
    "portrait": ("steps",),
    "error_bands": ("variable", "x"),
    "sample_paths": ("variable", "steps", "harvest_from"),
    "flow": (),
}
_OF_ONE_POINT = ("cobweb", "time_series", "portrait", "sample_paths", "flow")
_NOT_IN_A_BARE_MAP = ("size", "font_size", "title", "xlabel", "ylabel", "curves")

Selection = dict[str, tuple[float, ...]]  # for each name, a value or the two ends of a range


def configure(parser: argparse.ArgumentParser) -> None:
    options.add_store(parser)
    add = parser.add_argument
    add(
        "-o",
        "--output",
        metavar="FIG",
        help="ends in .png, .tiff, .pdf, .svg or .eps (default: the store's name)",
    )
    add("--kind", choices=KINDS, metavar="KIND", help=f"{', '.join(KINDS)} (default: the one that fits)")
    add(
        "--at",
        action="append",
        type=_choice,
        default=[],
        metavar="NAME=VALUE",
        help="select a value or LOW:HIGH of an axis, a state variable, `start` or `exponent`; repeatable",
    )
    add("--direction", choices=("up", "down"), help="of a followed store, show one direction only")
    add(
        "--variable",
        metavar="NAME",
        help="a stored variable, fatal_shock or tipping_shock; of orbits, a state variable or yield",
    )
    add("--curves", type=int, metavar="N", help="over a map, add the bifurcation curves up to period N")
    add(
        "--unstable",
        type=int,
        metavar="N",
        help="in an orbit diagram or a portrait, add the unstable cycles up to period N",
    )

    add = parser.add_argument_group("maps").add_argument
    add("--x", metavar="NAME", help="the axis that runs across")
    add("--y", metavar="NAME", help="the axis that runs up")
    add("--along", metavar="NAME", help="the axis that is sliced, or searched for the yield's peaks")
    add("--count", type=int, metavar="N", help="the number of slices")
    add("--starts", choices=("min", "mean", "max"), help="how a variable is combined over the starts")
    add("--cmap", metavar="NAME", help="a Matplotlib colour map")

    add = parser.add_argument_group("orbits").add_argument
    add(
        "--overlay",
        action="append",
        dest="overlays",
        metavar="NAME",
        help="a stored variable to draw on an orbit diagram; may be repeated",
    )
    add("--iterate", type=int, metavar="N", help="draw the cobweb of the Nth iterate")
    add("--steps", type=int, metavar="N", help="the length of each orbit")
    add("--harvest-from", type=int, metavar="STEP", help="in a time series, begin harvesting at this step")

    add = parser.add_argument_group("appearance").add_argument
    add(
        "--limits",
        type=_numbers,
        metavar="LOW:HIGH",
        help="of the values; write --limits=-1:1 if LOW is negative",
    )
    add("--log", action="store_true", default=None, help="put the values on a logarithmic scale")
    add("--title", help="in place of the job's; may be empty")
    add("--xlabel", metavar="TEXT", help="in place of the job's; mathematics goes between dollar signs")
    add("--ylabel", metavar="TEXT", help="likewise")
    add("--no-legend", action="store_true", help="leave the keys out")
    add("--no-annotations", action="store_true", help="write no periods or names in a map's regions")
    add("--size", metavar="WxH", help="as in 85x80mm, 17x12cm or 7x5in; without a unit, in inches")
    add("--dpi", type=float, help="dots per inch (default: 200)")
    add("--font-size", type=float, metavar="POINTS", help="(default: 10, or 8 in a figure one column wide)")
    add("--palette", metavar="NAME", help="colour, or grey for print (default: colour)")
    add(
        "--colour",
        "--color",
        action="append",
        type=_colour,
        default=[],
        metavar="WHAT=COLOUR",
        help="for a period, a regime or `longer` periods, as in 1=white or chaotic=#d00000; may be repeated",
    )
    add("--cells", action="store_true", help="write the bare map, one pixel a cell, as PNG or TIFF")


def _numbers(text: str) -> tuple[float, ...]:
    try:
        numbers = tuple(float(piece) for piece in text.replace("−", "-").split(":"))
    except ValueError:
        numbers = ()
    if not 1 <= len(numbers) <= 2 or not all(map(math.isfinite, numbers)):
        raise argparse.ArgumentTypeError(f"expected a number, or two as in 4:6, got {text!r}")
    return numbers


def _choice(text: str) -> tuple[str, tuple[float, ...]]:
    name, equals, value = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected NAME=VALUE or NAME=LOW:HIGH, got {text!r}")
    return name.strip(), _numbers(value)


def _colour(text: str) -> tuple[str, str]:
    name, equals, colour = text.partition("=")
    if not equals:
        raise argparse.ArgumentTypeError(f"expected WHAT=COLOUR, as in chaotic=red, got {text!r}")
    return name.strip(), colour.strip()


def execute(arguments: argparse.Namespace) -> int:
    import sweep
    from sweep.cli import reports
    from sweep.job.labels import checked_label
    from sweep.plot import canvas, saving

    default = Path(options.beside(arguments.store, ".png")).name
    path = Path(default if arguments.output is None else arguments.output).expanduser()
    saving.format_of(path, arguments.cells)
    for name in ("xlabel", "ylabel"):
        checked_label(getattr(arguments, name) or "", f"--{name}")
    for name in _NOT_IN_A_BARE_MAP if arguments.cells else ():
        if getattr(arguments, name) is not None:
            raise JobError(f"--{name.replace('_', '-')}: does not apply to the bare map of --cells")
    style = {name: getattr(arguments, name) for name in ("size", "font_size", "dpi", "palette")}
    with canvas.for_a_file(), sweep.plot.style(**style, colours=dict(arguments.colour)):
        ax = _draw(sweep.open(arguments.store), arguments)
        _reword(ax, arguments)
        saving.save(ax, path, cells=arguments.cells)
    reports.line("picture", str(path))
    return 0


def _reword(ax: Axes, arguments: argparse.Namespace) -> None:
    from matplotlib.legend import Legend

    from sweep.plot import canvas, labels
    from sweep.plot.patchwork import RegionNames

    figure = canvas.figure_of(ax)
    if arguments.title is not None:
        canvas.retitle(ax, arguments.title)
    for side, label in zip(labels.SIDES, (arguments.xlabel, arguments.ylabel), strict=True):
        if label is not None:
            labels.relabel(ax, side, label)
    for kind, is_hidden in ((Legend, arguments.no_legend), (RegionNames, arguments.no_annotations)):
        for artist in figure.findobj(kind) if is_hidden else ():
            artist.set_visible(False)


def _draw(ds: xr.Dataset, arguments: argparse.Namespace) -> Axes:
    import sweep
    from sweep.analysis.results import varying_axes
    from sweep.plot.fates import in_direction

    if arguments.direction:
        ds = in_direction(ds, arguments.direction)
    names = dict.fromkeys(name for taken in KINDS.values() for name in taken)
    given = {name: value for name in names if (value := getattr(arguments, name)) is not None}
    kind, at = arguments.kind or _implied_kind(ds, given), _once_each(arguments.at)
    source = _point(ds, at) if kind in _OF_ONE_POINT else (ds := _select(ds, at))
    axes = [] if kind in _OF_ONE_POINT else varying_axes(ds)
    kind = kind or _fitting_kind(ds, len(axes), given)
    for name in given.keys() - KINDS[kind]:
        raise JobError(
            f"--{name.replace('_', '-').replace('overlays', 'overlay')}: does not apply to --kind {kind}"
        )
    if arguments.curves is not None and (len(axes) != 2 or kind == "slices"):
        raise JobError("--curves: needs one map over two axes; select others with --at")
    if (
        arguments.unstable is not None
        and kind != "portrait"
        and (len(axes) != 1 or kind not in ("overview", "orbit_diagram"))
    ):
        raise JobError(
            "--unstable: needs a portrait, or an orbit diagram over one axis; select others with --at"
        )
    if kind in ("variable", "error_bands"):
        if "variable" not in given:
            raise JobError(f"--variable: missing; choose from {', '.join(map(str, ds.data_vars))}")
        given["name"] = given.pop("variable")
    elif kind in ("branches", "trade_offs") and "variable" in given:
        given["name" if kind == "branches" else "shock"] = given.pop("variable")

    drawn = getattr(sweep.plot, kind)(source, **given)
    ax: Axes = drawn[0] if kind == "slices" else drawn
    if arguments.curves is not None:
        sweep.plot.curves(sweep.curves(ds, arguments.curves), ax)
    if arguments.unstable is not None:
        sweep.plot.cycles(sweep.cycles(source, arguments.unstable), ax)
    return ax


def _once_each(choices: list[tuple[str, tuple[float, ...]]]) -> Selection:
    names = [name for name, _ in choices]
    for name in filter(lambda name: names.count(name) > 1, names):
        raise JobError(f"--at {name}: given twice; for a range, write {name}=LOW:HIGH")
    return dict(choices)


def _implied_kind(ds: xr.Dataset, given: dict[str, Any]) -> str | None:
    """The kind that options about single orbits ask for."""
    from sweep.store import job_of

    if given.keys() & {"steps", "harvest_from"} and "iterate" not in given:
        return "sample_paths" if job_of(ds).noise else "time_series"
    return "cobweb" if "iterate" in given else None


def _fitting_kind(ds: xr.Dataset, axes: int, given: dict[str, Any]) -> str:
    from sweep.store import job_of

    if not given:
        return "overview"
    if axes == 3 or given.keys() & {"along", "count"}:
        return "slices"
    if axes == 0:
        return "time_series" if "variable" in given else "basins" if given.keys() & _MAP else "cobweb"
    if "variable" in given and axes == 1 and job_of(ds).noise:
        return "error_bands"
    if "variable" in given and (axes == 2 or given["variable"] not in (*job_of(ds).model.reported, "yield")):
        return "variable"
    return "regimes" if axes == 2 else "orbit_diagram"


def _select(ds: xr.Dataset, at: Selection) -> xr.Dataset:
    """The part of the store at the nearest values, and within the ranges."""
    import numpy as np

    from sweep.job import fields
    from sweep.store import job_of

    job = job_of(ds)
    coordinates = {str(name): str(name) for name in (*job.sizes, *ds.dims)}
    coordinates |= {name: f"{name}_start" for name in job.model.reported if f"{name}_start" in ds.coords}
    for name, wanted in at.items():
        if name in job.fixed:
            raise JobError(f"--at {name}: not an axis; this store has {name} = {job.fixed[name]:g} only")
        coordinate = ds[coordinates[fields.choice(name, "--at", coordinates)]]
        values, (low, high) = coordinate.values, (min(wanted), max(wanted))
        if np.isnan(values).all():
            raise JobError(f"--at {name}: its starts are formulas or draws; select one with --at start=N")
        least, most = np.nanmin(values), np.nanmax(values)
        slack = 1e-9 * max(abs(least), abs(most))
        if len(wanted) == 1 and least - slack <= low <= most + slack:
            low = high = values[np.nanargmin(abs(values - low))]
            slack = 0
        if not (places := np.flatnonzero((values >= low - slack) & (values <= high + slack))).size:
            raise JobError(f"--at {name}: no value there; it runs from {least:g} to {most:g}")
        ds = ds.isel({coordinate.dims[0]: places})
    return ds


def _point(ds: xr.Dataset, at: Selection) -> Job | xr.Dataset:
    """Orbits are computed afresh, so their values need not lie on the store's grid."""
    from sweep.analysis.results import job_with
    from sweep.store import job_of

    for name, wanted in at.items():
        if len(wanted) > 1:
            raise JobError(f"--at {name}: this picture is of one point, so give one value")
    if "start" in at or not at:
        return _select(ds, at)
    return job_with(job_of(ds), {name: value for name, (value,) in at.items()})
