import numpy as np
import pytest

import sweep
from tests.analysis.test_resilience import ALLEE
from tests.orbits import span
from tests.pictures import legend_of, new_axes


def harvested(q):
    return sweep.run(
        {"model": ALLEE, "parameters": {"r": 1.5, "K": 1, "s": 4, "q": q}, "initial": {"x": 0.7}}
    )


@pytest.mark.exhaustive
def test_no_setting_beats_a_marked_one_in_both():
    ds = harvested(span(0, 0.6, 61))
    ax = sweep.plot.trade_offs(ds, new_axes())
    every, marked = (line.get_xydata() for line in ax.lines[:2])
    is_beaten = (every[:, None] < every[None]).all(axis=-1).any(axis=1)
    assert 0 < is_beaten.sum() < len(every)
    np.testing.assert_array_equal(np.sort(marked, axis=0), np.sort(every[~is_beaten], axis=0))
    best = sweep.trade_offs(ds)["q"]
    assert legend_of(ax)[:3] == ["all settings", "best trade-offs", f"1: q = {best.iloc[-1]:g}"]
    assert legend_of(ax)[-1] == "5: q = 0"
    assert (ax.get_xlabel(), ax.get_ylabel()) == ("smallest fatal shock", "mean yield")


def test_a_stock_that_always_dies():
    with pytest.raises(sweep.JobError, match=r"no orbit .* is on a living attractor"):
        sweep.plot.trade_offs(harvested([0.9, 0.95]))
