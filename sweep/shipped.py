"""Folders that a wheel has inside the package, and a checkout beside it."""

from pathlib import Path

PACKAGE = Path(__file__).parent


def shipped(folder: str, package: Path = PACKAGE) -> Path:
    """`folder` is its path in a wheel, as pyproject.toml gives it: "kernels", or "examples/jobs"."""
    inside = package / folder
    return inside if inside.is_dir() else package.parent / inside.name
