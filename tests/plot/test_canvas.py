import sys

import matplotlib
from matplotlib import pyplot

import sweep
from tests.pictures import new_axes, paper_result, small_demo


def test_users_text_stays_text(tmp_path):
    title = r"Costs $5 or $\nonsense{ <b> 100%"
    ds = paper_result("threshold_constant_catch", {"title": title, "H.num": 3, "T.num": 3})
    ds["profit"] = ds["mean_yield"].assign_attrs(long_name=r"$\broken{$")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        sweep.plot.save(sweep.plot.variable(ds, "profit", new_axes()), tmp_path / "a.svg")
    assert title.replace("<b>", "&lt;b&gt;") in (tmp_path / "a.svg").read_text()


def test_new_figures_belong_to_pyplot_only_where_it_is_in_use(monkeypatch):
    cut = small_demo().isel(T=3)
    assert sweep.plot.regimes(cut).figure is pyplot.gcf()
    for name in ("matplotlib.pyplot", "IPython"):
        monkeypatch.delitem(sys.modules, name, raising=False)
    assert sweep.plot.regimes(cut).figure is not pyplot.gcf()
