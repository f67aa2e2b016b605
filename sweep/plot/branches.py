"""A quantity of each attractor as a line along one axis, in the colour of its branch."""

import numpy as np
import xarray as xr
from matplotlib.axes import Axes

from sweep.analysis.attractors import attractors, place_dimension, pooled
from sweep.analysis.results import choose_axis, require, varying_axes
from sweep.arrays import Array
from sweep.errors import JobError
from sweep.plot import canvas, labels, palette, raster
from sweep.plot.charts import shade_pending
from sweep.plot.legend import Entry
from sweep.regime import Regime

_MOST_KEYS = 8  # the longest branches have one; the others are thin and grey
_MOST_KINDS = 3  # that a key names
_DASHES = ("-", "--", "-.", ":")


def branches(ds: xr.Dataset, name: str = "basin_share", ax: Axes | None = None) -> Axes:
    """Draw `basin_share`, `mean_yield` or another variable over one axis, with a line for each branch.

    `ds` is a result, or what `sweep.attractors(result, along=...)` made of one. A line is broken where no
    start reaches its attractor.
    """
    raster.check_not_empty(ds)
    if len(varying_axes(ds)) != 1:
        raise JobError("branches: exactly one parameter must vary; select a value of each other one")
    along = choose_axis(ds, None, "along")
    ruler = raster.ruler_of(ds, along)
    found = _with_branches(raster.visible_part(ds, ruler), name, along)
    require(found, [name])
    place = place_dimension(found)
    found = found.squeeze(
        [axis for axis in found.dims if axis not in (along, place) and found.sizes[axis] == 1]
    )
    if set(found[name].dims) != {along, place}:
        raise JobError(f"{name}: needs one number for each attractor, but lies on {found[name].dims}")
    found = found[[key for key in {name, "branch", "regime", "period", "pending_share"} if key in found]]
    found = found.transpose(along, place).compute()
    branch = found["branch"].values
    numbers, lengths = np.unique(branch[branch >= 0], return_counts=True)
    keyed = np.sort(numbers[np.argsort(-lengths, kind="stable")[:_MOST_KEYS]]).tolist()

    ax = canvas.axes_or_new(ax, canvas.CHART_SIZE)
    canvas.fit_axis(ax, "x", ruler)
    keys: list[Entry] = []
    for number in numbers.tolist():
        cell, own = np.nonzero(branch == number)
        values = np.full(len(branch), np.nan)
        values[cell] = found[name].values[cell, own]
        is_alone = np.isfinite(values) & (np.convolve(np.isfinite(values), [1, 0, 1])[1:-1] == 0)
        (line,) = ax.plot(found[along].values, values, marker=".", markevery=is_alone.tolist(), scalex=False)
        if number in keyed:
            dashes = _DASHES[len(keys) % len(_DASHES)] if palette.is_grey() else "-"
            line.set(color=palette.line(len(keys)), ls=dashes, label=f"{number}: {_kinds(found, cell, own)}")
            keys.append(line)
        else:
            line.set(color="0.65", lw=0.7, ms=3, zorder=1.5)
    if name == "basin_share":
        ax.set_ylim(-0.03, 1.03)
    labels.put(ax, "y", labels.of_variable(found, name), name)
    return canvas.finish(ax, ds, [*keys, *shade_pending(ax, found, ruler)], "branch")


def _with_branches(ds: xr.Dataset, name: str, along: str) -> xr.Dataset:
    if "branch" in ds:
        return ds
    if "n_attractors" in ds:
        raise JobError(f'branch: not in these attractors; call sweep.attractors(result, along="{along}")')
    ds = ds.compute()
    if name in ds and (name.endswith("_mean") or name in ("mean_yield", "harvest_frequency", "lyapunov")):
        ds = ds.assign({name: pooled(ds, name)})
    return attractors(ds, along=along)


def _kinds(found: xr.Dataset, cell: Array, own: Array) -> str:
    """What a branch is along the way, or if that is much, at its ends and for the most part."""
    fates = zip(*(found[name].values[cell, own].tolist() for name in ("regime", "period")), strict=True)
    names = [f"period {period}" if period else Regime(regime).name.lower() for regime, period in fates]
    if len(kinds := list(dict.fromkeys(names))) <= _MOST_KINDS:
        return ", ".join(kinds)
    return ", ".join(dict.fromkeys([names[0], max(kinds, key=names.count), names[-1]])) + " and others"
