"""Band counts of the chaotic orbits in a batch."""

from collections.abc import Mapping
from threading import Event

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Array
from sweep.backends import Device
from sweep.codegen import assemble
from sweep.measure.launcher import Launcher
from sweep.model import Model
from sweep.regime import Regime

_MOST_STEPS = 2**15
_INPUTS = {"state": "{}_final", "minimum": "{}_min", "maximum": "{}_max", "lyapunov": "lyapunov"}


def count_bands(
    model: Model,
    parameters: Mapping[str, ArrayLike],
    measured: Mapping[str, Array],
    device: Device,
    cancel: Event | None = None,
) -> Array:
    bands = np.zeros(len(measured["regime"]), np.int16)
    (chaotic,) = np.nonzero(measured["regime"] == Regime.CHAOTIC)
    if not len(chaotic):
        return bands
    launcher = Launcher(assemble("bands", model, is_scalar=True), device, cancel)
    chosen = {
        name: np.asarray(value)[chaotic] if np.ndim(value) else value for name, value in parameters.items()
    }
    launcher.bind_parameters(model, chosen, len(chaotic))
    for argument, output in _INPUTS.items():
        values = measured[output.format(*model.variables)][chaotic]
        launcher.bind(**{argument: device.upload(values.astype(float))})
    launcher.bind(most_steps=_MOST_STEPS, bands=device.empty(len(chaotic), np.int32))
    launcher.launch("count_bands", len(chaotic), _MOST_STEPS)
    bands[chaotic] = device.download(launcher.bound["bands"])
    return bands
