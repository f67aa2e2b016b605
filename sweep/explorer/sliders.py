"""The values that each slider steps through."""

from collections.abc import Mapping

import numpy as np

from sweep.arrays import Floats
from sweep.errors import JobError
from sweep.explorer.view import View, in_domain
from sweep.job import fields

MOST_SLIDERS = 6
_STOPS = 101


def slider_stops(view: View, ranges: Mapping[str, tuple[float, float]] | None) -> dict[str, Floats]:
    """A slider for each of `ranges` or, with None, for a third axis and then the fixed parameters."""
    job = view.job
    if ranges is None:
        names = sorted(view.values, key=lambda name: name in job.fixed)[:MOST_SLIDERS]
        stops = {name: _usual_stops(view, name) for name in names}
    else:
        given = fields.table(fields.plain(ranges), "sliders", view.values)
        if len(given) > MOST_SLIDERS:
            raise JobError(f"sliders: {len(given)} are past the limit of {MOST_SLIDERS}")
        stops = {name: _between(ends, f"sliders.{name}") for name, ends in given.items()}
    middles = {side.name: side.centres(1) for side in view.sides}
    return {
        name: np.union1d(values[in_domain(job, {**view.values, **middles, name: values})], view.values[name])
        for name, values in stops.items()
    }


def _usual_stops(view: View, name: str) -> Floats:
    if view.job.sizes.get(name, 1) > 1:
        return view.job.axes[name]
    value = view.values[name]
    return _even(0.5 * value, 1.5 * value) if value else _even(-1, 1)


def _between(ends: object, key: str) -> Floats:
    if not isinstance(ends, list) or len(ends) != 2 or ends[0] == ends[1]:
        raise JobError(f"{key}: expected (low, high), got {fields.shown(ends)}")
    return _even(*(fields.number(end, key) for end in ends))


def _even(first: float, last: float) -> Floats:
    """Without the stray last digits, which would show in a saved job."""
    return np.array([float(f"{value:.12g}") for value in np.linspace(first, last, _STOPS)])
