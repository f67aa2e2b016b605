"""The installed package, away from the checkout."""

import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]


@pytest.mark.exhaustive
@pytest.mark.parametrize("origin", ["wheel", "git"])
def test_an_install_runs_the_demo_from_another_folder(origin, tmp_path):
    def run(*command):
        return subprocess.run(command, cwd=tmp_path, check=True, stdout=subprocess.PIPE, text=True).stdout

    if origin == "wheel":
        run(sys.executable, "-m", "pip", "wheel", "--quiet", "--no-deps", str(ROOT))
    package = next(tmp_path.glob("*.whl")) if origin == "wheel" else f"git+{ROOT.as_uri()}"
    run(sys.executable, "-m", "venv", "environment")
    run("environment/bin/pip", "install", "--quiet", package)
    run("environment/bin/sweep", "run", ROOT / "jobs" / "threshold_constant_catch.toml", "-o", "demo.zarr")
    assert (tmp_path / "demo.png").stat().st_size > 10_000
    run("environment/bin/sweep", "verify", "demo.zarr")
