"""The edges of a result's short cycles. Each has a curve, unless it is only a basin that changes there."""

from collections.abc import Sequence

import numpy as np
import xarray as xr
from scipy.spatial import KDTree

from sweep.analysis.results import with_starts
from sweep.analysis.stored import Orbits
from sweep.arrays import Floats
from sweep.bifurcation.batches import distinct_columns
from sweep.bifurcation.continuation import SPACING
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.events import Crisis
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.bifurcation.plane import Plane
from sweep.bifurcation.seeding import Hints
from sweep.formula.evaluation import evaluate
from sweep.regime import Regime

_CELLS, _STARTS = 512, 8  # read along an axis, at most; a larger result is thinned
_TOWARDS = 1 / 32  # of the way to the neighbour: round values can be a centre from which no way leads out
_MOST = 512  # places to survey


class Edges:
    """The periodic orbits of a result whose neighbour along an axis does something else."""

    def __init__(self, ds: xr.Dataset, piecewise: PiecewiseMap, plane: Plane, max_period: int) -> None:
        self._map, names = piecewise, [axis.name for axis in plane.axes]
        ds = with_starts(ds.squeeze([name for name in ds.dims if ds.sizes[name] == 1])).sortby(names)
        most = dict.fromkeys(names, _CELLS) | {"start": _STARTS}
        ds = ds.isel({name: slice(None, None, -(-ds.sizes[name] // count)) for name, count in most.items()})
        self._orbits = Orbits.in_result(ds, ["period"] * ("period" in ds))
        shape = [ds.sizes[name] for name in most]
        is_periodic = self._orbits.stored["regime"] == Regime.PERIODIC.value
        # Where the period was not recorded it stands as 0, which every period divides.
        periods = np.where(is_periodic, self._orbits.stored.get("period", 0), -1).reshape(shape)
        shares = np.meshgrid(
            *(axis.share(ds[axis.name].values) for axis in plane.axes), [0] * shape[2], indexing="ij"
        )

        pairs = []
        for axis in range(2):
            numbers = np.arange(periods.size).reshape(shape).swapaxes(0, axis)
            pairs += [np.stack([numbers[:-1], numbers[1:]])[::way].reshape(2, -1) for way in (1, -1)]
        own, other = np.hstack(pairs)
        periods, places = periods.ravel(), np.reshape(shares[:2], (2, -1))
        is_edge = (periods[own] != periods[other]) & (periods[own] >= 0) & (periods[own] <= max_period)
        own, other = own[is_edge], other[is_edge]
        across = places[:, other] - places[:, own]
        self._numbers, self._periods, self._widths = own, periods[own], np.hypot(*across)
        self._places = places[:, own] + _TOWARDS * across

    def unexplained(self, curves: Sequence[Curve]) -> tuple[Floats, Hints]:
        """The places of edges with no curve of their period, or of a divisor of it, within a cell."""
        is_open = np.ones(len(self._numbers), bool)
        for curve in curves:
            which = np.flatnonzero(is_open & (self._periods % len(curve.event.cycle) == 0))
            if len(which) and not isinstance(curve.event, Crisis):
                distances = KDTree(curve.points[:2].T).query(self._places[:, which].T)[0]
                is_open[which] = distances > self._widths[which] + SPACING / 2
        chosen, spacing = np.flatnonzero(is_open), SPACING
        # Keep one of each period in each box, so that a short edge counts beside a riddled basin.
        while len(chosen) > _MOST:
            boxes = np.vstack([self._periods[chosen], self._places[:, chosen] // spacing])
            chosen, spacing = chosen[np.unique(distinct_columns(boxes)[1], return_index=True)[1]], 2 * spacing
        return self._places[:, chosen], lambda: self._states(self._numbers[chosen])

    def _states(self, numbers: Floats) -> Floats:
        """Each orbit's state at the start of a season."""
        model, parameters = self._map.model, self._orbits.parameters_at(numbers)
        state = self._orbits.points(numbers)
        for _ in self._map.season[1:]:
            values = dict(zip(model.variables, state, strict=True))
            is_later = np.any([values[name] != first for name, first in self._map.season[0].items()], axis=0)
            image = evaluate(model.updates, {**parameters, **values})
            state = np.array([np.where(is_later, new, old) for new, old in zip(image, state, strict=True)])
        return state[self._map.places]
