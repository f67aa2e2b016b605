import shutil
from pathlib import Path

import pytest

import sweep
from sweep.cli import main
from sweep.store import algorithm
from sweep.store.algorithm import Algorithm, fingerprint_of
from tests.runs import PLANE, fill

ROOT = Path(__file__).parents[2]


@pytest.fixture
def package(tmp_path):
    """Laid out as a wheel is."""
    copy = shutil.copytree(ROOT / "sweep", tmp_path / "sweep", ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copytree(ROOT / "kernels", copy / "kernels")
    return copy


def append(path, text):
    path.write_bytes(path.read_bytes() + text.encode())


def test_any_code_that_leads_to_results_changes_the_fingerprint(package):
    seen = {fingerprint_of(package)}
    for name in ("kernels/state.h", "regime.py", "measure/schedule.py", "codegen/cpp.py", "job/starts.py"):
        append(package / name, 'x = "# 1"\n')
        seen.add(fingerprint_of(package))
    assert len(seen) == 6


def test_prose_plots_and_line_endings_do_not(package):
    append(package / "kernels/state.h", "// A comment.\n")
    append(package / "regime.py", '\n\n"""A docstring."""  # A comment.\n')
    append(package / "plot/__init__.py", "x = 1\n")
    path = package / "measure/schedule.py"
    path.write_bytes(path.read_bytes().replace(b"\n", b"\r\n"))
    assert fingerprint_of(package) == algorithm.current().fingerprint


def test_two_algorithms_in_one_store_are_reported_until_it_is_redone(tmp_path, monkeypatch, capsys):
    fill(tmp_path, part=(0, 2))
    monkeypatch.setattr(algorithm, "current", lambda: Algorithm(sweep.__version__, "0123abc"))
    for _ in range(2):
        with pytest.warns(UserWarning, match="is mixed.*0123abc.*--overwrite"):
            fill(tmp_path)
    main(["status", str(tmp_path)])
    assert "mixed" in capsys.readouterr().out
    sweep.run(PLANE, tmp_path, overwrite=True)
    main(["status", str(tmp_path)])
    assert "mixed" not in capsys.readouterr().out


@pytest.mark.filterwarnings("error")
def test_a_new_release_with_the_same_algorithm_mixes_nothing(tmp_path, monkeypatch):
    fill(tmp_path, part=(0, 2))
    later = algorithm.current()._replace(release="99")
    monkeypatch.setattr(algorithm, "current", lambda: later)
    assert later in fill(tmp_path).store.algorithms()
