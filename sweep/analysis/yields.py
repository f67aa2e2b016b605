"""Where the mean yield peaks, and where harvesting harder raises the mean stock."""

import math
from collections.abc import Iterator, Sequence
from itertools import pairwise

import numpy as np
import pandas as pd
import xarray as xr

from sweep.analysis.attractors import pooled
from sweep.analysis.results import axes_of, choose_axis, over_starts, parameters_of, require, with_starts
from sweep.arrays import Array, Floats, runs_of
from sweep.errors import JobError
from sweep.formula.evaluation import evaluate
from sweep.job import fields
from sweep.regime import APERIODIC, LIVING, Regime
from sweep.store import job_of

ROUNDING = 2e-7  # relative: means are stored in single precision
STANDARD_ERRORS = 3
_CELLS_AT_ONCE = 2**21
# To tell which way a harvest gets harder: values of each axis, and stocks in any likely unit.
_PROBES, _STOCKS = 5, np.geomspace(1e-9, 1e12, 2000)
_LEVEL = 1e-12  # of the stock: a catch that changes less does so by rounding


def yield_peaks(ds: xr.Dataset, along: str | None = None) -> pd.DataFrame:
    """Every local maximum of the mean yield along an axis, for each value of the other axes.

    A row holds the axes' values, `mean_yield`, and `at_edge`, which is true at an end of the axis or beside a
    cell without a result, where the yield may rise further. A flat top is given by its middle. Of coexisting
    attractors the best counts, with the mean of all the starts that reach it; select a start to follow that
    one. A peak must stand out from the valleys on both sides by more than rounding or, for an aperiodic or
    noisy orbit, three standard errors.
    """
    along = choose_axis(ds, along, "along")
    check_harvested(ds)
    require(ds, ["mean_yield"])
    rows = []
    for others, places, values, errors in _lines(ds, along, "mean_yield"):
        beside_gap = np.convolve(np.isnan(np.pad(values, 1, constant_values=np.nan)), [1, 0, 1], "valid") > 0
        known = np.flatnonzero(~np.isnan(values))
        for turn, is_peak in _turns(values[known], errors[known]):
            if is_peak:
                top = known[_level_stretch(values[known], turn)]
                middle = top[(len(top) - 1) // 2]
                rows.append((*others, places[middle], values[middle], beside_gap[top].any()))
    table = _table(rows, ds, along, {along: float, "mean_yield": float, "at_edge": bool})
    return table[[*axes_of(ds), "mean_yield", "at_edge"]]


def hydra_effect(
    ds: xr.Dataset,
    along: str | None = None,
    *,
    variable: str | None = None,
    baseline: float | None = None,
    harder: str | None = None,
) -> pd.DataFrame:
    """The ranges of an axis in which harvesting harder raises the mean stock, for each value of the others.

    A row holds the other axes' values, the range's ends `low` and `high`, and the `gain` in mean stock. With
    a `baseline`, a value of the axis, the ranges are instead those where the harvest is harder and yet the
    mean stock is larger than there. `harder` is "up" or "down" the axis; by default the model's yield
    tells. `variable` is the stock, by default the first. Starts and errors count as in `yield_peaks`.
    """
    along, variables = choose_axis(ds, along, "along"), job_of(ds).model.reported
    name = f"{fields.choice(variable or variables[0], 'variable', variables)}_mean"
    require(ds, [name])
    if not (harder := harder or harder_direction(ds, along)):
        raise JobError(
            f"harder: missing; {along} does not simply raise or lower the catch, so say up or down"
        )
    step = 1 if fields.choice(harder, "harder", ("up", "down")) == "up" else -1
    if baseline is not None:
        baseline = fields.number(fields.plain(baseline), "baseline")
        if not ds[along].min() <= baseline <= ds[along].max():
            raise JobError(f"baseline: {along} = {baseline:g} is outside the axis")
    rows = []
    for others, *line in _lines(ds, along, name):
        places, values, errors = (part[::step][~np.isnan(line[1][::step])] for part in line)
        found = (
            _rises(values, errors) if baseline is None else _excesses(values, errors, abs(places - baseline))
        )
        rows += [(*others, *sorted(places[[first, last]]), gain) for first, last, gain in found][::step]
    return _table(rows, ds, along, {"low": float, "high": float, "gain": float})


def check_harvested(ds: xr.Dataset) -> None:
    if job_of(ds).model.harvest is None:
        raise JobError("model: this map has no yield; give its formula as model.yield")


def harder_direction(ds: xr.Dataset, along: str) -> str | None:
    """The direction of the axis in which the same stocks give a larger catch, if there is one."""
    model = job_of(ds).model
    grids = {
        name: np.linspace(v.min().item(), v.max().item(), _PROBES) for name, v in parameters_of(ds).items()
    }
    axes = axes_of(ds)
    *meshes, stock = np.meshgrid(*(grids[name] for name in axes), _STOCKS, indexing="ij")
    values = {name: grid[0] for name, grid in grids.items()} | dict(zip(axes, meshes, strict=True))
    if model.harvest and not (model.growth and along in model.growth.names):
        times = dict.fromkeys(model.clocks, np.arange(stock.shape[-1]) % (model.season or stock.shape[-1]))
        (catch,) = evaluate([model.harvest], values | dict.fromkeys(model.variables, stock) | times)
        with np.errstate(invalid="ignore"):
            change = np.diff(np.broadcast_to(catch, stock.shape), axis=axes.index(along))
        change /= 1 + stock.take(range(_PROBES - 1), axes.index(along))
        rises, falls = (change > _LEVEL).any(), (change < -_LEVEL).any()
        if rises != falls:
            return "up" if rises else "down"
    return None


def _lines(
    ds: xr.Dataset, along: str, name: str
) -> Iterator[tuple[tuple[float, ...], Floats, Floats, Floats]]:
    """For each line of the grid: the other axes' values, the axis ascending, the means and their errors."""
    others = [axis for axis in axes_of(ds) if axis != along]
    values, errors = _best_of_starts(ds, name)
    cells = xr.Dataset({"values": values, "errors": errors}).transpose(*others, along)
    order = np.argsort(places := ds[along].values)
    step = max(_CELLS_AT_ONCE * ds.sizes[others[0]] // max(values.size, 1), 1) if others else 1
    for first in range(0, ds.sizes[others[0]] if others else 1, step):
        block = cells.isel({axis: slice(first, first + step) for axis in others[:1]}).compute()
        means, margins = block["values"].values, block["errors"].values
        coordinates = [block[axis].values for axis in others]
        for index in np.ndindex(means.shape[:-1]):
            where = tuple(axis[place] for axis, place in zip(coordinates, index, strict=True))
            yield where, places[order], means[index][order], margins[index][order]


def _best_of_starts(ds: xr.Dataset, name: str) -> tuple[xr.DataArray, xr.DataArray]:
    """The largest mean among a cell's attractors, and how far it may be off."""
    ds = with_starts(ds)
    if job_of(ds).noise:
        require(ds, [f"{name}_se"])
        values, errors = ds[name].astype(float), ds[f"{name}_se"].fillna(0)
    else:
        values, regime = pooled(ds, name).astype(float), ds["regime"]
        aperiodic = regime.isin(APERIODIC)
        decided = regime.isin([*LIVING, Regime.EXTINCT.value])
        values = values.where(decided & (regime != Regime.PENDING.value).all("start"))
        # Pooling does not shrink the error here, as starts may lie on one another's orbits.
        errors = _standard_error(ds, name).where(aperiodic, 0)
    errors = ROUNDING * abs(values) + STANDARD_ERRORS * errors
    best = over_starts(values, "max")
    return best, over_starts(errors.where(values == best), "max")


def _standard_error(ds: xr.Dataset, name: str) -> xr.DataArray:
    """The recorded one, which allows for autocorrelation, or else that of independent steps."""
    if f"{name}_se" in ds:
        return ds[f"{name}_se"]
    return _spread(ds, name) / math.sqrt(job_of(ds).budget.observe)


def _spread(ds: xr.Dataset, name: str) -> xr.DataArray:
    """The standard deviation along an orbit, or a bound on it, or failing both the size of the mean."""
    stock = name.removesuffix("_mean")
    if name == "mean_yield" and "yield_cv" in ds:
        return abs(ds[name] * ds["yield_cv"].fillna(0))
    if f"{stock}_min" in ds and f"{stock}_max" in ds:
        return (ds[f"{stock}_max"] - ds[f"{stock}_min"]) / 2
    return abs(ds[name])


def _turns(values: Floats, errors: Floats) -> list[tuple[int, bool]]:
    """Peaks (True) and valleys in turn, each clear of the next by more than both their errors."""
    moves = np.flatnonzero(steps := np.sign(np.diff(values)))
    if not moves.size:
        return []
    extremes = [0, *moves[1:][np.diff(steps[moves]) != 0].tolist(), len(values) - 1]
    turns: list[tuple[int, bool]] = []
    lower, upper = values - errors, values + errors
    peak = valley = 0
    for place in extremes:
        peak = place if lower[place] > lower[peak] else peak
        valley = place if upper[place] < upper[valley] else valley
        last_was_peak = turns[-1][1] if turns else None
        if last_was_peak is not True and upper[place] < lower[peak]:
            turns.append((peak, True))
            valley = place
        elif last_was_peak is not False and lower[place] > upper[valley]:
            turns.append((valley, False))
            peak = place
    return [*turns, (valley, False) if turns[-1][1] else (peak, True)] if turns else []


def _level_stretch(values: Floats, place: int) -> Array:
    """The places around this one that have its value, but for rounding."""
    others = np.flatnonzero(abs(values - values[place]) > ROUNDING * abs(values[place]))
    return np.arange(
        others[others < place].max(initial=-1) + 1, others[others > place].min(initial=len(values))
    )


def _rises(values: Floats, errors: Floats) -> Iterator[tuple[int, int, float]]:
    for (valley, is_peak), (peak, _) in pairwise(_turns(values, errors)):
        if not is_peak:
            first, last = _level_stretch(values, valley)[-1], _level_stretch(values, peak)[0]
            yield first, last, values[peak] - values[valley]


def _excesses(values: Floats, errors: Floats, distances: Floats) -> Iterator[tuple[int, int, float]]:
    """The stretches after the place of least distance in which the values are clearly above the one there."""
    if not values.size:
        return
    base = int(distances.argmin())
    above = (values - errors > values[base] + errors[base]) & (np.arange(len(values)) > base)
    for first, end in runs_of(above):
        yield first, end - 1, values[first:end].max() - values[base]


def _table(
    rows: Sequence[tuple[object, ...]], ds: xr.Dataset, along: str, columns: dict[str, type]
) -> pd.DataFrame:
    others = [axis for axis in axes_of(ds) if axis != along]
    table = pd.DataFrame(dict(enumerate(zip(*rows, strict=True))), columns=range(len(others) + len(columns)))
    table = table.astype(dict(enumerate([*[float] * len(others), *columns.values()])))
    return table.set_axis([*others, *columns], axis="columns")
