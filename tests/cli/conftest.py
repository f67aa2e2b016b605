from types import SimpleNamespace

import pytest

from sweep.cli import main
from tests.runs import job_file


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs `sweep WORDS...` in a scratch folder that holds job.toml."""
    monkeypatch.chdir(tmp_path)
    job_file(tmp_path)

    def run(*words):
        status = main(list(map(str, words)))
        out, err = capsys.readouterr()
        return SimpleNamespace(status=status, out=out, err=err)

    return run
