"""Trajectories, from the same generated map as the sweeps."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.backends import devices
from sweep.codegen import assemble
from sweep.measure.launcher import Launcher
from sweep.model import Model

_WINDOW = 8192


@dataclass(frozen=True)
class Trace:
    states: Floats  # (steps + 1, variable, orbit)
    yields: Floats  # (steps, orbit), of the step that leaves each state
    branches: Array  # likewise


def trace(
    model: Model,
    parameters: Mapping[str, ArrayLike],
    states: ArrayLike,
    steps: int,
    *,
    skip: int = 0,
    backend: str = "auto",
) -> Trace:
    """Follow `states`, of shape (variable, orbit), for `skip` steps unrecorded and then `steps` more."""
    device = devices(backend)[0]
    starts = np.array(states, float)
    count = starts.shape[1]
    result = Trace(
        np.empty((steps + 1, *starts.shape)), np.empty((steps, count)), np.empty((steps, count), np.int32)
    )
    records = {"states": result.states[1:], "yields": result.yields, "branches": result.branches}
    with device.activated():
        launcher = Launcher(assemble("trajectory", model), device)
        launcher.bind_parameters(model, parameters, count)
        buffers = {name: device.empty(array[:_WINDOW].shape, array.dtype) for name, array in records.items()}
        launcher.bind(state=device.upload(starts), **buffers)
        for taken in range(0, skip, _WINDOW):
            launcher.bind(steps=min(_WINDOW, skip - taken))
            launcher.launch("skip_steps", count, _WINDOW)
        result.states[0] = device.download(launcher.bound["state"])
        for taken in range(0, steps, _WINDOW):
            window = min(_WINDOW, steps - taken)
            launcher.bind(steps=window)
            launcher.launch("trace", count, window)
            for name, array in records.items():
                array[taken : taken + window] = device.download(buffers[name][:window])
    return result
