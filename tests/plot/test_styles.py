import matplotlib
import numpy as np
import pytest
from matplotlib.figure import Figure
from matplotlib.image import imread
from matplotlib.text import Text

import sweep
from sweep.plot.styles import read_size
from tests.orbits import span
from tests.pictures import Drawn, legend_of, paper_result, small_demo

MM = 1 / 25.4
PLOTS = {
    "map": lambda ax: sweep.plot.regimes(small_demo(), ax),
    "diagram": lambda ax: sweep.plot.orbit_diagram(
        paper_result("on_off_over_effort", qE=span(0.1, 1.5, 150)), ax, overlays=["mean_yield"], points=256
    ),
}


def assert_fits_one_column(ax):
    Drawn(ax, names=True)
    figure = ax.figure
    assert figure.get_size_inches() == pytest.approx([85 * MM] * 2)
    assert min(ax.bbox.size) / figure.dpi >= 55 * MM
    assert min(text.get_fontsize() for text in figure.findobj(Text) if text.get_text()) >= 7
    drawn, page = figure.get_tightbbox(), figure.bbox_inches
    assert page.contains(*drawn.min)
    assert page.contains(*drawn.max)
    assert not ax.get_legend().get_window_extent().overlaps(ax.xaxis.get_tightbbox())


@pytest.mark.parametrize("plot", PLOTS)
@pytest.mark.parametrize("palette", ["colour", "grey"])
@pytest.mark.exhaustive_after(1)
def test_one_column_leaves_55_mm_for_the_data(plot, palette):
    with sweep.plot.style(size="85x85mm", palette=palette):
        assert_fits_one_column(PLOTS[plot](None))


@pytest.mark.parametrize("plot", PLOTS)
def test_so_does_a_figure_that_the_user_made(plot):
    assert_fits_one_column(PLOTS[plot](Figure((85 * MM, 85 * MM), layout="constrained").add_subplot()))


def test_saving_makes_room_in_a_figure_without_a_layout(tmp_path):
    ax = PLOTS["map"](Figure((85 * MM, 85 * MM)).add_subplot())
    sweep.plot.save(ax, tmp_path / "a.png", dpi=100)
    assert_fits_one_column(ax)


@pytest.mark.parametrize("size", ["85x75mm", "85x60mm"])
@pytest.mark.exhaustive
def test_a_square_plot_is_not_cut_off(tmp_path, size):
    with sweep.plot.style(size=size, dpi=100):
        sweep.plot.save(sweep.plot.cobweb(small_demo(), H=0.83, T=1.5), tmp_path / "a.png")
    pixels = imread(tmp_path / "a.png")
    assert (pixels[[0, -1]] == 1).all()
    assert (pixels[:, [0, -1]] == 1).all()


def test_the_key_moves_to_where_there_is_room():
    ax = sweep.plot.regimes(small_demo())
    assert Drawn(ax).ax.get_legend().get_window_extent().x0 > ax.bbox.x1
    ax.figure.set_size_inches(4, 5)
    key = Drawn(ax).ax.get_legend().get_window_extent()
    assert 0 < key.y0 < key.y1 < ax.bbox.y0
    ax.get_legend().set_loc("lower right")
    assert ax.bbox.contains(*Drawn(ax).ax.get_legend().get_window_extent().get_points().mean(axis=0))


def test_defaults_follow_the_user_s_matplotlib_style():
    own = {
        "figure.figsize": (5, 4),
        "font.size": 12,
        "legend.fontsize": 9,
        "axes.titlesize": 15,
        "image.cmap": "magma",
    }
    with matplotlib.rc_context(own):
        ax = sweep.plot.regimes(small_demo())
        bar = sweep.plot.variable(small_demo(), "x_mean").figure.axes[1]
    assert ax.figure.get_size_inches().tolist() == [5, 4]
    texts = (ax.xaxis.label, ax.title, ax.get_legend().get_texts()[0])
    assert [text.get_fontsize() for text in texts] == [12, 15, 9]
    assert bar.collections[-1].get_cmap().name == "magma"


@pytest.mark.exhaustive
def test_own_colours_last_as_long_as_the_figure_and_no_longer():
    with sweep.plot.style(colours={1: "navy", "extinct": (1, 0, 0)}, font_size=9):
        ax = sweep.plot.regimes(small_demo())
    assert (ax.xaxis.label.get_fontsize(), matplotlib.rcParams["font.size"]) == (9, 10)
    assert (Drawn(ax).at(0.2, 1), Drawn(ax).at(1.5, 0.5)) == ("#000080", "#ff0000")
    assert Drawn(sweep.plot.regimes(small_demo())).at(1.5, 0.5) == "#d4d4d4"


def test_grey_is_grey_and_names_only_the_periods_that_it_tells_apart():
    with sweep.plot.style(palette="grey"):
        drawn = Drawn(sweep.plot.regimes(small_demo()), names=True)
    assert (np.ptp(drawn.pixels[..., :3], axis=-1) == 0).all()
    assert legend_of(drawn.ax)[5:7] == ["period 6", "period >6"]


@pytest.mark.parametrize(
    ("size", "inches"),
    [("254x127mm", (10, 5)), ("25.4 cm × 5 in", (10, 5)), ("10X5", (10, 5)), ((10, 5), (10, 5))],
)
def test_sizes(size, inches):
    assert read_size(size) == pytest.approx(inches)
