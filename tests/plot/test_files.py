import base64
import io
import re

import matplotlib
import numpy as np
import pytest
from matplotlib.image import imread

import sweep
from sweep.plot.regimes import regime_picture
from tests.pictures import new_axes, small_demo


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


@pytest.mark.parametrize(
    ("name", "dpi", "message"),
    [("a.txt", 100, "must end in"), ("no/a.png", 100, "no folder"), ("a.png", 1e6, "dpi")],
)
def test_bad_destinations_write_nothing(tmp_path, name, dpi, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.plot.save(new_axes(), tmp_path / name, dpi=dpi)
    assert not list(tmp_path.iterdir())
