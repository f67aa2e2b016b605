import numpy as np
import pytest
import xarray as xr

import sweep
from tests.orbits import LOGISTIC, span
from tests.pictures import paper_result, with_regime

GRAZING = {"map": "x*exp(0.5*(1 - x/10 - c*x/(1 + x^2)))"}
COLLAPSE, RECOVERY = 2.60437, 1.78723


def grazing(starts, orbit=None):
    job = {"model": GRAZING, "parameters": {"c": span(1.5, 3, 31)}, "initial": {"x": starts}}
    return sweep.run(job | {"orbit": orbit or {}})


def by_branch(cells, name):
    return [
        cells[name].where(cells["branch"] == n).max("attractor")
        for n in range(int(cells["branch"].max()) + 1)
    ]


@pytest.mark.parametrize(("starts", "orbit"), [(span(0.1, 6, 12), None), (5, {"follow": "c"})])
@pytest.mark.exhaustive_after(1)
def test_a_branch_keeps_its_number_from_fold_to_fold(starts, orbit):
    cells = sweep.attractors(grazing(starts, orbit), along="c")
    high, low = by_branch(cells, "x_mean")
    np.testing.assert_array_equal(high > 3, cells["c"] < COLLAPSE)
    np.testing.assert_array_equal(low < 1.2, cells["c"] > RECOVERY)
    assert ((cells["branch"] == -1) == (cells["basin_share"] == 0)).all()


def test_a_jump_begins_a_new_branch_though_each_cell_has_one_attractor():
    cells = sweep.attractors(grazing(9), along="c")
    np.testing.assert_array_equal(cells["branch"].squeeze(), cells["c"] > COLLAPSE)


def test_a_branch_goes_on_through_doublings_chaos_and_windows(backend):
    job = {"model": LOGISTIC, "parameters": {"r": span(2.5, 3.99, 150)}, "initial": {"x": 0.3}}
    cells = sweep.attractors(sweep.run(job, backend=backend), along="r").squeeze()
    assert {0, 1, 2, 3, 4} <= set(cells["period"].values)
    assert (cells["branch"].where(cells["n_attractors"] == 1, 0) == 0).all()


def test_a_gap_is_bridged():
    ds = grazing([0.1, 9])
    cells = sweep.attractors(
        with_regime(ds, "undecided", (abs(ds["c"] - 2.2) < 0.12) & (ds["start"] == 1)), along="c"
    )
    high, _ = by_branch(cells, "x_mean")
    assert high.sel(c=[2, 2.2, 2.4], method="nearest").notnull().values.tolist() == [True, False, True]


def test_cycles_of_one_period_are_not_mixed_up():
    ds = paper_result(
        "proportional_threshold", {"initial.x": span(0.05, 1.9, 40)}, T=0.75, q=span(0.38, 0.42, 41)
    )
    cells = sweep.attractors(ds, along="q")
    lows = by_branch(cells, "x_min")
    assert len(lows) == 2
    assert (lows[0].notnull() & lows[1].notnull()).sum() > 5
    assert max(abs(low.diff("q")).max() for low in lows) < abs(lows[0] - lows[1]).min()


@pytest.mark.exhaustive
def test_a_cycle_that_is_born_with_a_thin_basin_is_one_branch():
    """The 5-cycle appears at qE = 0.926, with a point on the threshold."""
    ds = paper_result("on_off_basins", {"initial.x.num": 2000}, qE=[0.9263, 0.9283, 0.9303])
    cells = sweep.attractors(ds, along="qE").isel(attractor=[0, 1])
    assert cells["period"].values.tolist() == [[4, 5]] * 3
    assert cells["branch"].values.tolist() == [[0, 1]] * 3


def test_each_line_is_numbered_for_itself_however_it_is_stored():
    ds = paper_result("threshold_constant_catch", H=span(0.1, 0.9, 9), T=[0.1, 0.2, 1])
    whole = sweep.attractors(ds, along="H")["branch"]
    extinct = sweep.attractors(ds)["regime"] == sweep.Regime.EXTINCT
    assert len(np.unique(whole.where(extinct).sel(T=0.2).fillna(-1))) == 2
    for other in (ds.chunk(H=2, T=2), ds.isel(H=slice(None, None, -1)), ds.transpose()):
        branch = sweep.attractors(other, along="H")["branch"]
        xr.testing.assert_equal(branch.sortby("H").transpose(*whole.dims).compute(), whole)
    xr.testing.assert_equal(sweep.attractors(ds.isel(T=1), along="H")["branch"], whole.isel(T=1))
    with pytest.raises(sweep.JobError, match=r"along: .*did you mean 'H'"):
        sweep.attractors(ds, along="h")
