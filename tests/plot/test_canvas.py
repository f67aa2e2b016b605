import sys
from xml.etree import ElementTree

import matplotlib
from matplotlib import pyplot

import sweep
from sweep.plot import canvas
from tests.pictures import new_axes, paper_result, small_demo


def test_users_text_stays_text(tmp_path):
    title = r"Costs $5 or $\nonsense{ <b> 100%"
    ds = paper_result("threshold_constant_catch", {"title": title, "H.num": 3, "T.num": 3})
    ds["profit"] = ds["mean_yield"].assign_attrs(long_name=r"$\broken{$")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        sweep.plot.save(sweep.plot.variable(ds, "profit", new_axes()), tmp_path / "a.svg")
    assert title.replace("<b>", "&lt;b&gt;") in (tmp_path / "a.svg").read_text()


def test_a_control_character_in_a_title_leaves_an_svg_whole(tmp_path):
    ds = paper_result("threshold_constant_catch", {"title": "a\x00b\x1bc", "H.num": 3, "T.num": 3})
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        sweep.plot.save(ax := sweep.plot.regimes(ds, new_axes()), tmp_path / "a.svg")
        canvas.retitle(ax, "d\x07e")
        sweep.plot.save(ax, tmp_path / "b.svg")
    assert "a b c" in "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert "d e" in "".join(ElementTree.parse(tmp_path / "b.svg").getroot().itertext())


def test_labels_hold_mathematics_and_so_do_the_user_s_own(tmp_path):
    labels = {"H": "catch $\\eta$", "x": "stock $N$"}
    ds = paper_result("threshold_constant_catch", {"labels": labels, "H.num": 3, "T.num": 3})
    ax = sweep.plot.variable(ds.isel(start=0), "x_mean", new_axes())
    assert (ax.get_xlabel(), ax.figure.axes[1].get_ylabel()) == ("catch $\\eta$", "mean of stock $N$")
    ax.set_ylabel(r"$\alpha$")
    ax.set_title(r"$\beta$")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        sweep.plot.save(ax, tmp_path / "a.svg")
    written = "".join(ElementTree.parse(tmp_path / "a.svg").getroot().itertext())
    assert set("ηαβ") <= set(written)
    assert "$" not in written


def test_new_figures_belong_to_pyplot_only_where_it_is_in_use(monkeypatch):
    cut = small_demo().isel(T=3)
    assert sweep.plot.regimes(cut).figure is pyplot.gcf()
    for name in ("matplotlib.pyplot", "IPython"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    assert sweep.plot.regimes(cut).figure is not pyplot.gcf()
