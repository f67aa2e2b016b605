"""Results: how a grid is cut into tiles, and where the tiles are kept. docs/store.md specifies the format."""

from sweep.store.schema import job_of

__all__ = ["job_of"]
