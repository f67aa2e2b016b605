"""The kernels' elementary functions on arrays. NumPy's own differ in the last bit between machines."""

from functools import partial

import numpy as np
from numpy.typing import ArrayLike

from sweep.arrays import Floats
from sweep.backends import Device
from sweep.codegen import assemble
from sweep.formula.evaluation import ELEMENTARY, NUMPY, Operations
from sweep.measure.launcher import Launcher

FUNCTIONS = tuple(ELEMENTARY)


def kernel_operations(device: Device) -> Operations:
    """For `evaluate`, where the device is activated."""
    return {**NUMPY, **{name: partial(_apply, device, name) for name in FUNCTIONS}}


def _apply(device: Device, function: str, *operands: ArrayLike) -> Floats:
    arrays = np.broadcast_arrays(*operands)
    buffers = [device.upload(array.astype(float).ravel()) for array in arrays]
    result = device.empty(arrays[0].size, float)
    launcher = Launcher(assemble("elementwise"), device)
    launcher.bind(x=buffers[0], y=buffers[-1], result=result)
    launcher.launch(f"apply_{function}", result.size, 1)
    return device.download(result).reshape(arrays[0].shape)
