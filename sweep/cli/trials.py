"""Small computations that between them launch every kernel, for comparing one back end with another."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any, TypeAlias

import numpy as np
import xarray as xr

import sweep
from sweep.arrays import Array
from sweep.backends import devices
from sweep.measure import trace
from sweep.measure.elementwise import FUNCTIONS, kernel_operations

Results: TypeAlias = Mapping[Any, Any]  # arrays by name


def _span(start: float, stop: float, num: int) -> dict[str, float]:
    return {"start": start, "stop": stop, "num": num}


_HARVESTED = {
    "model": {"growth": "ricker", "rule": "proportional_threshold"},
    "parameters": {"r": 3.5, "T": _span(0, 3.6, 19), "q": _span(0, 1, 17)},
    "initial": {"x": 0.37},
}
# Cycles, tori, chaos and the loss of a species.
_PLANAR = {
    "model": {"map": "beddington"},
    "parameters": {"r": _span(0.5, 3.2, 13), "a": _span(0.5, 6, 11)},
    "record": ["default", "invasion", "lyapunov_spectrum", "rotation_number", "lyapunov_se"],
}
_NOISY = {
    "model": {"growth": "ricker", "rule": "threshold"},
    "parameters": {"r": 2.6, "K": 60, "rho": 0.43, "sigma_env": 0.74, "sigma_obs": 0.3, "T": [5, 60, 150]},
    "initial": {"x": {"low": 1, "high": 120}},
    "noise": {"replicates": 300, "steps": 40, "environment": "hilker_liz"},
}
_NOISY_MAP = {
    "model": {"map": {"x": "poisson(a*x/(9 + x)*exp(0.3*normal())) + y", "y": "binomial(x, uniform())"}},
    "parameters": {"a": [3, 40, 4000]},
    "initial": {"x": {"low": 1, "high": 50}, "y": "x/2"},
    "noise": {"replicates": 300, "steps": 20, "extinct_when": "x + y < 2"},
}


def _run(job: Mapping[str, Any], backend: str) -> xr.Dataset:
    return sweep.run(job, backend=backend, progress=False)


def _trajectories(backend: str) -> Results:
    job = sweep.Job(_HARVESTED).replace(T=3, q=0.1)
    return vars(trace(job.model, job.fixed, [np.linspace(0, 3, 50)], 100, skip=100, backend=backend))


def _shocks(backend: str) -> Results:
    result = _run(sweep.Job(_HARVESTED).replace(T=[1, 3.4], q=[0.05, 0.5]), "cpu")
    return sweep.resilience(result, scan=4, backend=backend)


def _functions(backend: str) -> Results:
    x = np.concatenate([np.linspace(-40, 40, 321), np.linspace(-1, 1, 129), 2.0 ** np.arange(-1074, 1024, 9)])
    device = devices(backend)[0]
    with device.activated():
        apply = kernel_operations(device)
        values = {
            name: apply[name](*[x, x[::-1]][: 2 if name in ("pow", "atan2") else 1]) for name in FUNCTIONS
        }
    # Starts must be finite, so no NaN of these is ever stored.
    return {name: np.where(np.isnan(value), np.nan, value) for name, value in values.items()}


TRIALS: dict[str, Callable[[str], Results]] = {
    "one variable": partial(_run, _HARVESTED | {"orbit": {"bands": True}}),
    "two variables": partial(_run, _PLANAR),
    "followed lines": partial(_run, _HARVESTED | {"orbit": {"follow": "q"}}),
    "noise": partial(_run, _NOISY),
    "shocks": _shocks,
    "noisy map": partial(_run, _NOISY_MAP),
    "trajectories": _trajectories,
    "functions": _functions,
}


def differences(ours: Results, theirs: Results) -> list[str]:
    """The names of the arrays that differ in any bit."""
    return [str(name) for name in ours if _bytes(ours[name]) != _bytes(theirs[name])]


def _bytes(values: Array) -> bytes:
    return np.asarray(values).tobytes()
