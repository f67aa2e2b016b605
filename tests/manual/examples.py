"""Run the examples of a page in order, in the current folder: `python examples.py PAGE.md`.

Python blocks share their names. A TOML block must be a whole job, and is saved if its first line is a comment
with a file name. `<!-- not run: reason -->` on the line before a block leaves it out.
"""

import re
import subprocess
import sys
import textwrap
import tomllib
from pathlib import Path
from typing import NamedTuple

import sweep

_BLOCK = re.compile(r"^( *<!-- not run: \S.*-->\n)?( *)```(\w*)\n((?s:.*?))^\2```$", re.MULTILINE)


class Block(NamedTuple):
    language: str
    text: str
    line: int
    is_run: bool


def blocks(page):
    text = page.read_text(encoding="utf-8")
    return [
        Block(found[3], textwrap.dedent(found[4]), text.count("\n", 0, found.start(4)), not found[1])
        for found in _BLOCK.finditer(text)
    ]


def run(page):
    names = {"__name__": "__main__"}
    for language, text, line, is_run in blocks(page):
        print(f"{page.name}:{line}", flush=True)
        if is_run and language == "python":
            exec(compile("\n" * line + text, page, "exec"), names)
        elif is_run and language == "sh":
            subprocess.run(["bash", "-e", "-c", text], check=True)
        elif is_run and language == "toml":
            sweep.Job(tomllib.loads(text))
            if named := re.match(r"# (\w+\.toml)\n", text):
                Path(named[1]).write_text(text, encoding="utf-8")


if __name__ == "__main__":
    run(Path(sys.argv[1]))
