import pytest
import xarray as xr

import sweep
from sweep.regime import Regime
from tests.orbits import RICKER

JOB = {"model": RICKER, "parameters": {"r": [1.5, 2.3, 2.6, 2.7, 3, 5]}, "initial": {"x": 0.2}}


def names(ds):
    return "".join(Regime(value).name[0] for value in ds.regime.values.ravel())


@pytest.fixture(scope="module")
def stored(tmp_path_factory):
    return sweep.run(JOB, tmp_path_factory.mktemp("classify") / "store.zarr")


def test_the_defaults_change_nothing_and_compute_nothing(stored):
    again = sweep.classify(stored)
    assert again.regime.chunks
    assert again.period.chunks
    xr.testing.assert_identical(again, stored)
    assert (again.regime.dtype, again.period.dtype) == (stored.regime.dtype, stored.period.dtype)


@pytest.mark.parametrize(
    ("thresholds", "expected"),
    [
        ({}, "PPPCCC"),
        ({"max_period": 2}, "PPUCCC"),
        ({"min_lyapunov": 0.2}, "PPPUCC"),
        ({"chaotic_growth": 1e4}, "PPPUUU"),
        ({"extinct_below": 1e-6}, "PPPCCE"),
        ({"extinct_below": 0.5}, "PEEEEE"),
    ],
)
def test_other_thresholds(stored, thresholds, expected):
    result = sweep.classify(stored, **thresholds)
    assert names(result) == expected
    assert ((result.period > 0) == (result.regime == Regime.PERIODIC)).all()
    assert names(sweep.classify(stored.isel(r=2, start=0).load(), **thresholds)) == expected[2]


def test_pending_cells_stay_pending(stored):
    unfinished = stored.assign(regime=stored.regime.where(stored.r > 2, 0))
    assert sweep.classify(unfinished, extinct_below=9).regime[0] == Regime.PENDING


def test_bad_input(stored):
    with pytest.raises(sweep.JobError, match=r"outcome: .*not recorded.*`record`"):
        sweep.classify(sweep.run(JOB | {"record": ["period"]}))
    with pytest.raises(sweep.JobError, match="min_lyapunov: cannot be negative"):
        sweep.classify(stored, min_lyapunov=-1)
