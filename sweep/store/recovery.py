"""Rebuild the root `zarr.json` of a store that has lost it, as to a power cut."""

import warnings
from contextlib import suppress

from sweep.errors import JobError
from sweep.job import Job
from sweep.store import schema
from sweep.store.files import Files, drafted
from sweep.store.identity import fingerprint, with_defaults_of_0_1
from sweep.store.inspection import discard, find_faults
from sweep.store.metadata import (
    METADATA,
    PROGRESS,
    Metadata,
    is_blank,
    layout_of,
    new_root,
    nodes_of,
    parsed,
)
from sweep.store.store import Store
from sweep.store.tiling import Tiling


def rebuild_lost_root(files: Files, job: Job) -> None:
    """If the store is this job's, keep its sound tiles. Whatever else is there, `read_root` judges it."""
    try:
        # The layout first: if another process is creating the store, that came after its root.
        layout, content = layout_of(files), files.read(METADATA)
        if parsed(content):
            return
        if not layout:
            if content is not None and is_blank(content) and _holds_only_a_root(files):
                files.remove(METADATA)
            return
    except OSError:
        return
    store = Store(files, _root(files, job, layout))
    # The same cut may have emptied any file that was written shortly before it.
    faults = find_faults(store)
    discard(store, faults)
    with store.writing():
        store.write_root()
    lost = len({fault.tile for fault in faults} - {None})
    tiles = f"{lost:,} damaged tile(s) will be computed again" if lost else "every tile is kept"
    warnings.warn(f"{files.name}: its {METADATA} was lost and is rebuilt; {tiles}", stacklevel=5)


def _holds_only_a_root(files: Files) -> bool:
    return all((drafted(name) or name) == METADATA for name in files.names())


def _root(files: Files, job: Job, layout: Metadata) -> Metadata:
    is_of_0_1 = "wording" not in layout
    with suppress(JobError):
        job = with_defaults_of_0_1(job) if is_of_0_1 else job
    if fingerprint(schema.attributes(job)) != layout["fingerprint"]:
        raise JobError(
            f"{files.name}: its {METADATA} is lost, and only the very job that began it can rebuild that; "
            "run that job, or choose another output"
        )
    root = new_root(job, Tiling(tuple(job.sizes.values()), tuple(layout["tile_shape"])))
    nodes = nodes_of(root)
    nodes[PROGRESS]["attributes"] = layout
    # An earlier release may have described or compressed its arrays otherwise.
    for name, node in nodes.items():
        node |= parsed(files.read(f"{name}/{METADATA}"))
    if is_of_0_1:
        root["attributes"]["sweep_version"] = "0.1.0"
    return root
