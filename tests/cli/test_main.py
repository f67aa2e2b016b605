import subprocess
import sys

import pytest

from sweep.cli import COMMANDS, main
from tests.runs import contents


@pytest.mark.parametrize("words", [[], *([name] for name in COMMANDS)])
def test_help_has_examples(words, capsys):
    with pytest.raises(SystemExit, match="0"):
        main([*words, "--help"])
    assert f"\n  {' '.join(['sweep', *words])}" in capsys.readouterr().out


def test_help_imports_nothing_heavy():
    words = [sys.executable, "-X", "importtime", "-m", "sweep", "--help"]
    imports = subprocess.run(words, capture_output=True, text=True, check=True).stderr
    assert "sweep.cli" in imports
    assert "numpy" not in imports


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("", "COMMAND"),
        ("stats job.zarr", "did you mean 'status'?"),
        ("run", "JOB"),
        ("run absent.toml", "absent.toml: cannot read"),
        ("run job.toml --bakend cpu", "did you mean '--backend'?"),
        ("run job.toml --backend cdua", "did you mean 'cuda'?"),
        ("run job.toml --set r", "KEY=VALUE"),
        ("run job.toml --set r=nan", "parameters.r"),
        ("run job.toml --set r=two", "parameters.r"),
        ("run job.toml --set T.numb=4", "did you mean 'num'?"),
        ("run job.toml --set T.num=0", "empty"),
        ("run job.toml --part 8/8", "counts from 0"),
        ("run job.toml --part 0/0", "--part"),
        ("run job.toml --part half", "I/N"),
        ("run job.toml --part 0/2 --overwrite", "not allowed"),
        ("run job.toml --scheduler absent.json", "--scheduler"),
        ("run job.toml -o job.toml", "cannot be a store"),
        ("run job.toml -o job.toml/out.zarr", "cannot be a store"),
        ("run job.toml -o . --overwrite", "not a sweep store"),
        ("run job.toml -o nosuchprotocol://out.zarr", "nosuchprotocol"),
        ("status absent.zarr", "no store"),
        ("verify job.toml", "cannot be a store"),
        ("export absent.zarr -o out.nc", "no store"),
        ("submit job.toml --parts 0", "--parts"),
        ("submit job.toml -- account", "option of sbatch"),
        ("models riker", "did you mean 'ricker'?"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(command, tmp_path, line, message):
    before = contents(tmp_path)
    done = command(*line.split())
    assert (done.status, done.out, done.err.count("\n")) == (2, "", 1)
    assert message in done.err
    assert contents(tmp_path) == before
    assert len(list(tmp_path.iterdir())) == 1
