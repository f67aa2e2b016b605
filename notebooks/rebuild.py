"""Run the notebooks and store their outputs: `make notebooks`, or `python notebooks/rebuild.py FILE...`.

They are kept with their pictures, so that they can be read without running them. Whatever differs from run
to run, or needs a live kernel, is left out.
"""

import base64
import io
import sys
import tempfile
from pathlib import Path

import nbformat
import numpy as np
from nbclient import NotebookClient
from PIL import Image

MOST_BYTES = 500_000
COLOURS = 96  # in a picture's palette


def executed(notebook: nbformat.NotebookNode, folder: str | Path) -> nbformat.NotebookNode:
    resources = {"metadata": {"path": str(folder)}}
    options = {"record_timing": False, "store_widget_state": False, "coalesce_streams": True}
    return NotebookClient(notebook, timeout=600, resources=resources, **options).execute()


def smaller(picture: str) -> str:
    """A PNG in base 64, with a palette.

    Colours stand for periods, and Pillow's own palettes shift them. So this one is drawn from the picture:
    each next entry is the colour whose pixels are, in sum, furthest from the entries so far.
    """
    pixels = np.asarray(Image.open(io.BytesIO(base64.b64decode(picture))).convert("RGB"))
    _, first, colour_of, counts = np.unique_all(pixels @ [2**16, 2**8, 1])
    colours = pixels.reshape(-1, 3)[first].astype(int)
    palette, entry_of, error = [], np.zeros(len(colours), np.uint8), np.full(len(colours), 3 * 256**2)
    for entry in range(COLOURS):
        palette.append(colours[np.argmax(counts * error)])
        distance = ((colours - palette[-1]) ** 2).sum(axis=1)
        entry_of[distance < error], error = entry, np.minimum(distance, error)
    image, packed = Image.fromarray(entry_of[colour_of].reshape(pixels.shape[:2])), io.BytesIO()
    image.putpalette(np.ravel(palette).tolist())
    image.save(packed, "PNG", optimize=True)
    return base64.b64encode(packed.getvalue()).decode()


def is_lasting(output: nbformat.NotebookNode) -> bool:
    """Progress bars and widgets are not."""
    is_widget = any("widget" in kind for kind in output.get("data", {}))
    return not is_widget and output.get("name") != "stderr"


def rebuild(path: Path) -> None:
    with tempfile.TemporaryDirectory() as folder:
        notebook = executed(nbformat.read(path, 4), folder)
    notebook.metadata.language_info = {"name": "python"}
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.outputs = list(filter(is_lasting, cell.outputs))
        for data in (output.get("data", {}) for output in cell.get("outputs", [])):
            if "image/png" in data:
                data["image/png"] = smaller(data["image/png"])
            if "<xarray." in data.get("text/plain", ""):
                data.pop("text/html", None)  # it needs styles that viewers strip
    nbformat.write(notebook, path)


if __name__ == "__main__":
    paths = list(map(Path, sys.argv[1:])) or sorted(Path(__file__).parent.glob("*.ipynb"))
    for path in paths:
        rebuild(path)
        print(f"{path.name}: {path.stat().st_size / 1000:.0f} kB")
    if large := [path.name for path in paths if path.stat().st_size >= MOST_BYTES]:
        sys.exit(f"over {MOST_BYTES // 1000} kB: {', '.join(large)}")
