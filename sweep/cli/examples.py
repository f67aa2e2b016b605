"""Write the example jobs and the notebooks into a folder.

A file that is there already is never replaced.

examples:
  sweep examples .                        then: sweep run jobs/threshold_constant_catch.toml
  sweep examples ~/harvesting             then: jupyter lab ~/harvesting/notebooks
"""

import argparse
from pathlib import Path

from sweep.errors import JobError
from sweep.shipped import shipped

_PATTERNS = {"jobs": ("*.toml", "*.sbatch", "*.py"), "notebooks": ("*.ipynb",)}


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("folder", type=Path, metavar="FOLDER", help="gets the folders jobs and notebooks")


def execute(arguments: argparse.Namespace) -> int:
    from sweep.cli import reports
    from sweep.store.files import LocalFiles

    folder = arguments.folder.expanduser()
    for path in (*folder.parents, folder, *(folder / kind for kind in _PATTERNS)):
        if path.exists() and not path.is_dir():
            raise JobError(f"{path}: is a file, and the examples need a folder there")
    for kind, patterns in _PATTERNS.items():
        files, home = LocalFiles(folder / kind, kind), shipped(f"examples/{kind}")
        sources = {path.name: path.read_bytes() for glob in patterns for path in home.glob(glob)}
        for name in sources.keys() - files.names():
            files.write(name, sources[name], exclusive=True)
        reports.line(kind, f"{len(sources)} files in {folder / kind}")
        changed = sorted(name for name, content in sources.items() if files.read(name) != content)
        reports.some([f"kept your own {name}" for name in changed], len(changed))
    return 0
