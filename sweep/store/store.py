"""A store that any number of processes fill, tile by tile, with no coordinator."""

from __future__ import annotations

import json
import time
import unicodedata
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress

import numpy as np

from sweep.arrays import Array
from sweep.errors import JobError, RunError
from sweep.job import Job
from sweep.store import algorithm, chunks, schema
from sweep.store.algorithm import Algorithm
from sweep.store.files import Files, Location, draft_name, drafted, files_at
from sweep.store.identity import CAPTIONS, difference, fingerprint, without_captions
from sweep.store.metadata import (
    LAYOUT,
    MARKS,
    METADATA,
    PROGRESS,
    Metadata,
    existing_root,
    is_blank,
    layout_of,
    new_root,
    nodes_of,
    read_root,
    serialised,
)
from sweep.store.tiling import Tile, Tiling

_CLAIMED = "claimed"
_CLAIM = f"{MARKS}/{_CLAIMED}"


def _is_ours(name: str) -> bool:
    """Whether a file in one of the store's folders is of our making. Nothing else is ever deleted."""
    name = drafted(name) or name
    return name in (METADATA, _CLAIMED) or any(
        kind.fullmatch(name) for kind in (chunks.NAME, algorithm.RECORD)
    )


class Store:
    """Every file appears whole, and has the same content whoever writes it, so writers need no locks."""

    def __init__(self, files: Files, root: Metadata) -> None:
        self.files, self.root, self.nodes = files, root, nodes_of(root)
        if PROGRESS not in self.nodes:
            raise JobError(f"{files.name}: is a copy of a result, with no record of its tiles")
        self.job = schema.job_from_json(root["attributes"]["job"])
        layout = self.nodes[PROGRESS]["attributes"]
        self.fingerprint: str = layout["fingerprint"]
        if self.fingerprint != fingerprint(root["attributes"]):
            raise RunError(f"{files.name}: the job in its {METADATA} was changed after the store was made")
        self.tiling = Tiling(tuple(self.job.sizes.values()), tuple(layout["tile_shape"]))
        # In the order of writing. A tile reads as pending until its first output (`regime`) is there.
        self.arrays = [*reversed(self.job.outputs), MARKS]
        self._is_signed = False

    @classmethod
    def at(cls, location: Location) -> Store:
        files = files_at(location)
        return cls(files, existing_root(files))

    @classmethod
    def find(cls, files: Files, job: Job) -> Store | None:
        """The store of this job, if it has been begun. Another job's is refused. Nothing is written."""
        if (root := read_root(files)) is None:
            return None
        layout = nodes_of(root).get(PROGRESS, {}).get("attributes", {})
        if found := difference(root["attributes"], job, layout.get("wording")):
            raise JobError(
                f"{files.name}: holds another job, as {found}; choose another output, or overwrite this one"
            )
        return cls(files, root)

    @classmethod
    def create(cls, files: Files, job: Job, *, overwrite: bool = False) -> Store:
        """Begin a store, or join the process that has just begun it."""
        old = cls.at(files.location) if overwrite and read_root(files) else None
        store = cls(files, new_root(job))
        try:
            store._check_names_differ()
            if old:
                old._clear()
            store.write_root(exclusive=not old)
        except OSError as error:
            if isinstance(error, FileExistsError) and (joined := cls.find(files, job)):
                return joined
            raise RunError(f"{files.name}: cannot create the store: {error.strerror or error}") from None
        return store

    def write_root(self, exclusive: bool = False) -> None:
        self.files.write(METADATA, serialised(self.root), exclusive)
        self.files.sync(METADATA)

    def _check_names_differ(self) -> None:
        """Each array is a folder, and macOS and Windows take `A` and `a`, or `Δ` and `δ`, for one."""
        seen: dict[str, str] = {}
        for name in self.nodes:
            twin = seen.setdefault(unicodedata.normalize("NFD", name).casefold(), name)
            if twin != name and self._ignores_case():
                raise JobError(
                    f"{self.files.name}: this file system ignores case, so {twin} and {name} "
                    "would share a folder; rename one of them"
                )

    def _ignores_case(self) -> bool:
        probe, was_there = draft_name(METADATA), bool(self.files.names())
        self.files.write(probe, b"")
        ignores = self.files.read(probe.upper()) is not None
        self.files.remove(probe)
        if ignores and not was_there:
            self.files.remove("")
        return ignores

    def _clear(self) -> None:
        """Delete in the reverse order of writing, so that a kill midway leaves no tile looking done."""
        self.files.remove(LAYOUT)  # stops the writers
        for folder in [*reversed(self.arrays), PROGRESS, *schema.coordinates(self.job)]:
            for name in sorted(filter(_is_ours, self.files.names(folder)), reverse=True):
                self.files.remove(f"{folder}/{name}")
            self.files.remove(folder)

    def key(self, array: str, tile: Tile) -> str:
        return f"{array}/{chunks.name_of(tile)}{self._key_suffix(array)}"

    def _key_suffix(self, array: str) -> str:
        """An array's own dimensions follow the grid's, and are never cut."""
        return ".0" * (len(self.nodes[array]["shape"]) - len(self.tiling.shape))

    def _chunk_shape(self, array: str) -> tuple[int, ...]:
        return tuple(self.nodes[array]["chunk_grid"]["configuration"]["chunk_shape"])

    def frame(self) -> dict[str, bytes]:
        """The files that are there before any tile: coordinates, and each array's own metadata."""
        coordinates = {
            f"{name}/{chunks.name_of([0])}": chunks.encode(values, values.shape)
            for name, (_, values) in schema.coordinates(self.job).items()
        }
        return coordinates | {f"{name}/{METADATA}": serialised(node) for name, node in self.nodes.items()}

    def furnish(self, job: Job) -> None:
        """Write what a kill or a power cut has left missing or blank of the frame, and new captions."""
        with self.writing():
            for key, content in self.frame().items():
                if is_blank(self.files.read(key)):
                    self.files.write(key, content)
                    if key == LAYOUT:
                        self.files.sync(key)  # a lost root is rebuilt from it
            self._take_up_captions(job)

    def _take_up_captions(self, job: Job) -> None:
        captions, stored = (
            {name: source[name] for name in CAPTIONS if source.get(name)} for source in (job, self.job)
        )
        if captions != stored:
            attributes = self.root["attributes"]
            text = schema.job_to_json(without_captions(json.loads(attributes["job"])) | captions)
            attributes |= {"title": job.title, "job": text}
            self.write_root()
            self.job = schema.job_from_json(text)

    def take_up_flags(self) -> None:
        """A later release may have more outcomes than the store lists. Old codes never change."""
        for name in self.job.outputs:
            stored, now = self.nodes[name]["attributes"], schema.variable_attributes(self.job, name)
            if len(now.get("flag_values", ())) > len(stored.get("flag_values", ())):
                stored |= now
                with self.writing():
                    self.files.write(f"{name}/{METADATA}", serialised(self.nodes[name]))
                    self.write_root()

    def write(self, tile: Tile, values: Mapping[str, Array], began: float) -> None:
        """Keep a tile's results, and then mark it done."""
        with self.writing():
            self._check_is_still_ours()
            if not self._is_signed:
                self.sign(algorithm.current())
                self._is_signed = True
            for name in self.arrays[:-1]:
                typed = values[name].astype(self.nodes[name]["data_type"], copy=False)
                self.files.write(self.key(name, tile), chunks.encode(typed, self._chunk_shape(name)))
            self.files.write(self.key(MARKS, tile), chunks.encode(np.array([began, time.time()]), (2,)))

    def sign(self, *makers: Algorithm) -> None:
        """Record algorithms, before the first tile that they make."""
        with self.writing():
            for maker in [*self.algorithms(), *makers]:  # earlier ones first, in case they are only implied
                if self.files.read(key := f"{MARKS}/{maker.record}") is None:
                    self.files.write(key, b"")

    def algorithms(self) -> set[Algorithm]:
        """Those that have made tiles here."""
        # Look for tiles first: if another process is writing, whatever is seen here came after its record.
        has_tiles = any(map(chunks.NAME.fullmatch, self.files.names(MARKS)))
        found = algorithm.recorded(self.files.names(MARKS))
        if has_tiles and not found:
            return {Algorithm(self.root["attributes"]["sweep_version"], algorithm.UNRECORDED)}
        return found

    def _check_is_still_ours(self) -> None:
        if layout_of(self.files).get("fingerprint") != self.fingerprint:
            raise RunError(f"{self.files.name}: was deleted, damaged or overwritten during the run")

    @contextmanager
    def writing(self) -> Iterator[None]:
        try:
            yield
        except OSError as error:
            raise RunError(
                f"{self.files.name}: cannot write: {error.strerror or error}; "
                "finished tiles are kept, so put that right and run again to resume"
            ) from None

    def read(self, array: str, tile: Tile) -> Array | None:
        """A tile's values, or its two times if the array is the marks. None if missing or damaged."""
        chunk = self.files.read(self.key(array, tile))
        if chunk is None or not chunks.is_sound(chunk):
            return None
        values = chunks.decode(chunk, self.nodes[array]["data_type"])
        if array == MARKS:
            return values
        return np.asarray(
            values.reshape(self._chunk_shape(array))[tuple(map(slice, self.tiling.extent(tile)))]
        )

    def pending(self, part: int = 0, parts: int = 1) -> list[Tile]:
        """The tiles that lack their done mark or a chunk."""
        tiles = self.tiling.tiles(part, parts)
        whole = {chunks.name_of(tile) for tile in tiles}
        for array in reversed(self.arrays):
            suffix = self._key_suffix(array)
            whole &= {name.removesuffix(suffix) for name in self.files.names(array)}
        return [tile for tile in tiles if chunks.name_of(tile) not in whole]

    def is_done(self, tile: Tile) -> bool:
        return all(self.files.read(self.key(name, tile)) is not None for name in reversed(self.arrays))

    def tidy(self) -> None:
        """Delete the drafts that killed writers left."""
        for folder in ["", *self.nodes]:
            for name in self.files.names(folder):
                if drafted(name) and (_is_ours(name) if folder else drafted(name) == METADATA):
                    with suppress(OSError):  # they do no harm, and the store may be read-only
                        self.files.remove(f"{folder}/{name}".lstrip("/"))

    def claim(self) -> bool:
        """True for just one of the processes that find the store complete at the same moment."""
        with self.writing():
            try:
                self.files.write(_CLAIM, b"", exclusive=True)
            except FileExistsError:
                return False
        return True

    def release_claim(self) -> None:
        with self.writing():
            self.files.remove(_CLAIM)
