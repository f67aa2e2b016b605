"""How much more memory this process may take."""

import math
import os
import sys
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

PROCESS = Path("/proc/self")
CGROUPS = Path("/sys/fs/cgroup")


def available_memory() -> float:
    """In bytes: the least that the machine, a control group (Slurm, Docker) or `ulimit` leaves."""
    if sys.platform == "win32":
        return math.inf
    import resource

    used = _used()
    rooms = [os.sysconf("SC_PAGE_SIZE") * os.sysconf("SC_PHYS_PAGES")]
    rooms += [limit - used.get("RssAnon", 0) for limit in _cgroup_limits()]
    for kind, counted in ((resource.RLIMIT_AS, "VmSize"), (resource.RLIMIT_DATA, "VmData")):
        if (limit := resource.getrlimit(kind)[0]) != resource.RLIM_INFINITY:
            rooms.append(limit - used.get(counted, 0))
    return max(0, min(rooms))


def _used() -> dict[str, int]:
    rows = (line.split() for line in _lines(PROCESS / "status"))
    return {row[0].rstrip(":"): 1024 * int(row[1]) for row in rows if row[2:] == ["kB"]}


def _cgroup_limits() -> Iterator[int]:
    """Of our group and of those above it, under either version of control groups."""
    for line in _lines(PROCESS / "cgroup"):
        _, controllers, path = line.split(":", 2)
        if not controllers:
            root, name = CGROUPS, "memory.max"
        elif "memory" in controllers.split(","):
            root, name = CGROUPS / "memory", "memory.limit_in_bytes"
        else:
            continue
        group = Path(path.lstrip("/"))
        for folder in (group, *group.parents):
            yield from (int(text) for text in _lines(root / folder / name) if text.isdecimal())


def _lines(path: Path) -> list[str]:
    with suppress(OSError):
        return path.read_text(errors="replace").splitlines()
    return []
