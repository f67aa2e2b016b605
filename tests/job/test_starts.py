import numpy as np

from sweep import Job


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
