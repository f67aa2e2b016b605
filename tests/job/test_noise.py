import pytest

import sweep
from tests.noisy import noisy

BARE = {"model": {"growth": "ricker", "rule": "threshold"}, "parameters": {"r": 2.6, "K": 60, "T": [19, 48]}}


def test_an_empty_table_gives_the_standard_readings():
    job = sweep.Job(BARE, noise={})
    assert job.resolved()["noise"] == {
        "replicates": 10_000,
        "steps": 100,
        "discard": 50,
        "seed": 1,
        "demographic": True,
        "environment": "stationary",
        "harvest": "quota",
    }
    assert job.fixed == {"r": 2.6, "K": 60, "sigma_env": 0, "rho": 0, "sigma_obs": 0}
    assert (job.sizes, job.orbits, len(job.starts)) == ({"T": 2}, 20_000, 1)
    assert sweep.Job(job.resolved()).resolved() == job.resolved()
    assert job.replace({"noise.steps": 31}).noise.discard == 15


def test_the_risk_is_always_recorded():
    assert list(noisy(T=19).replace({"record": ["x_mean_se"]}).outputs) == ["extinction_risk", "x_mean_se"]


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"noise.replicas": 5}, "noise.replicas: unknown key; did you mean 'replicates'"),
        ({"noise.sigma_env": 0.5}, r"noise.sigma_env: .* under \[parameters\]"),
        ({"noise.replicates": 0}, "noise.replicates: must be at least 1"),
        ({"noise.replicates": 2**32}, "noise.replicates: .* past the limit"),
        ({"noise.steps": 2.5}, "noise.steps: expected a whole number"),
        ({"noise.discard": 100}, "noise.discard: 100 leaves none"),
        ({"noise.seed": -1}, "noise.seed: must be at least 0"),
        ({"noise.demographic": "yes"}, "noise.demographic: expected true or false"),
        ({"noise.environment": "hilker-liz"}, "did you mean 'hilker_liz'"),
        ({"noise.harvest": "escape"}, "did you mean 'escapement'"),
        ({"noise": True}, "noise: expected a table"),
        ({"rho": [0, 1]}, "parameters.rho: .* -1 < rho < 1"),
        ({"sigma_env": -0.1}, "parameters.sigma_env: .* sigma_env >= 0"),
        ({"sigma_obs": [-1, 1]}, "parameters.sigma_obs: .* sigma_obs >= 0"),
        ({"sigma_evn": 1}, "did you mean 'sigma_env'"),
        ({"model.rule": "min(f, T*rho)"}, "model: .* rho belongs to the noise"),
        ({"model": {"map": "logistic"}}, "noise: the map draws nothing"),
        ({"orbit.transient": 10}, "orbit.transient: does not apply"),
        ({"initial.x": list(range(201))}, "initial.x: 201 starts are more than the 200 replicates"),
        ({"record": ["period"]}, "record: unknown value 'period'"),
        ({"noise.replicates": 10**9, "T": list(range(1001))}, "the limit is 1e"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(sweep.JobError, match=message):
        noisy(T=19).replace(changes)


def test_a_strength_needs_the_table_unless_the_formula_uses_its_name():
    with pytest.raises(sweep.JobError, match=r"parameters.rho: unused, as the job has no \[noise\]"):
        sweep.Job(BARE).replace(rho=0.5)
    assert sweep.Job(BARE).replace({"model.rule": "min(f, T*rho)", "rho": 7}).fixed["rho"] == 7
