import numpy as np
import pytest

import sweep
from tests.analysis.test_branches import COLLAPSE, RECOVERY, grazing
from tests.orbits import span
from tests.pictures import legend_of, new_axes, small_demo


def test_a_line_keeps_to_its_attractor_where_the_ranks_change():
    ds = grazing(span(0.1, 6, 12))
    ax = sweep.plot.branches(ds, ax=new_axes())
    high, low = (line.get_ydata() for line in ax.lines)
    np.testing.assert_allclose(np.nan_to_num(high), (ds["x_mean"] > 3).mean("start"))
    np.testing.assert_array_equal(np.isfinite(high * low), (ds["c"] > RECOVERY) & (ds["c"] < COLLAPSE))
    assert (high > low).any()
    assert (high < low).any()
    assert ax.lines[0].get_color() != ax.lines[1].get_color()
    assert legend_of(ax) == ["0: period 1", "1: period 1"]


def test_a_result_and_its_attractors_give_the_same_lines():
    ds = small_demo().isel(T=[10], H=slice(None, None, 4))
    one, other = (
        sweep.plot.branches(source, "x_min", new_axes()) for source in (ds, sweep.attractors(ds, along="H"))
    )
    assert len(one.lines) > 1
    np.testing.assert_array_equal(*([line.get_xydata() for line in ax.lines] for ax in (one, other)))


def test_what_cannot_be_drawn():
    line = small_demo().isel(T=10, H=slice(3))
    for source, name, message in [
        (small_demo(), "basin_share", "exactly one parameter must vary"),
        (sweep.attractors(line), "basin_share", 'along="H"'),
        (line, "n_attractors", "one number for each attractor"),
        (line, "mean_yeild", "did you mean 'mean_yield'"),
    ]:
        with pytest.raises(sweep.JobError, match=message):
            sweep.plot.branches(source, name, new_axes())
