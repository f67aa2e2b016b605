"""Any stored variable, the number of attractors and the shocks: maps over two axes, dots over one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import to_rgba, to_rgba_array
from matplotlib.ticker import MaxNLocator

from sweep.analysis.attractors import attractors as find_attractors
from sweep.analysis.resilience import SHOCKS, resilience
from sweep.analysis.results import axes_of, over_starts, require
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.model.roles import Role
from sweep.plot import canvas, fates, labels, palette, patterns, raster, scales, styles
from sweep.plot.charts import add_dots, chart_part, is_pending, shade_pending
from sweep.plot.image import Detail, Screen
from sweep.plot.legend import Entry
from sweep.plot.patterns import Look
from sweep.plot.raster import Key, Ruler
from sweep.plot.regimes import draw_regimes, regimes
from sweep.plot.survivors import draw_survivors, survivors
from sweep.regime import Regime
from sweep.store import job_of

COUNT = "n_attractors"
LABEL_MAPS = {"regime": draw_regimes, "period": draw_regimes, "survivors": draw_survivors}
_WHOLE_NUMBERS = (
    *("#fbf3e0", "#c7dcef", "#f2a541", "#b8325a", "#3b1f6b", "#1f9e89"),
    *("#f5e663", "#2f6db5", "#7a4b1e", "#e58fd0", "#7fbf3f", "#1a1a1a"),
)
_WHOLE_GREYS = ("1.0", "0.85", "0.6", "0.4", "0.22", "0.0")
_MOST_SERIES = 16  # in a chart of a variable that has a dimension of its own


def variable(
    ds: xr.Dataset,
    name: str,
    ax: Axes | None = None,
    *,
    x: str | None = None,
    y: str | None = None,
    starts: str | None = None,
    cmap: str | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
) -> Axes:
    """Draw a variable of `ds`, stored or added by you: as a map over two axes, or as dots over one.

    "fatal_shock" and "tipping_shock" are computed for the cells that are shown, unless `ds` has them.
    A map shows the "min", "mean" or "max" over the `starts`, and its label says which. `limits` and `log`
    set the scale of the values.
    """
    across, up = raster.plane_of(ds, x, y)
    if name == "regime" or (name == "period" and up.name):
        require(ds, [name])
        return regimes(ds, ax, x=x, y=y)
    if name == "survivors":
        return survivors(ds, ax, x=x, y=y)
    if not across.name:
        raise JobError(f"{name}: no parameter varies in this result, so there is nothing to draw it over")
    _check(ds, name, is_map=bool(up.name))
    ax = canvas.axes_or_new(ax, canvas.MAP_SIZE if up.name else canvas.CHART_SIZE)
    if up.name:
        draw_maps([ax], [Layer.of(ds, name, x, y, starts, canvas.pixels_of(ax))], cmap, limits, log)
    else:
        _draw_chart(ax, ds, name, across.name, limits, log)
    canvas.set_title(ax, canvas.caption_of(ds))
    return ax


def attractors(ds: xr.Dataset, ax: Axes | None = None, *, x: str | None = None, y: str | None = None) -> Axes:
    """Draw the number of attractors of a result, or of what `sweep.attractors` made of one."""
    return variable(ds, COUNT, ax, x=x, y=y)


class Layer(Detail[tuple[Floats, Array]]):
    """A variable's values on the visible cells, and which of them are pending. `draw_maps` colours it."""

    scale: ScalarMappable | Array  # or else the colour of each whole number, as bytes

    def __init__(self, ds: xr.Dataset, name: str, starts: str | None, x: Ruler, y: Ruler) -> None:
        described = _with(ds.isel({axis: slice(1) for axis in axes_of(ds)}), name)  # one cell tells enough
        self.source, self.model = described[name], job_of(ds).model
        starts = starts or _usual_reduction(self.source)
        self.label = labels.of_variable(described, name)
        if (count := self.source.sizes.get("start", 1)) > 1:
            self.label += f" ({starts} over {count} starts)"
        self.blanks = [_blank(name), patterns.look_of(Regime.PENDING)]
        super().__init__(partial(_read, ds, name, starts), x, y)

    @classmethod
    def of(
        cls,
        ds: xr.Dataset,
        name: str,
        x: str | None,
        y: str | None,
        starts: str | None,
        pixels: Sequence[int],
    ) -> Layer:
        _check(ds, name, is_map=True)
        return cls(ds, name, starts, *raster.plane_of(ds, x, y, pixels))

    @property
    def keys(self) -> list[Key]:
        """Of the cells that have no value."""
        values, pending = self.content
        share = float((np.isnan(values) & ~pending).mean())
        return [
            Key((1,), self.blanks[0].name, look=self.blanks[0], share=share),
            *[fates.pending_key()] * bool(pending.any()),
        ]

    def paint(self, screen: Screen) -> Array:
        self.refine(screen)
        (values, pending), places = self.content, self.places(screen)
        if isinstance(self.scale, ScalarMappable):
            colours = self.scale.to_rgba(np.clip(values, *self.scale.get_clim()), bytes=True)
        else:
            colours = self.scale[np.nan_to_num(values).astype(int).clip(0, len(self.scale) - 1)]
        rgba = raster.on_pixels(colours, *places, 0)
        if (is_blank := np.isnan(values)).any():
            codes = raster.on_pixels(np.where(is_blank, pending.astype(np.int8), raster.OUTSIDE), *places)
            blanks = patterns.paint(codes, self.blanks, screen.density, screen.is_bare, screen.first_row)
            np.copyto(rgba, blanks, where=(codes != raster.OUTSIDE)[..., None])
        return rgba


def _read(ds: xr.Dataset, name: str, starts: str, x: Ruler, y: Ruler) -> tuple[Floats, Array]:
    ds = raster.visible_part(ds, x, y)
    source = _with(ds, name)[name]
    source = source.squeeze(_own_dimensions(ds, source), drop=True)
    cells = xr.Dataset({"values": over_starts(source, starts), "pending": is_pending(ds)})
    cells = xr.broadcast(cells.compute())[0]
    values, pending = (raster.as_grid(cells[part], x, y) for part in ("values", "pending"))
    return np.where(pending, np.nan, values), pending


def _blank(name: str) -> Look:
    if name == COUNT:
        return patterns.look_of(Regime.UNDECIDED, name="undecided")
    meaning = "no living attractor" if name in SHOCKS else "no value"
    if palette.is_grey():
        return Look(np.ones(4), stencils=["specks"], name=meaning)
    return Look(np.array(to_rgba("#a9a9a9")), name=meaning)


def draw_maps(
    axes: Sequence[Axes],
    layers: Sequence[Layer],
    cmap: str | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
) -> None:
    """Draw layers of one variable on one scale, with one colour bar or key."""
    first, values = layers[0], np.concatenate([layer.content[0].ravel() for layer in layers])
    name, blanks = str(first.source.name), [key for layer in layers for key in layer.keys]
    numbers = to_rgba_array(_WHOLE_GREYS if palette.is_grey() else _WHOLE_NUMBERS)
    keys = [] if cmap or limits or log else _whole_number_keys(first.source, values, numbers)
    scale = scales.scale_of(name, values, cmap, limits, log, Role.ANGLE in first.model.roles)
    for ax, layer in zip(axes, layers, strict=True):
        layer.scale = palette.as_bytes(numbers) if keys else scale
        canvas.show(ax, layer, layer.x, layer.y)
    if not keys:
        scales.add_colour_bar(axes, scale, values, name, first.label)
    canvas.add_shared_legend(axes, keys + blanks, title=first.label if keys else "")


def _check(ds: xr.Dataset, name: str, is_map: bool) -> None:
    if name not in ds and name in (COUNT, *SHOCKS):
        require(ds, ["regime"])
        return
    require(ds, [name])
    own = [dimension for dimension in _own_dimensions(ds, ds[name]) if ds.sizes[dimension] > 1]
    if own and (is_map or len(own) > 1 or ds.sizes[own[0]] > _MOST_SERIES):
        example = f"--at {own[0]}={ds[own[0]][0].item()}"
        raise JobError(f"{name}: select one value of {own[0]} first, with isel or as in {example}")


def _own_dimensions(ds: xr.Dataset, source: xr.DataArray) -> list[str]:
    return [str(dimension) for dimension in source.dims if dimension not in ("start", *axes_of(ds))]


def _with(ds: xr.Dataset, name: str) -> xr.Dataset:
    """A result that has the variable, which is computed if it is not a stored one."""
    if name == COUNT:
        found = ds if COUNT in ds else find_attractors(ds, most=1)
        # An undecided start may hide one more.
        return found.assign({COUNT: found[COUNT].where(found["undecided_share"] == 0)})
    if name in SHOCKS and name not in ds:
        return resilience(ds)
    return ds


def _usual_reduction(source: xr.DataArray) -> str:
    name = str(source.name)
    if name.endswith("_min") or name in SHOCKS:
        return "min"
    # The mean of two rotation numbers belongs to no attractor.
    is_extreme = name in (*scales.EXPONENTS, scales.ROTATION) or name.endswith("_max")
    return "max" if is_extreme or _is_whole(source) else "mean"


def _is_whole(source: xr.DataArray) -> bool:
    return source.dtype.kind in "biu" or source.name == COUNT


def _whole_number_keys(source: xr.DataArray, values: Floats, colours: Floats) -> list[Key]:
    """A key for each value, if they are small whole numbers."""
    if not _is_whole(source):
        return []
    present = np.unique(values[~np.isnan(values)])
    if not np.isin(present, range(len(colours))).all():
        return []
    meanings = dict(enumerate(labels.escaped(source.attrs.get("flag_meanings", "")).split()))
    return [Key((0, n), meanings.get(n, str(n)), [colours[n]]) for n in present.astype(int).tolist()]


def _draw_chart(
    ax: Axes, ds: xr.Dataset, name: str, along: str, limits: tuple[float, float] | None, log: bool
) -> None:
    ruler = raster.ruler_of(ds, along)
    ds = chart_part(ds, ruler)
    described = _with(ds, name)
    source, label = described[name], labels.of_variable(described, name)
    values = source.where(~is_pending(ds)).compute()
    canvas.fit_axis(ax, "x", ruler)
    keys: list[Entry] = []
    if own := [dimension for dimension in _own_dimensions(ds, source) if source.sizes[dimension] > 1]:
        for place, value in enumerate(values[own[0]].values):
            colour = palette.line(place - 1) if place else styles.ink()
            keys.append(
                add_dots(ax, values.isel({own[0]: place}), along, colour, labels.escaped(f"{own[0]} {value}"))
            )
    else:
        add_dots(ax, values, along, styles.ink(), label)
    ax.set_yscale("log" if log else "linear")
    if name in scales.EXPONENTS and not log:
        ax.axhline(0, color="0.6", lw=0.6, zorder=1)
    if _is_whole(source) and not log:
        ax.yaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    if limits is not None:
        ax.set_ylim(canvas.checked_limits(limits, log))
    labels.put(ax, "y", canvas.upright(ax, label), name)
    canvas.add_legend(ax, [*keys, *shade_pending(ax, ds, ruler)])
