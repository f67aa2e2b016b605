"""States of orbits at chosen times, without the steps between them."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Workload, assemble
from sweep.measure.launcher import Launcher
from sweep.model import Model


def sample(
    model: Model, parameters: Mapping[str, ArrayLike], states: Floats, times: Array, device: Device
) -> Floats:
    """Where `states` of shape (variable, orbit) are at ascending `times`: (variable, orbit, time)."""
    gaps, count = np.diff(times, prepend=0).astype(np.int32), states.shape[1]
    workload = Workload.of(count * int(times[-1]))
    with device.activated():
        launcher = Launcher(assemble("samples", model, workload=workload), device)
        launcher.bind_parameters(model, parameters, count)
        launcher.bind(
            gaps=device.upload(gaps),
            state=device.upload(np.array(states, float, order="C")),
            samples=device.empty((len(times), *states.shape), float),
        )
        at_once = max(launcher.affordable_steps() // max(int(gaps.max()), 1), 1)
        for first in range(0, len(times), at_once):
            end = min(first + at_once, len(times))
            launcher.bind(first_sample=first, end_sample=end)
            launcher.launch("sample", count, int(gaps[first:end].sum()))
        return np.moveaxis(device.download(launcher.bound["samples"]), 0, -1)
