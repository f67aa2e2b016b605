import numpy as np
import pytest
from matplotlib.colors import to_rgba_array
from scipy import ndimage

import sweep
from sweep.plot import palette
from sweep.plot.patchwork import RegionNames
from sweep.regime import Regime
from tests.orbits import span
from tests.pictures import (
    BLACK,
    BLUE,
    DEEP_BLUE,
    GREY,
    HATCHED,
    MAGENTA,
    ORANGE,
    YELLOW,
    Drawn,
    legend_of,
    names_in,
    new_axes,
    painted,
    paper_result,
    sides,
    small_demo,
    with_regime,
)


def test_the_demo_s_regions():
    ax = new_axes()
    assert sweep.plot.regimes(small_demo(), ax) is ax
    drawn = Drawn(ax)
    assert sides(ax) == ("H", "T")
    assert ax.get_title() == "Threshold constant catch, r = 3"
    assert drawn.near(0.2, 1) == {BLUE}
    assert drawn.near(0.8, 1.65, 2) == {ORANGE}
    assert drawn.near(0.65, 0.9) == {BLACK}
    assert drawn.near(1.5, 0.5) == {GREY}
    assert drawn.near(0.42, 0.15, 4) == {BLUE, GREY}
    assert {"period 1", "period 2", "chaotic", "extinct", "coexisting attractors"} <= set(legend_of(ax))


def test_coexistence_is_dotted_even_at_one_period():
    ax = sweep.plot.regimes(paper_result("proportional_threshold", T=0.75, q=[0.38, 0.395, 0.41]), new_axes())
    drawn = Drawn(ax)
    assert drawn.near(0.38, 0) == {ORANGE}
    assert len(drawn.near(0.395, 0) - {ORANGE, BLUE}) == 1
    assert drawn.near(0.41, 0) == {ORANGE, BLUE}
    assert legend_of(ax) == ["period 1", "period 2", "coexisting attractors"]
    assert {name for name, _, _ in names_in(Drawn(ax, names=True).ax)} == {"2", "2 + 2", "1 + 2"}


def test_coexistence_is_a_lattice_of_dots_within_an_outline():
    ds = paper_result("threshold_constant_catch", H=[0.1, 0.4, 0.7], T=[0.19, 0.2])
    pixels = painted(ds).view(np.uint32)[..., 0]
    blue, grey, ink = (palette.as_bytes(to_rgba_array(c)).view(np.uint32).item() for c in (BLUE, GREY, BLACK))
    third = pixels.shape[1] // 3
    dots, count = ndimage.label(pixels[:, third + 12 : 2 * third - 12] == grey)
    assert count > 500
    assert max(side.stop - side.start for box in ndimage.find_objects(dots) for side in box) <= 5
    outline = np.flatnonzero((pixels == ink).all(axis=0))
    assert outline == pytest.approx([third, 2 * third], abs=2)
    assert (pixels[:, : third - 1] == blue).all()


def test_each_name_lies_in_a_region_of_its_own():
    ds = paper_result("threshold_constant_catch", {"H.num": 150, "T.num": 150, "initial.x": 1.9})
    names = names_in(Drawn(sweep.plot.regimes(ds, new_axes()), names=True).ax)
    assert {"1", "2", "3", "chaotic", "extinct"} <= {name for name, _, _ in names}
    for name, H, T in names:
        cell = ds.sel(H=H, T=T, method="nearest")
        assert name == str(cell["period"].item() or Regime(cell["regime"].item()).name.lower())
    assert not sweep.plot.regimes(ds, new_axes(), annotate=False).findobj(RegionNames)


def test_a_long_period_is_written_as_its_own_number():
    ds = paper_result("threshold_constant_catch", H=[0.2, 0.54], T=[1.1, 1.100001])
    ax = sweep.plot.regimes(ds, new_axes())
    assert sorted(name for name, _, _ in names_in(Drawn(ax, names=True).ax)) == ["1", "51"]
    assert legend_of(ax) == ["period 1", "period >16"]


def test_the_key_lists_what_can_be_seen_at_its_size():
    ds = paper_result("threshold_constant_catch", H=span(0.1, 0.2, 150), T=span(1, 1.1, 150))
    ds = with_regime(ds, "undecided", (ds["H"] == 0.1) & (ds["T"] == 1))
    assert legend_of(sweep.plot.regimes(ds, new_axes())) == ["period 1"]
    with sweep.plot.style(size="30x30cm"):
        assert legend_of(sweep.plot.regimes(ds)) == ["period 1", "undecided"]


def test_one_start_gives_plain_colours():
    ds = paper_result("on_off", B=0.65, qE=[0.94, 0.95])
    assert Drawn(sweep.plot.regimes(ds, new_axes())).inside() == {YELLOW, DEEP_BLUE}
    assert Drawn(sweep.plot.regimes(ds.isel(start=0), new_axes())).inside() == {YELLOW}


def test_labels_never_blend():
    ds = paper_result("threshold_constant_catch", {"initial.x": 0.3}, H=span(0.5, 1.3, 5003), T=[1.4, 1.5])
    shown = Drawn(sweep.plot.regimes(ds.chunk(H=1000), new_axes())).inside()
    assert len(shown) > 15
    assert shown <= set(palette.COLOUR.swatches)


@pytest.mark.parametrize(
    ("axis", "scale"),
    [
        (span(1.9, 0.1, 91), "linear"),
        ({**span(1.9, 0.01, 200), "log": True}, "log"),
        ([1.9, 0.05, 0.9, 0.1, 0.3, 0.7, 1.45], "linear"),
    ],
    ids=["descending", "log", "list"],
)
@pytest.mark.parametrize("across", ["H", "T"])
@pytest.mark.exhaustive_after(2)
def test_axes_are_drawn_truthfully(axis, scale, across):
    ds = paper_result("threshold_constant_catch", H=axis, T=[1.5, 2.1, 2.2])
    ax = sweep.plot.regimes(ds, new_axes(), x=across)
    drawn = Drawn(ax)
    assert (ax.get_xscale() if across == "H" else ax.get_yscale()) == scale
    assert not ax.xaxis_inverted()
    for H, colour in [(0.3, BLUE), (0.45, BLUE), (0.9, ORANGE), (1.43, BLACK), (1.8, GREY)]:
        assert drawn.at(*(H, 1.5)[:: 1 if across == "H" else -1]) == colour


def test_pending_and_undecided_cells_stand_apart():
    ds = small_demo()
    ds = with_regime(
        with_regime(ds, "undecided", ds["H"] < 0.3), "pending", (ds["H"] > 1) & (ds["start"] == 2)
    )
    ax = sweep.plot.regimes(ds, new_axes())
    assert Drawn(ax).near(1.5, 1.6, 15) == HATCHED
    assert Drawn(ax).near(0.15, 1) == {MAGENTA}
    assert {"pending", "undecided"} <= set(legend_of(ax))


def test_a_result_with_regimes_only():
    ax = sweep.plot.regimes(small_demo()[["regime"]], new_axes())
    assert {"periodic", "chaotic", "coexisting attractors"} <= set(legend_of(ax))


def test_a_lazy_result_gives_the_same_picture():
    lazy = small_demo().chunk(H=20, T=30, start=3)
    np.testing.assert_array_equal(painted(lazy), painted(small_demo()))


def test_a_part_chosen_with_where():
    ds = small_demo()
    part = ds.where(ds["H"] < 1, drop=True)
    assert part["period"].dtype.kind == "f"
    np.testing.assert_array_equal(painted(part), painted(ds.sel(H=slice(1))))


def test_a_long_legend_fits_a_low_figure():
    ax = new_axes()
    ax.figure.set_size_inches(7, 3)
    Drawn(sweep.plot.regimes(small_demo(), ax))
    assert len(legend_of(ax)) > 12
    assert ax.get_legend().get_window_extent().y0 >= 0


def test_bad_requests():
    cube = paper_result("threshold_constant_catch", r=[2, 3], H=[0, 1], T=[0, 1])
    for ds, options, message in [
        (cube, {}, "T: a map shows two axes"),
        (small_demo(), {"x": "h"}, "did you mean 'H'"),
        (small_demo(), {"x": "H", "y": "H"}, "already"),
        (small_demo().sel(H=slice(5, 6)), {}, "H: the selection is empty"),
        (small_demo().drop_attrs(), {}, "no `job` attribute"),
    ]:
        with pytest.raises(sweep.JobError, match=message):
            sweep.plot.regimes(ds, **options)
