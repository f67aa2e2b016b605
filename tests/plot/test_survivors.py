"""Two competitors at rest: x invades where a < 1, and y where b < 1."""

from functools import cache

import pytest

import sweep
from sweep.plot import palette
from tests.pictures import (
    BLUE,
    HATCHED,
    Drawn,
    legend_of,
    names_in,
    new_axes,
    small_demo,
    with_regime,
)

PLACES = {(0.7, 0.7): "x and y", (0.7, 1.3): "x only", (1.3, 0.7): "y only", (1.3, 1.3): "y only\nor x only"}


@cache
def competitors():
    parameters = {"r": 1, "s": 1, "a": [0.7, 1.3], "b": [0.7, 1.3]}
    return sweep.run({"model": {"map": "ricker_competition"}, "parameters": parameters})


@pytest.mark.parametrize("chunks", [None, {"a": 1, "start": 2}])
@pytest.mark.exhaustive_after(1)
def test_each_region_names_its_survivors(chunks):
    ax = sweep.plot.survivors(competitors().chunk(chunks) if chunks else competitors(), new_axes())
    drawn = Drawn(ax)
    plain = [drawn.near(*place) for place in list(PLACES)[:3]]
    assert len(set.union(*plain)) == 3
    assert drawn.near(1.3, 1.3) == plain[1] | plain[2]
    assert legend_of(ax) == ["x and y", "x only", "y only", "the start decides"]
    names = names_in(Drawn(ax, names=True).ax)
    assert {(round(a, 1), round(b, 1)): name for name, a, b in names} == PLACES


def test_a_regime_map_marks_where_a_species_is_absent():
    ax = sweep.plot.regimes(competitors(), new_axes())
    drawn = Drawn(ax)
    assert drawn.near(0.7, 0.7, 12) == {BLUE}
    assert drawn.near(0.7, 1.3, 12) == drawn.near(1.3, 0.7, 12) == {BLUE, palette.INK}
    assert legend_of(ax)[2:] == ["x absent", "y absent", "x, y absent on some attractors"]


def test_what_is_not_known_has_no_survivors():
    ds = competitors()
    ds = with_regime(with_regime(ds, "undecided", ds["a"] > 1), "pending", (ds["b"] > 1) & (ds["start"] == 1))
    for plot, expected in ((sweep.plot.survivors, "x and y"), (sweep.plot.regimes, "period 1")):
        ax = plot(ds, new_axes())
        assert sorted(legend_of(ax)) == sorted([expected, "undecided", "pending"])
        assert Drawn(ax).near(0.7, 1.3, 15) == HATCHED


def test_one_variable_has_no_map_of_survivors():
    with pytest.raises(sweep.JobError, match="one variable"):
        sweep.plot.survivors(small_demo())
