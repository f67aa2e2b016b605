from pathlib import Path

import pytest
from matplotlib import pyplot
from matplotlib.image import imread

import sweep
from sweep.plot import saving
from tests.pictures import legend_of, paper_job, sides


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    path = tmp_path_factory.mktemp("plot") / "catch.zarr"
    sweep.run(paper_job("threshold_constant_catch", {"H.num": 23, "T.num": 23}, r=[2.5, 3]), path)
    return path


@pytest.fixture
def draw(command, store, monkeypatch):
    """The Axes that `sweep plot` would save."""

    def run(words):
        saved = []
        monkeypatch.setattr(saving, "save", lambda ax, *_, **__: saved.append(ax))
        result = command("plot", store, *words.split())
        assert (result.status, result.err) == (0, "")
        return saved[0]

    return run


@pytest.mark.exhaustive
def test_files(command, store):
    assert command("plot", store, "--at", "r=3", "--size", "5x4", "--dpi", "50").status == 0
    assert imread("catch.png").shape[:2] == (200, 250)
    assert command("plot", store, "--at", "r=3", "-o", "a b.pdf").status == 0
    assert Path("a b.pdf").read_bytes().startswith(b"%PDF")


@pytest.mark.exhaustive
def test_one_command_makes_a_figure_for_a_journal(command, store):
    words = ["--at", "r=3", "--size", "85x85mm", "--dpi", "600", "--xlabel", "catch $H$", "--palette", "grey"]
    assert command("plot", store, "-o", "a.tiff", *words).status == 0
    pixels = imread("a.tiff")
    assert pixels.shape[:2] == (2007, 2007)
    assert (pixels[..., 0] == pixels[..., 2]).all()


def test_a_bare_map_in_the_user_s_colours(command, store):
    assert command("plot", store, "--at", "r=3", "--cells", "--colour", "extinct=red").status == 0
    pixels = imread("catch.png")
    assert pixels.shape == (23, 23, 3)
    assert pixels[-2, -1].tolist() == [1, 0, 0]


def test_a_label_reaches_every_panel(draw):
    panels = draw("--ylabel $T_0$").figure.axes
    assert [ax.get_ylabel() for ax in panels] == ["$T_0$"] * 2


@pytest.mark.exhaustive
def test_commands_leave_no_figure_open_in_pyplot(command, store):
    assert command("run", "job.toml").status == 0
    assert command("plot", store).status == 0
    assert pyplot.get_fignums() == []
    assert sweep.plot.overview(sweep.open("job.zarr")).figure is pyplot.gcf()


@pytest.mark.parametrize(
    ("words", "x", "y"),
    [
        ("--along T --count 2", "r", "H"),
        ("--at r=3 --x T", "T", "H"),
        ("--at r=3 --variable lyapunov --limits=-1:0.2", "H", "T"),
        ("--at r=3 --kind attractors", "H", "T"),
        ("--at r=3 --at T=1.5 --variable yield_cv", "H", "yield_cv"),
        ("--at r=3 --at T=1.5 --overlay x_mean", "H", "x"),
        ("--at r=3 --at T=1.5 --variable yield", "H", "yield"),
        ("--at r=3 --at T=1.5 --kind basins", "H", "x"),
        ("--at r=3 --at T=1.5 --kind yields", "H", "mean_yield"),
        ("--at r=3 --at T=1.5 --at H=0.8 --at start=1 --iterate 3", "x", "F³(x)"),
        ("--at r=3 --at T=1.5 --at H=0.8 --harvest-from 5 --variable yield", "step", "yield"),
    ],
)
@pytest.mark.exhaustive_after(3)
def test_kinds(draw, words, x, y):
    ax = draw(words)
    assert sides(ax) == (x, y)


def test_maps_take_the_nearest_value_and_orbits_the_exact_one(draw):
    ax = draw("--at r=2.9 --at T=1.52 --at H=0.3:0.7 --kind regimes")
    assert ax.get_title().endswith("r = 3, T = 1.5")
    assert ax.get_xlim() == pytest.approx((0.25, 0.75))
    ax = draw("--at r=2.9 --at T=1.52 --at H=0.83 --at x=0.123 --kind time_series")
    assert ax.get_title().endswith("r = 2.9, H = 0.83, T = 1.52")
    assert ax.lines[0].get_ydata()[0] == 0.123


def test_a_title_replaces_the_figure_s(draw):
    assert draw("--title $a$").figure.get_suptitle() == "$a$"
    assert draw("--at r=3 --title $a$").get_title() == "$a$"


def test_legends_can_be_left_out(draw):
    assert not draw("--at r=3 --no-legend").get_legend().get_visible()


@pytest.mark.exhaustive
def test_curves_and_unstable_cycles_are_those_of_the_selection(draw):
    ax = draw("--at r=3 --at H=0.3:0.7 --at T=0.8:1.2 --curves 1")
    assert any(line.get_xdata() == pytest.approx(0.535898, abs=1e-6) for line in ax.lines)
    assert "period 1" in legend_of(ax)
    ax = draw("--at r=2.5 --at T=0 --at H=0.1:0.3 --unstable 1 --kind orbit_diagram")
    assert any(line.get_xydata()[-1] == pytest.approx((0.3, 0.355051), abs=1e-6) for line in ax.lines)


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ("-o a.jpeg", "must end in .png"),
        ("--kind cobwbe", "did you mean 'cobweb'"),
        ("--variable mean_yeild", "did you mean 'mean_yield'"),
        ("--at h=1", "did you mean 'H'"),
        ("--at H=9", "it runs from 0 to 2.2"),
        ("--at H=nan", "expected a number"),
        ("--at H", "expected NAME=VALUE"),
        ("--at H=1 --at H=2", "--at H: given twice"),
        ("--kind regimes", "a map shows two axes"),
        ("--kind variable", "--variable: missing"),
        ("--kind cobweb", "needs one value of r"),
        ("--at r=3 --kind regimes --overlay x_mean", "--overlay: does not apply"),
        ("--curves 2", "--curves: needs one map"),
        ("--at r=3 --unstable 2", "--unstable: needs a portrait, or an orbit diagram"),
        ("--size 7", "two sides"),
        ("--size 85x85", "For millimetres, write 85x80mm"),
        ("--xlabel $\\alpa$", "--xlabel: '$\\\\alpa$' is not valid mathtext"),
        ("--palette grye", "did you mean 'grey'"),
        ("--colour chaos=red", "did you mean 'chaotic'"),
        ("--colour 2=rde", "'rde', given for 2, is not a colour"),
        ("--colour 17=red", "use 'longer'"),
        ("--cells", "needs a figure of one map"),
        ("--at r=3 --cells --size 4x4", "--size: does not apply"),
        ("--direction up", "the job follows no axis"),
    ],
)
def test_bad_input_gets_one_line_and_writes_nothing(command, store, words, message):
    result = command("plot", store, *words.split())
    assert (result.status, result.err.count("\n")) == (2, 1)
    assert message in result.err
    assert [path.name for path in Path().iterdir()] == ["job.toml"]
