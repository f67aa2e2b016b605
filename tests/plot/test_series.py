import numpy as np
import pytest

import sweep
from sweep import plot
from tests.noisy import noisy

HYBRID = {"model": {"map": "on_off_hybrid"}, "parameters": {"r": 1.5, "qE": 1, "B": [0.4, 0.6]}}


def test_a_cell_shows_its_own_replicates_and_where_they_die():
    job = noisy("proportional", q=[0.1, 0.5])
    *lines, deaths = plot.sample_paths(sweep.run(job).sel(q=0.5), replicates=8).lines
    paths = sweep.orbit(job, 100, q=0.5, replicates=8).x.values.T
    np.testing.assert_array_equal([line.get_ydata() for line in lines], paths)
    assert deaths.get_xdata().tolist() == [path.argmin() for path in paths if path[-1] == 0]


@pytest.mark.exhaustive
def test_a_flow_is_shaded_while_it_is_fished():
    ax = plot.flow(HYBRID, duration=8, B=0.4, x=0.2)
    spans = [(patch.get_x(), patch.get_x() + patch.get_width()) for patch in ax.patches]
    np.testing.assert_allclose(spans, [(1, 3), (4, 7)], atol=0.003)
    np.testing.assert_array_equal(ax.lines[-1].get_ydata(), sweep.orbit(HYBRID, 8, B=0.4, x=0.2).x)


def test_each_picture_needs_its_kind_of_job():
    with pytest.raises(sweep.JobError, match=r"no \[noise\] table"):
        plot.sample_paths(HYBRID, B=0.4)
    with pytest.raises(sweep.JobError, match="run in continuous time"):
        plot.flow(noisy(T=19))
