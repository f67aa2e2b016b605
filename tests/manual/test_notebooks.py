import base64
import io
from pathlib import Path

import nbformat
import numpy as np
import pytest
from PIL import Image

from notebooks import rebuild

pytestmark = pytest.mark.exhaustive

NOTEBOOKS = sorted((Path(__file__).parents[2] / "notebooks").glob("*.ipynb"))
each_notebook = pytest.mark.parametrize("path", NOTEBOOKS, ids=lambda path: path.stem)

# What each notebook's text relies on, as its cells print it.
FINDINGS = {
    "1": ["did you mean 'theta'"],
    "2": ["best safe yield"],
    "3": ["88%", "0.4449", "1.3544", "H = 0.54: 51"],
    "4": [
        "B1: periods [1, 2]",
        "B4: periods [4, 4]",
        "0.266577",
        "0.271602",
        "q = 0.5: 1",
        "q = 0.7: 0",
        "up to q = 0.423",
        "from q = 0.386",
        "fatal shock: 1",
    ],
    "5": ["0.5839", "1.4249", "1.4319", "q = 0.3: 0.50"],
    "6": ["dt = 0.3: period 6", "LRRRRRR", "periods [3, 4]", "1.486: period 5"],
    "7": [
        "19.15",
        "0.278",
        "130.636",
        "0.863",
        "H = 0.467",
        "q = 0.620",
        "fatal shock 0.07",
        "fatal shock 0.90",
    ],
    "8": ["0.465", "best yield: 0.584", "with y alive: 0.56", "unfished size: 0.2"],
}


def outputs_of(notebook):
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def execute(notebook, folder):
    return outputs_of(rebuild.executed(notebook, folder))


def missing_findings(path, outputs):
    return [finding for finding in FINDINGS[path.name[0]] if finding not in printed(outputs)]


def run_cells(folder, *cells):
    job = """
        import sweep
        axis = {"start": 0, "stop": 2.2, "num": 50}
        model = {"growth": "beverton_holt", "rule": "threshold_constant_catch"}
        job = sweep.Job(model=model, parameters={"r": 3, "H": axis, "T": axis})
    """
    return execute(
        nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, (job, *cells)))), folder
    )


def printed(outputs):
    return "".join(output.get("text") or output.get("data", {}).get("text/plain", "") for output in outputs)


@each_notebook
def test_notebooks_are_stored_small_and_can_be_read_without_running(path):
    notebook = nbformat.read(path, 4)
    outputs = outputs_of(notebook)
    assert all(cell.execution_count for cell in notebook.cells if cell.cell_type == "code")
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert missing_findings(path, outputs) == []
    assert path.stat().st_size < rebuild.MOST_BYTES


def test_a_smaller_picture_keeps_the_colours_of_its_regions():
    pixels = np.random.default_rng(0).integers(0, 256, (100, 100, 3), np.uint8)
    pixels[:80] = pixels[:20, :1].repeat(4, axis=0)
    Image.fromarray(pixels).save(file := io.BytesIO(), "PNG")
    packed = base64.b64decode(rebuild.smaller(base64.b64encode(file.getvalue()).decode()))
    assert len(packed) < len(file.getvalue())
    assert (np.asarray(Image.open(io.BytesIO(packed)).convert("RGB"))[:80] == pixels[:80]).all()


@each_notebook
def test_notebooks_run_and_find_what_they_say(path, tmp_path):
    outputs = execute(nbformat.read(path, 4), tmp_path)
    assert missing_findings(path, outputs) == []
    assert "Warning" not in printed(outputs)
    assert any("image/png" in output.get("data", {}) for output in outputs)
    assert not list(tmp_path.iterdir())


def test_a_run_shows_a_bar_and_can_be_interrupted(tmp_path):
    interrupted = """
        import os, signal, threading
        sweep.run(job)
        threading.Timer(4, os.kill, (os.getpid(), signal.SIGINT)).start()
        try:
            sweep.run(job.replace({"H.num": 20_000, "T.num": 20_000, "record": ["regime"]}), "large.zarr")
        except KeyboardInterrupt:
            print("stopped, leaving", [t.name for t in threading.enumerate() if t.name.startswith("sweep")])
    """
    text = printed(
        run_cells(tmp_path, interrupted, "print('period', sweep.orbit(job, 0, H=0.9, T=1.5).period)")
    )
    assert [part for part in ("%|", "stopped, leaving []", "period 2") if part not in text] == []


def test_global_settings_stay(tmp_path):
    before = """
        import copy, dask.array, distributed, matplotlib, matplotlib.pyplot as plt, xarray
        plt.close(plt.figure())  # the first figure makes IPython apply its own settings
        settings = lambda: dict(matplotlib.rcParams) | copy.deepcopy(dask.config.config)
        before = settings()
    """
    use = """
        sweep.explore(result := sweep.run(job, "small.zarr")).stop()
        sweep.plot.save(sweep.plot.regimes(result), "figure.pdf")
    """
    after = "print('changed:', [k for k, v in settings().items() if v != before.get(k)]); plt.plot([1, 2]);"
    outputs = run_cells(tmp_path, before, use, after)
    kinds = [set(output.get("data", ())) for output in outputs]
    assert sum("application/vnd.jupyter.widget-view+json" in kind for kind in kinds) == 1
    assert kinds.count({"image/png", "text/plain"}) == 2
    assert "changed: []" in printed(outputs)


def test_figures_show_when_an_explorer_came_first(tmp_path):
    outputs = run_cells(tmp_path, "sweep.explore(job).stop()", "sweep.plot.regimes(sweep.run(job));")
    assert set(outputs[-1].data) == {"image/png", "text/plain"}


def test_the_explorer_says_when_ipympl_is_missing(tmp_path):
    missing = """
        import sys
        sys.modules["ipympl"] = None
        try:
            sweep.explore(job)
        except RuntimeError as error:
            print(error)
    """
    assert "install regime-sweep[notebook]" in printed(run_cells(tmp_path, missing))
