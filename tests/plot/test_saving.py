import base64
import io
import re

import matplotlib
import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from PIL import Image

import sweep
from sweep.plot import palette
from tests.orbits import span
from tests.pictures import new_axes, paper_result, small_demo, with_regime


@pytest.mark.parametrize(
    ("name", "mark"), [("a.png", b"\x89PNG"), ("a.PDF", b"%PDF"), ("a.svg", b"<?xml"), ("a.tif", b"II*")]
)
@pytest.mark.exhaustive_after(1)
def test_formats_repeat_exactly_and_change_no_setting(tmp_path, name, mark):
    settings, contents = matplotlib.rcParams.copy(), []
    for _ in range(2):
        sweep.plot.save(sweep.plot.regimes(small_demo().isel(T=3), new_axes()), tmp_path / name, dpi=50)
        contents.append((tmp_path / name).read_bytes())
    assert contents[0] == contents[1]
    assert contents[0].startswith(mark)
    assert b"/Type3" not in contents[0]
    assert dict.__eq__(matplotlib.rcParams, settings)


SWATCHES = palette.as_bytes(to_rgba_array(palette.COLOUR.swatches))[:, :3]


def colours_in(image):
    return {tuple(colour) for _, colour in image.convert("RGB").getcolors(2**16)}


def own_colours(ds):
    """Of the first start, as a picture has them: the highest T on top."""
    ds = ds.isel(start=0).sortby(["H", "T"]).transpose("T", "H")
    return SWATCHES[palette.swatches(ds["regime"].values, ds["period"].values)][::-1]


def test_vector_files_hold_the_colours_unblended(tmp_path):
    ax = sweep.plot.regimes(small_demo().isel(start=0), new_axes(), legend=False)
    sweep.plot.save(ax, tmp_path / "a.svg")
    (data,) = re.findall(r"base64,([^\"]*)", text := (tmp_path / "a.svg").read_text())
    assert colours_in(Image.open(io.BytesIO(base64.b64decode(data)))) <= set(map(tuple, SWATCHES.tolist()))
    assert "pixelated" in text


def test_a_tiff_is_what_journals_ask_for(tmp_path):
    with sweep.plot.style(size="85x80mm", dpi=300):
        sweep.plot.save(sweep.plot.regimes(small_demo()), tmp_path / "a.tiff")
    with Image.open(tmp_path / "a.tiff") as image:
        assert (image.mode, image.info["compression"], image.info["dpi"]) == ("RGB", "tiff_lzw", (300, 300))
        assert np.array(image.size) / 300 * 25.4 == pytest.approx([85, 80], abs=0.1)


@pytest.mark.exhaustive
def test_postscript_shows_translucent_bands_as_they_look_on_white(tmp_path, caplog):
    ax = new_axes()
    band = ax.fill_between([0, 1], 0, 1, color="black", alpha=0.25, lw=0)
    sweep.plot.save(ax, tmp_path / "a.eps")
    text = (tmp_path / "a.eps").read_text()
    assert text.startswith("%!PS-Adobe-3.0 EPSF")
    assert "0.75 setgray" in text
    assert "/FontType 42" in text
    assert (band.get_alpha(), caplog.text) == (0.25, "")


def test_a_figure_shows_as_many_cells_as_its_pixels_allow(tmp_path):
    """Every other cell of 3,000 is relabelled, so any thinning would merge stripes."""
    ds = paper_result("threshold_constant_catch", H=span(0.1, 0.2, 3000), T=[1, 1.1])
    ds = with_regime(ds, "extinct", ds["H"].isin(ds["H"].values[::2]))
    ax = sweep.plot.regimes(ds.chunk(H=700), new_axes(), legend=False)
    ax.figure.set_size_inches(6, 1.6)
    sweep.plot.save(ax, tmp_path / "a.png", dpi=650)
    assert np.count_nonzero(np.diff(ax.images[0].get_array()[0, :, 0])) == 2999
    ax.set_xlim(ds["H"][1000], ds["H"][1100])
    sweep.plot.save(ax, tmp_path / "a.png", dpi=50)
    assert np.count_nonzero(np.diff(ax.images[0].get_array()[0, :, 0])) == 100


@pytest.mark.parametrize("name", ["a.png", "a.tiff"])
def test_a_bare_map_has_one_pixel_for_each_cell(tmp_path, monkeypatch, name):
    monkeypatch.setattr(sweep.plot.saving, "_CELLS_AT_ONCE", 5000)
    ds = paper_result(
        "threshold_constant_catch", {"initial.x": 0.3}, H=span(1.9, 0.1, 1501), T=[2, 0.5, 1.4, 1.5, 1.7, 1]
    )
    sweep.plot.save(sweep.plot.regimes(ds.chunk(H=400, T=4), new_axes()), tmp_path / name, cells=True)
    np.testing.assert_array_equal(Image.open(tmp_path / name), own_colours(ds))


def test_in_a_bare_map_a_mixed_cell_has_the_colour_of_one_of_its_starts(tmp_path):
    ds = small_demo()
    sweep.plot.save(sweep.plot.regimes(ds, new_axes()), tmp_path / "a.png", cells=True)
    pixels = np.asarray(Image.open(tmp_path / "a.png"))
    matches = [(pixels == own_colours(ds.isel(start=[start]))).all(axis=-1) for start in ds["start"].values]
    assert np.any(matches, axis=0).all()
    assert not matches[0].all()


def test_only_a_map_can_be_bare(tmp_path):
    with pytest.raises(sweep.JobError, match="cells: needs a figure of one map"):
        sweep.plot.save(sweep.plot.orbit_diagram(small_demo().isel(T=3)), tmp_path / "a.png", cells=True)
    with pytest.raises(sweep.JobError, match=r"must end in \.png or \.tiff"):
        sweep.plot.save(new_axes(), tmp_path / "a.pdf", cells=True)


@pytest.mark.parametrize(
    ("name", "dpi", "message"),
    [("a.txt", 100, "must end in"), ("no/a.png", 100, "no folder"), ("a.png", 1e6, "dpi")],
)
def test_bad_destinations_write_nothing(tmp_path, name, dpi, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.plot.save(new_axes(), tmp_path / name, dpi=dpi)
    assert not list(tmp_path.iterdir())
