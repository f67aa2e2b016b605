"""The orbit diagram: what the attractors occupy, along one axis."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from matplotlib.axes import Axes
from matplotlib.colors import to_rgba, to_rgba_array

from sweep.analysis.results import require, with_starts
from sweep.analysis.stored import Orbits
from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import canvas, fates, labels, palette, raster, styles
from sweep.plot.charts import add_overlays, chart_part, shade_pending
from sweep.plot.hysteresis import add_arrows
from sweep.plot.legend import Entry
from sweep.plot.orbit_marks import PLAIN, UNDECIDED, YIELD, Inked, OrbitMarks
from sweep.plot.raster import Key, Ruler
from sweep.regime import LIVING, Regime
from sweep.store import job_of

_MARGIN = 0.03  # of the range of the attractors
_BRANCH_SHARE = 0.01  # of the picture, for an attractor that runs right across it


def orbit_diagram(
    ds: xr.Dataset,
    ax: Axes | None = None,
    *,
    variable: str | None = None,
    overlays: Sequence[str] = (),
    points: int | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
    legend: bool = True,
) -> Axes:
    """Draw the attractors of all starts over one axis: cycles solid, aperiodic orbits shaded by density.

    Attractors that coexist take the colours of their periods. Of a followed result, what only one direction
    reaches takes that direction's colour, and arrows mark the jumps.

    `variable` is a state variable, by default the first, or "yield". `overlays` names stored variables to
    draw on top, such as "x_mean", "mean_yield" and "harvest_frequency". The aperiodic orbits of a cell are
    followed for about `points` steps in all: by default 8 for each row of pixels, and 8,192 at least.
    `limits` and `log` set the vertical scale.
    """
    model = job_of(ds).model
    known = [*model.reported, *[YIELD] * (model.harvest is not None)]
    variable = fields.choice(variable or known[0], "variable", known)
    overlays = [overlays] if isinstance(overlays, str) else list(overlays)
    points = None if points is None else fields.integer(fields.plain(points), "points", 1, 2**24)
    limits = limits and canvas.checked_limits(limits, log)
    require(ds, ["regime", *overlays])
    across, up = raster.plane_of(ds)
    if up.name or not across.name:
        raise JobError("orbit diagram: exactly one parameter must vary; select a value of each other one")
    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    keys = draw_orbits(ax, ds, across.name, variable, overlays, points, limits, log)
    return canvas.finish(ax, ds, keys if legend else ())


def draw_orbits(
    ax: Axes,
    ds: xr.Dataset,
    along: str,
    variable: str,
    overlays: Sequence[str],
    points: int | None = None,
    limits: tuple[float, float] | None = None,
    log: bool = False,
) -> list[Entry]:
    across = raster.ruler_of(ds, along, canvas.pixels_of(ax)[0])
    marks = OrbitMarks(partial(_read, ds, styles.ink()), across, variable, points)
    part = with_starts(chart_part(ds, across))
    has_arrows = fates.has_both_directions(part) and job_of(part).follow == along
    ranges = marks.ranges(log) if has_arrows or not limits else np.zeros(0)
    if not limits:
        yields = [part["mean_yield"].values.ravel()] if "mean_yield" in overlays and not log else []
        limits = _limits(np.concatenate([ranges.ravel(), *yields]), log)
    up = replace(
        Ruler.of(variable, np.linspace(*limits, 9), 1, labels.of_name(job_of(ds), variable)),
        log=log,
        limits=limits,
    )
    canvas.show(ax, marks, across, up, may_blend=True)
    if has_arrows:
        shape = (len(across.shown), part.sizes["start"])
        is_one_way = (marks.content.inks > PLAIN).reshape(shape)
        add_arrows(ax, part[along].values, ranges.reshape(2, *shape), is_one_way, part["direction"].values)
    return [*marks.content.keys, *add_overlays(ax, part, along, overlays), *shade_pending(ax, part, across)]


def _limits(values: Floats, log: bool) -> tuple[float, float]:
    values = values[np.isfinite(values)]
    values = np.log(values) if log else values
    low, high = (values.min(), values.max()) if values.size else (0.0, 1.0)
    margin = _MARGIN * (high - low) if high - low > 1e-9 * abs(high) else 0.1 * abs(high) or 0.5
    if log:
        return float(np.exp(max(low - margin, -700))), float(np.exp(min(high + margin, 700)))
    return float(low - margin), float(high + margin)


def _read(ds: xr.Dataset, plain: Any, across: Ruler, _: Ruler) -> Inked:
    ds = with_starts(chart_part(ds, across))
    orbits = Orbits.in_result(ds, ["period"] * ("period" in ds))
    inks, keys = (_by_direction if fates.has_both_directions(ds) else _by_attractor)(ds)
    inks = np.where(orbits.stored["regime"] == Regime.UNDECIDED, UNDECIDED, PLAIN + inks.ravel()).astype(
        np.uint8
    )
    undecided = palette.darkened(palette.colour(Regime.UNDECIDED))
    colours = np.array([to_rgba(plain), undecided, to_rgba(plain), *(key.colours[0] for key in keys)])
    keys += [Key((1,), "undecided", [undecided])] * bool((inks == UNDECIDED).any())
    return Inked(orbits, inks, colours, keys)


def _by_direction(ds: xr.Dataset) -> tuple[Array, list[Key]]:
    """For each orbit 0, or else 1 more than the place of its key."""
    directions = ds["direction"].values
    is_one_way = fates.is_one_way(*fates.ranked(ds, fates.swatches_of(ds)), directions)
    name = job_of(ds).follow
    ways = zip(("rising", "falling"), to_rgba_array(palette.current().directions), strict=True)
    keys = [Key((0,), f"{name} {way}", [colour], share=float(is_one_way.any())) for way, colour in ways]
    return is_one_way * (1 + (directions < 0)), keys


def _by_attractor(ds: xr.Dataset) -> tuple[Array, list[Key]]:
    """Likewise. Extinction is plain to see, so it is no rival, and the first chaos stays plain."""
    is_living = ds["regime"].isin(LIVING)
    # Thin marks show few greys, so there all attractors are of one kind, and differ in rank alone.
    kinds = is_living * Regime.CHAOTIC.value if palette.is_grey() else fates.swatches_of(ds)
    swatches, ranks = fates.ranked(ds, kinds)
    living = is_living.transpose(..., "start").values
    shades = np.where(living, swatches + palette.COUNT * ranks, -1)
    has_rival = (living & (shades != shades.max(axis=-1, keepdims=True))).any(axis=-1, keepdims=True)
    shades = np.where(has_rival & (shades != Regime.CHAOTIC), shades, -1)
    found = sorted(
        np.unique(shades[shades >= 0]).tolist(),
        key=lambda shade: (shade // palette.COUNT, palette.ORDER.index(shade % palette.COUNT)),
    )
    inks = np.zeros(shades.shape, np.uint8)
    for place, shade in enumerate(found, 1):
        inks[shades == shade] = place
    shares = [_BRANCH_SHARE * (shades == shade).any(axis=-1).mean() for shade in found]
    return inks, [_key(shade, share) for shade, share in zip(found, shares, strict=True)]


def _key(shade: int, share: float) -> Key:
    rank, swatch = divmod(shade, palette.COUNT)
    order, further = (0, rank, palette.ORDER.index(swatch)), f", no. {rank + 1}" * (rank > 0)
    if swatch == Regime.CHAOTIC:  # a lighter black would pass for a thinner density
        pair = palette.current().directions[:: -1 if palette.is_grey() else 1]
        label = "coexisting attractor" if palette.is_grey() else "coexisting chaos"
        return Key(order, label + further, [np.array(to_rgba(pair[(rank - 1) % 2]))], share=share)
    colour = palette.shade(palette.darkened(palette.colour(swatch)), rank)
    if swatch < palette.PERIODS.start:
        return Key(order, f"coexisting {fates.name_of(swatch)}{further}", [colour], share=share)
    return Key(order, fates.name_of(swatch), [colour], share=share, strip=f"coexisting period{further}")
