import numpy as np
import pytest

from sweep import Job, JobError


def test_every_combination_of_the_variables():
    job = Job(
        model={"map": "henon"}, parameters={"a": 1, "b": 0.3}, initial={"x": [1, "2*a"], "y": [3, 4, "b"]}
    )
    states = job.starts.values(np.arange(6), np.zeros((), int), job.fixed)
    assert states.T.tolist() == [[1, 3], [1, 4], [1, 0.3], [2, 3], [2, 4], [2, 0.3]]


def test_draws_are_uniform_and_depend_on_cell_and_seed_alone():
    def drawn(seed, cells):
        initial = {"x": {"low": 1, "high": "r", "num": 8, "seed": seed}}
        job = Job(model={"map": "logistic"}, parameters={"r": 3}, initial=initial)
        return job.starts.values(np.arange(8), cells, job.fixed)[0]

    draws = drawn(1, np.arange(1000))
    assert len(np.unique(draws)) == draws.size
    assert np.abs(np.sort(draws.ravel()) - np.linspace(1, 3, draws.size)).max() < 0.05
    np.testing.assert_array_equal(drawn(1, np.arange(500, 600)), draws[500:600])
    assert not np.isin(drawn(2, np.arange(1000)), draws).any()


def henon(**initial):
    return Job(model={"map": "henon"}, parameters={"a": [1, 2], "b": 0.3}, initial=initial)


def test_compact_starts_repeat_nothing():
    job = henon(x=[1, 2, 3], y="a")
    x, y = job.starts.compact(np.arange(3), np.arange(2), job.fixed | job.axes)
    assert x.tolist() == [1, 2, 3]
    assert np.broadcast_to(y, (2, 3)).tolist() == [[1, 1, 1], [2, 2, 2]]


def test_a_start_may_use_another():
    job = henon(y={"low": 1, "high": 2, "num": 3}, x=["a*y", 7])
    x, y = job.starts.values(np.arange(6), np.arange(2), job.fixed | job.axes)
    np.testing.assert_array_equal(x[:, :3], y[:, :3] * [[1], [2]])
    assert (x[:, 3:] == 7).all()


def test_starts_that_use_each_other_are_refused():
    with pytest.raises(JobError, match=r"initial\.x: a start cannot depend on itself: x uses y uses x"):
        henon(x="y", y="2*x")
    with pytest.raises(JobError, match=r"initial\.y: a formula is NaN or infinite"):
        henon(x=[1, 0], y="1/x")
