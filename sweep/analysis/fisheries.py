"""The on-off fishery in continuous time: trajectories between the steps, and reference points."""

import numpy as np
import pandas as pd
import xarray as xr

from sweep.analysis.orbit import MAX_STEPS, at_point, orbit
from sweep.analysis.results import whole_job
from sweep.errors import JobError
from sweep.job import JobLike, fields
from sweep.measure import trace
from sweep.model.catalogue import FISHERIES


def flow(
    job: JobLike | xr.Dataset, duration: float, *, points: int = 1001, backend: str = "auto", **values: float
) -> xr.Dataset:
    """The exact trajectory of `on_off_hybrid` or `on_off_sliding`, at `points` times from 0 to `duration`.

    It holds the stock `x` and the `catch` so far. `values` and the attributes are those of `sweep.orbit`.
    """
    job = whole_job(job)
    if job.model.name not in FISHERIES:
        raise JobError(f"model.map: only {' and '.join(FISHERIES)} run in continuous time; use sweep.orbit")
    times = np.linspace(
        0, _positive(duration, "duration"), fields.integer(fields.plain(points), "points", 2, 10**7)
    )
    point = at_point(job, values)
    dt = point.fixed["dt"]
    if duration / dt > MAX_STEPS:
        raise JobError(f"duration: it spans {duration / dt:.3g} steps of dt; the limit is {MAX_STEPS:.0e}")

    # A shorter step from the last decision is the same flow, stopped early.
    steps, rests = np.divmod(times, dt)
    steps = steps.astype(int)
    decisions = orbit(point, steps[-1], backend=backend)
    stocks = decisions["x"].values[steps]
    part = trace(point.model, point.fixed | {"dt": rests}, stocks[None], 1, backend=backend)
    earlier = np.concatenate([[0], np.cumsum(decisions["yield"].values) * dt])[steps]
    data = {
        "x": ("time", np.where(rests > 0, part.states[1, 0], stocks)),
        "catch": ("time", earlier + np.where(rests > 0, part.yields[0], 0) * rests),
    }
    attrs = {name: value for name, value in decisions.attrs.items() if name != "harvest_from"}
    return xr.Dataset(data, {"time": times}, attrs)


def reference_points(r: float, *, price: float = 1, cost: float = 0, q: float = 1) -> pd.DataFrame:
    """The equilibria of x' = r x (1 - x) - q E x at MSY, at MEY and under open access.

    The rows have the stock `x`, the `effort` E, `qE`, the `yield`, and the `profit`, price·yield - cost·E.
    Where even a full stock does not pay, nobody fishes at MEY or under open access.
    """
    r, price, q = _positive(r, "r"), _positive(price, "price"), _positive(q, "q")
    if (cost := fields.number(fields.plain(cost), "cost")) < 0:
        raise JobError("cost: cannot be negative")
    break_even = min(cost / price / q, 1.0)
    stock = pd.Series({"MSY": 0.5, "MEY": (1 + break_even) / 2, "open_access": break_even})
    mortality = r * (1 - stock)
    effort = mortality / q
    profit = price * mortality * stock - cost * effort
    profit["open_access"] = 0.0  # by definition, rounding aside
    columns = {"x": stock, "effort": effort, "qE": mortality, "yield": mortality * stock, "profit": profit}
    return pd.DataFrame(columns).rename_axis("point")


def _positive(value: float, key: str) -> float:
    if (number := fields.number(fields.plain(value), key)) <= 0:
        raise JobError(f"{key}: must be above 0, got {number:g}")
    return number
