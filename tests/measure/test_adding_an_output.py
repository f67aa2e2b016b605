"""The worked example of docs/architecture.md, applied to a copy of the package."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[2]
CHECK = """
import numpy as np, sweep
job = {"model": {"map": "logistic"}, "parameters": {"r": [3.2, 4, 5]}, "initial": {"x": 0.2}}
ds = sweep.run(job | {"record": ["default", "x_sd"], "orbit": {"observe": 10**5}}, "spread.zarr").squeeze()
expected = [np.sqrt((3.2 - 3) * (3.2 + 1)) / (2 * 3.2), np.sqrt(1 / 8), np.nan]
np.testing.assert_allclose(ds.x_sd, expected, rtol=5e-3)
"""


@pytest.mark.exhaustive
def test_the_worked_example(tmp_path):
    section = (ROOT / "docs/architecture.md").read_text(encoding="utf-8").partition("## Adding an output")[2]
    declaration, program = re.findall(r"```\w+\n(.*?)```", section, flags=re.DOTALL)[:2]
    for folder in ("sweep", "kernels"):
        shutil.copytree(ROOT / folder, tmp_path / folder)
    (tmp_path / "kernels/spread.cu").write_text(program, encoding="utf-8")
    outputs = tmp_path / "sweep/job/outputs.py"
    text = outputs.read_text(encoding="utf-8").replace("    *_YIELDS,\n", f"*_YIELDS, {declaration},")
    outputs.write_text(text, encoding="utf-8")
    subprocess.run([sys.executable, "-c", CHECK], cwd=tmp_path, check=True)
