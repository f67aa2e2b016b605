"""`[orbit] follow`, which runs each line of cells along one axis up and down, to show hysteresis."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from sweep.arrays import Array, Floats
from sweep.errors import JobError, suggestion
from sweep.job import fields
from sweep.job.kind import Regimes
from sweep.job.starts import Starts
from sweep.model import Model

DIRECTIONS = (1, -1)  # of the axis's values, in the first and the second half of `start`


class FollowedLines(Regimes):
    """As `Regimes`, but each cell starts where the one before it ended."""

    def __init__(self, orbit_table: Mapping[str, Any], model: Model, axis: object) -> None:
        super().__init__(orbit_table, model)
        if not isinstance(axis, str):
            raise JobError(f"orbit.follow: expected the name of one axis in quotes, got {fields.shown(axis)}")
        self.axis = axis
        self.whole_axes = (axis,)

    def check(self, axes: Mapping[str, Floats], starts: Starts) -> None:
        if self.axis not in axes:
            advice = suggestion(self.axis, axes) if axes else "give a parameter a range or a list"
            raise JobError(f"orbit.follow: {fields.shown(self.axis)} is not an axis; {advice}")
        if "direction" in axes:
            raise JobError("parameters.direction: followed results use this name; rename the parameter")

    def sizes(self, starts: Starts) -> dict[str, int]:
        return {"start": len(DIRECTIONS) * len(starts)}

    def start_coordinates(self, starts: Starts) -> dict[str, Array]:
        once = super().start_coordinates(starts)
        return {name: np.tile(values, len(DIRECTIONS)) for name, values in once.items()} | {
            "start": np.arange(self.sizes(starts)["start"], dtype=np.int64),
            "direction": np.repeat(np.array(DIRECTIONS, np.int8), len(starts)),
        }

    def tables(self) -> dict[str, Any]:
        return {"orbit": self.budget.table() | {"follow": self.axis}}

    def in_each_cell(self, starts: Starts) -> str:
        return f"{super().in_each_cell(starts)}, followed up and down {self.axis}"
