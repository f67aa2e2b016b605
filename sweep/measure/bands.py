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

_SCAN_COST = 2**10  # about the evaluations of the map that it takes to find its laps
_STEP_COST = 4  # both ends of an interval, on two laps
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
    size = _size_of_progress(launcher)
    at_once = min(device.capacity(8 * size), len(chaotic))
    launcher.bind(progress=device.empty((at_once, size), float))
    for first in range(0, len(chaotic), at_once):
        orbits = chaotic[first : first + at_once]
        chosen = {name: np.asarray(v)[orbits] if np.ndim(v) else v for name, v in parameters.items()}
        launcher.bind_parameters(model, chosen, len(orbits))
        for argument, output in _INPUTS.items():
            values = measured[output.format(*model.variables)][orbits]
            launcher.bind(**{argument: device.upload(values.astype(float))})
        bands[orbits] = _counted(launcher, len(orbits))
    return bands


def _size_of_progress(launcher: Launcher) -> int:
    """In doubles, for one orbit. The kernels alone know its layout."""
    device = launcher.device
    unused = {name: device.empty(1, float) for name in ("fixed", "varying", "progress", *_INPUTS)}
    launcher.bind(
        window=0, stride=0, row_of=device.empty(1, np.int32), bands=device.empty(1, np.int32), **unused
    )
    launcher.launch("size_progress", 1, 1)
    return int(device.download(launcher.bound["bands"])[0])


def _counted(launcher: Launcher, count: int) -> Array:
    window = max(launcher.affordable_steps() // _STEP_COST, 1)
    launcher.bind(window=window, bands=launcher.device.empty(count, np.int32))
    launcher.launch("find_laps", count, _SCAN_COST)
    while True:
        launcher.launch("count_bands", count, window * _STEP_COST)
        bands = launcher.device.download(launcher.bound["bands"])
        if bands.min() >= 0:  # none is unfinished
            return bands
