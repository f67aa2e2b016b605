"""The root `zarr.json` of a store. It is written first, and everything but the tiles follows from it."""

import json
from typing import Any, TypeAlias

from sweep.errors import JobError
from sweep.job import Job
from sweep.store import schema
from sweep.store.chunks import array_metadata
from sweep.store.files import Files, drafted
from sweep.store.identity import fingerprint, wording
from sweep.store.tiling import Tiling

Metadata: TypeAlias = dict[str, Any]

METADATA = "zarr.json"
PROGRESS = "progress"
MARKS = f"{PROGRESS}/done"
LAYOUT = f"{PROGRESS}/{METADATA}"


def new_root(job: Job, tiling: Tiling | None = None) -> Metadata:
    tiling, attributes = tiling or Tiling.of(job), schema.attributes(job)
    coordinates = schema.coordinates(job)
    nodes = {
        name: array_metadata({dimension: len(values)}, values.shape, values.dtype.name, {})
        for name, (dimension, values) in coordinates.items()
    }
    labels = " ".join(name for name in coordinates if name not in job.sizes)
    for name, output in job.outputs.items():
        described = schema.variable_attributes(job, name) | ({"coordinates": labels} if labels else {})
        chunk_shape = [*tiling.tile_shape, *output.dimensions.values()]
        nodes[name] = array_metadata({**job.sizes, **output.dimensions}, chunk_shape, output.dtype, described)
    nodes[PROGRESS] = _group(
        {
            "tile_shape": list(tiling.tile_shape),
            "fingerprint": fingerprint(attributes),
            "wording": wording(job),
        }
    )
    marks = {f"{name} tile": count for name, count in zip(job.sizes, tiling.grid, strict=True)}
    nodes[MARKS] = array_metadata(marks | {"began, ended": 2}, [1] * len(marks) + [2], "float64", {})
    consolidated = {"kind": "inline", "must_understand": False, "metadata": nodes}
    return _group(attributes) | {"consolidated_metadata": consolidated}


def _group(attributes: dict[str, Any]) -> Metadata:
    return {"zarr_format": 3, "node_type": "group", "attributes": attributes}


def nodes_of(root: Metadata) -> dict[str, Metadata]:
    return dict((root.get("consolidated_metadata") or {}).get("metadata", {}))


def serialised(metadata: Metadata) -> bytes:
    return json.dumps(metadata, allow_nan=False).encode()


def parsed(content: bytes | None) -> Metadata:
    """Empty if the file is missing or is no JSON object."""
    try:
        metadata = json.loads(content or b"")
    except ValueError:
        return {}
    return metadata if isinstance(metadata, dict) else {}


def is_blank(content: bytes | None) -> bool:
    """What a power cut leaves of a file that had not reached the disk: nothing, or zeros."""
    return not (content or b"").strip(b"\0")


def read_root(files: Files) -> Metadata | None:
    """The root of a sweep's result, or None where there is nothing yet. Anything else is refused."""
    try:
        # List first: if another process is creating the store, whatever is seen here came after its root.
        occupied = any(drafted(name) != METADATA for name in files.names())
        content = files.read(METADATA)
    except OSError as error:
        raise JobError(f"{files.name}: cannot be a store: {error.strerror or error}") from None
    if content is None and not occupied:
        return None
    root = parsed(content)
    if not root and layout_of(files):
        raise JobError(f"{files.name}: its {METADATA} is lost; running the job that began it rebuilds that")
    if content is not None and not root:
        raise JobError(f"{files.name}: its {METADATA} is not valid JSON, so it is left alone")
    attributes = root.get("attributes")
    if not isinstance(attributes, dict) or not attributes.keys() >= {"job", "formulas", "format_version"}:
        raise JobError(f"{files.name}: exists and is not a sweep store, so it is left alone")
    if attributes["format_version"] != schema.FORMAT_VERSION:
        raise JobError(
            f"{files.name}: has format version {attributes['format_version']}, and this release reads "
            f"version {schema.FORMAT_VERSION}; upgrade regime-sweep"
        )
    return root


def layout_of(files: Files) -> Metadata:
    """The attributes of `progress`, from its own file. Empty if they are not those of a sweep."""
    found = parsed(files.read(LAYOUT)).get("attributes")
    return found if isinstance(found, dict) and found.keys() >= {"tile_shape", "fingerprint"} else {}


def existing_root(files: Files) -> Metadata:
    if (root := read_root(files)) is None:
        raise JobError(f"{files.name}: there is no store here")
    return root
