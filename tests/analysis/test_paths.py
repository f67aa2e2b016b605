import numpy as np
import pytest

import sweep
from tests.noisy import noisy

JOB = noisy(T=[19, 48])


def test_one_path_is_the_first_of_many_and_the_start_of_a_longer_one():
    one, many = sweep.orbit(JOB, 31, T=48), sweep.orbit(JOB, 600, T=48, replicates=40)
    assert dict(one.sizes) == {"step": 32}
    assert dict(many.sizes) == {"step": 601, "replicate": 40}
    assert one.equals(many.isel(replicate=0, step=slice(32), drop=True))
    assert len(np.unique(many.x[0])) == 40


def test_births_are_whole_and_the_harvest_waits():
    path = sweep.orbit(JOB, 60, T=19, x=30, sigma_env=0.2, harvest_from=10)
    born = path.x.values[1:] + path["yield"].values[:-1]
    assert path.x[0] == 30
    assert (born == born.round()).all()
    assert (path["yield"][:10] == 0).all()
    assert path.x[1:11].max() > 19 == path.x[11:].max()


@pytest.mark.parametrize(
    ("job", "options", "message"),
    [
        (JOB, {}, "T: the job sweeps it"),
        (JOB, {"T": 19, "replicates": 0}, "replicates: must be at least 1"),
        (JOB, {"T": 19, "replicates": 10**7}, "replicates: .* are past"),
        ({"model": {"map": "logistic"}, "parameters": {"r": 3}}, {"replicates": 2}, r"no \[noise\] table"),
    ],
)
def test_bad_input(job, options, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.orbit(job, 100, **options)
