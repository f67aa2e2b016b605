"""A regime map that is computed again as it is zoomed, and that shows the attractors at a click."""

from sweep.explorer.display import explore

__all__ = ["explore"]
