"""Whether shocked orbits soon come back to their attractors: the driver of kernels/resilience.cu."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from sweep.arrays import Array, Floats
from sweep.backends import Device
from sweep.codegen import Workload, assemble
from sweep.measure.launcher import Launcher
from sweep.model import Model

_FEW_ATTRACTORS = 64  # take less time to shock than the fastest code takes to compile


@dataclass(frozen=True)
class Homes:
    """For each attractor, a small neighbourhood of one of its points. The kernel explains the fields."""

    are_cycles: bool
    window: int
    parameters: Mapping[str, Array]  # scalar or (attractor,)
    home: Floats  # (variable, attractor)
    weight: Floats  # likewise
    floor: Floats  # likewise
    patience: Floats  # (attractor,)


def come_back(model: Model, homes: Homes, attractor: Array, shocked: Floats, device: Device) -> Array:
    """For `shocked` states of shape (variable, trial), each of which left its `attractor`."""
    workload = Workload.BRIEF if len(homes.patience) <= _FEW_ATTRACTORS else Workload.LONG
    with device.activated():
        launcher = Launcher(assemble("resilience", model, workload=workload), device)
        launcher.bind_parameters(model, homes.parameters, len(homes.patience))
        for name in ("home", "weight", "floor", "patience"):
            launcher.bind(**{name: device.upload(np.ascontiguousarray(getattr(homes, name), float))})
        launcher.bind(
            window=homes.window,
            is_cycle=homes.are_cycles,
            trials=len(attractor),
            attractor=device.upload(attractor.astype(np.int32)),
            shocked=device.upload(shocked),
            returns=device.empty(len(attractor), np.uint8),
        )
        launcher.launch("come_back", len(attractor), int(homes.patience.max()))
        return device.download(launcher.bound["returns"]).astype(bool)
