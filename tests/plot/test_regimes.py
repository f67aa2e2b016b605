import numpy as np
import pytest
from matplotlib.colors import to_hex

import sweep
from sweep.plot import palette
from sweep.plot.regimes import regime_picture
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
    new_axes,
    paper_result,
    small_demo,
    with_regime,
)


def test_the_demo_s_regions():
    ax = new_axes()
    assert sweep.plot.regimes(small_demo(), ax) is ax
    drawn = Drawn(ax)
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("H", "T")
    assert ax.get_title() == "Threshold constant catch\nr = 3"
    assert drawn.near(0.2, 1) == {BLUE}
    assert drawn.near(0.8, 1.65, 2) == {ORANGE}
    assert drawn.near(0.65, 0.9) == {BLACK}
    assert drawn.near(1.5, 0.5) == {GREY}
    assert drawn.near(0.42, 0.15) == {BLUE, GREY}
    assert {"period 1", "period 2", "chaotic", "extinct", "period 1 + extinct"} <= set(legend_of(ax))


def test_coexistence_is_striped_even_at_one_period():
    ax = sweep.plot.regimes(paper_result("proportional_threshold", T=0.75, q=[0.38, 0.395, 0.41]), new_axes())
    drawn = Drawn(ax)
    assert drawn.near(0.38, 0) == {ORANGE}
    assert len(drawn.near(0.395, 0) - {ORANGE, BLUE}) == 1
    assert drawn.near(0.41, 0) == {ORANGE, BLUE}
    assert legend_of(ax) == ["period 1", "period 2", "period 1 + 2", "period 2 + 2"]


def test_one_start_gives_plain_colours():
    ds = paper_result("on_off", B=0.65, qE=[0.94, 0.95])
    assert Drawn(sweep.plot.regimes(ds, new_axes())).inside() == {YELLOW, DEEP_BLUE}
    assert Drawn(sweep.plot.regimes(ds.isel(start=0), new_axes())).inside() == {YELLOW}


def test_labels_never_blend():
    ds = paper_result("threshold_constant_catch", {"initial.x": 0.3}, H=span(0.5, 1.3, 5003), T=[1.4, 1.5])
    picture = regime_picture(ds.chunk(H=1000))
    assert picture.rgba.shape[1] <= 2048
    shown = Drawn(sweep.plot.regimes(ds, new_axes())).inside()
    assert len(shown) > 15
    assert shown <= {to_hex(colour) for colour in palette.COLOURS}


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
    assert {"periodic", "chaotic", "periodic + extinct"} <= set(legend_of(ax))


def test_a_lazy_result_gives_the_same_picture():
    lazy = small_demo().chunk(H=20, T=30, start=3)
    np.testing.assert_array_equal(regime_picture(lazy).rgba, regime_picture(small_demo()).rgba)


def test_a_part_chosen_with_where():
    ds = small_demo()
    part = ds.where(ds["H"] < 1, drop=True)
    assert part["period"].dtype.kind == "f"
    np.testing.assert_array_equal(regime_picture(part).rgba, regime_picture(ds.sel(H=slice(1))).rgba)


def test_a_long_legend_fits_a_low_figure():
    ax = new_axes()
    ax.figure.set_size_inches(7, 3)
    Drawn(sweep.plot.regimes(small_demo(), ax))
    assert len(legend_of(ax)) > 20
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
