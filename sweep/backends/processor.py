"""What this machine's CPU is and can do."""

import platform
from functools import cache
from pathlib import Path

from numpy._core._multiarray_umath import __cpu_features__

_INSTRUCTION_SETS = {"AVX512F": "AVX-512", "AVX2": "AVX2", "AVX": "AVX", "SSE2": "SSE2", "NEON": "NEON"}


@cache
def _cpuinfo() -> dict[str, str]:
    """Of the first core. Empty off Linux."""
    try:
        with Path("/proc/cpuinfo").open() as file:
            lines = file.read(8192).partition("\n\n")[0].splitlines()
    except OSError:
        return {}
    return {key.strip(): value.strip() for key, _, value in (line.partition(":") for line in lines)}


def name() -> str:
    return _cpuinfo().get("model name") or platform.machine()


def instruction_set() -> str:
    return next(
        (shown for feature, shown in _INSTRUCTION_SETS.items() if __cpu_features__.get(feature)), "scalar"
    )


@cache
def fingerprint() -> str:
    """Differs between any two machines of which one may not run the other's native code."""
    features = [feature for feature, present in __cpu_features__.items() if present]
    listed = (_cpuinfo().get(key, "") for key in ("flags", "Features"))
    return " ".join([platform.system(), platform.machine(), *features, *listed])
