import re
from pathlib import Path

import pytest

from sweep.backends.cpu import Core
from sweep.cli.trials import TRIALS

KERNELS = Path(__file__).parents[2] / "kernels"


def is_made_from(program, path):
    parts = re.split(r"^#include.*\n", path.read_text("utf-8"), flags=re.M)
    return all(part in program.body for part in parts)


@pytest.fixture(scope="session")
def programs():
    """By file of kernels/, what the doctor's trials make of it. They must leave none out."""
    used, kernel = {}, Core.kernel

    def noted(core, program, name):
        used[program.body] = program
        return kernel(core, program, name)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Core, "kernel", noted)
        for trial in TRIALS.values():
            trial("cpu")
    found = {
        str(path.relative_to(KERNELS)): [program for program in used.values() if is_made_from(program, path)]
        for path in sorted(KERNELS.rglob("*.cu"))
    }
    untried = [name for name in found if not found[name]]
    assert found
    assert not untried, f"add trials of {untried} to sweep/cli/trials.py"
    return found
