import sys

import pytest

from sweep.engine import progress


def test_a_log_file_gets_few_plain_lines(capsys, monkeypatch):
    clock = iter(range(10_000))
    monkeypatch.setattr(progress.time, "monotonic", lambda: next(clock))
    with progress.reporting(7000, 1000, wanted=True) as advance:
        for _ in range(600):
            advance(10)
    monkeypatch.undo()
    lines = capsys.readouterr().err.split("\n")[:-1]
    assert lines[0] == " 14%  1,010 of 7,000 orbits, 10 orbits/s, 10.0 min left"
    assert lines[-1].startswith("100%  7,000 of 7,000")
    assert 10 < len(lines) < 20


@pytest.mark.parametrize("wanted", [True, False])
def test_a_terminal_gets_a_bar(capsys, monkeypatch, wanted):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: True)
    with progress.reporting(2000, 0, wanted) as advance:
        advance(2000)
    assert ("\r100%|" in capsys.readouterr().err) == wanted


@pytest.mark.parametrize(
    ("seconds", "text"),
    [(0.514, "0.51 s"), (90, "90.0 s"), (600, "10.0 min"), (9000, "2.5 h"), (432e3, "5.0 days")],
)
def test_durations(seconds, text):
    assert progress.duration(seconds) == text
