import matplotlib
import pytest

from sweep.explorer import display


@pytest.fixture
def opened(monkeypatch):
    """The explorers that would have been shown."""
    explorers, make = [], display.Explorer
    monkeypatch.setattr(display, "_window_figure", matplotlib.figure.Figure)
    monkeypatch.setattr(display.pyplot, "show", lambda: None)
    monkeypatch.setattr(display, "Explorer", lambda *args: explorers.append(make(*args)))
    yield explorers
    for explorer in explorers:
        explorer.stop()


def test_without_a_display_it_says_what_to_do(command):
    display.pyplot.switch_backend("agg")
    done = command("explore", "job.toml")
    assert (done.status, done.err.count("\n")) == (1, 1)
    assert "cannot open a window" in done.err


def test_it_takes_a_job_file_or_a_store(command, opened):
    command("run", "job.toml", "--set", "T.num=9", "--set", "q.num=9", "--no-picture")
    for source in ("job.toml", "job.zarr"):
        assert command("explore", source, "--x", "q", "--set", "r=2.5", "--slider", "r=2:4").status == 0
        assert (list(opened[-1].job.axes), opened[-1].job.fixed["r"]) == (["q", "T"], 2.5)


def test_a_slider_needs_a_range(command):
    done = command("explore", "job.toml", "--slider", "r=2")
    assert (done.status, "NAME=LOW:HIGH" in done.err) == (2, True)
