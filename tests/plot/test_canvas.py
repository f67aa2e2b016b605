import base64
import io
import re
import subprocess
import sys

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

import sweep
from sweep.plot.regimes import regime_picture
from tests.pictures import JOBS, new_axes, paper_result, small_demo


@pytest.mark.parametrize(("name", "mark"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml")])
def test_formats_repeat_exactly_and_change_no_setting(tmp_path, name, mark):
    settings, contents = matplotlib.rcParams.copy(), []
    for _ in range(2):
        sweep.plot.save(sweep.plot.regimes(small_demo().isel(T=3), new_axes()), tmp_path / name, dpi=50)
        contents.append((tmp_path / name).read_bytes())
    assert contents[0] == contents[1]
    assert contents[0].startswith(mark)
    assert b"/Type3" not in contents[0]
    assert dict.__eq__(matplotlib.rcParams, settings)


def test_vector_files_hold_the_colours_unblended(tmp_path):
    sweep.plot.save(sweep.plot.regimes(small_demo(), new_axes()), tmp_path / "a.svg")
    (data,) = re.findall(r"base64,([^\"]*)", text := (tmp_path / "a.svg").read_text())
    embedded = np.round(255 * imread(io.BytesIO(base64.b64decode(data)))).astype(np.uint8)
    assert set(embedded.view(np.uint32).flat) <= set(regime_picture(small_demo()).rgba.view(np.uint32).flat)
    assert "pixelated" in text


def test_users_text_stays_text(tmp_path):
    title = r"Costs $5 or $\nonsense{ <b> 100%"
    ds = paper_result("threshold_constant_catch", {"title": title, "H.num": 3, "T.num": 3})
    ds["profit"] = ds["mean_yield"].assign_attrs(long_name=r"$\broken{$")
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        sweep.plot.save(sweep.plot.variable(ds, "profit", new_axes()), tmp_path / "a.svg")
    assert title.replace("<b>", "&lt;b&gt;") in (tmp_path / "a.svg").read_text()


@pytest.mark.parametrize(
    ("name", "dpi", "message"),
    [("a.txt", 100, "must end in"), ("no/a.png", 100, "no folder"), ("a.png", 1e6, "dpi")],
)
def test_bad_destinations_write_nothing(tmp_path, name, dpi, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.plot.save(new_axes(), tmp_path / name, dpi=dpi)
    assert not list(tmp_path.iterdir())


def test_pyplot_is_used_only_where_it_is_imported():
    script = f"""
import sys, sweep
ds = sweep.run(sweep.Job({str(JOBS / "threshold_constant_catch.toml")!r}).replace(H=[0.1, 1], T=[1, 2]))
sweep.plot.overview(ds)
assert "matplotlib.pyplot" not in sys.modules
import matplotlib.pyplot as plt
plt.switch_backend("agg")
assert sweep.plot.overview(ds).figure is plt.gcf()
"""
    subprocess.run([sys.executable, "-c", script], check=True)
