"""The installed package, away from the checkout."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

from tests.manual import examples

ROOT = Path(__file__).parents[1]


@pytest.mark.exhaustive
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_brings_the_examples_and_runs_the_demo_and_the_tutorial(origin, tmp_path, monkeypatch):
    def run(*command):
        subprocess.run(command, cwd=tmp_path, check=True)

    monkeypatch.delenv("PYTHONPATH", raising=False)
    monkeypatch.setenv("MPLBACKEND", "agg")
    if origin == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", str(ROOT))
    package = next(tmp_path.glob("*.whl")) if origin == "wheel" else f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "venv", "environment")
    monkeypatch.setenv("PATH", str(tmp_path / "environment/bin"), prepend=os.pathsep)
    run("pip", "install", "--quiet", "--no-compile", package)

    run("sweep", "examples", ".")
    for pattern in ("jobs/*.toml", "notebooks/*.ipynb"):
        assert {path.name for path in tmp_path.glob(pattern)} == {path.name for path in ROOT.glob(pattern)}
    run("sweep", "run", "jobs/threshold_constant_catch.toml", "-o", "demo.zarr")
    assert (tmp_path / "demo.png").stat().st_size > 10_000
    run("sweep", "verify", "demo.zarr")
    if origin == "wheel":
        run("python", examples.__file__, ROOT / "docs/tutorial.md")
