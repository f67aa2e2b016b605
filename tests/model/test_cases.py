"""Seasons, delays and pasted spellings, from the job to its labels."""

import json
import tarfile
from pathlib import Path

import numpy as np
import pytest

import sweep
from benchmarks.models import PAIRS
from sweep import Regime

HERE = Path(__file__).parent
CASES = json.loads((HERE / "cases.json").read_text(encoding="utf-8"))  # a pair is a value and its tolerance
# Each model costs a compilation, so `make test` takes one of each kind.
QUICK = ("four-seasons", "dies-under-seasons", "counter-as-clock", "incommensurate", "old-assessment")


def slow_unless(is_quick, *values):
    return pytest.param(*values, marks=() if is_quick else pytest.mark.exhaustive)


@pytest.mark.parametrize(
    ("name", "device"),
    [
        slow_unless(name in QUICK and device == "cpu", name, device)
        for name in CASES
        for device in ("cpu", "cuda")
    ],
)
@pytest.mark.usefixtures("gpu")
@pytest.mark.exhaustive_after(3)
def test_case(name, device):
    result = sweep.run(CASES[name]["job"], backend=device)
    for variable, expected in CASES[name]["expect"].items():
        found = result[variable].item()
        if variable == "regime":
            assert Regime(found).name.lower() == expected
        elif isinstance(expected, list):
            assert found == pytest.approx(expected[0], abs=expected[1])
        else:
            assert found == expected


@pytest.mark.parametrize("name", [slow_unless(name == "forced Ricker", name) for name in PAIRS])
@pytest.mark.exhaustive
def test_the_labels_are_those_of_the_form_expanded_by_hand(name):
    short, by_hand = (sweep.run(job) for job in PAIRS[name].jobs(side=48))
    assert len(np.unique(short.regime)) > 1
    assert len(np.unique(short.period)) > 4
    np.testing.assert_array_equal(short.regime, by_hand.regime)
    np.testing.assert_array_equal(short.period, by_hand.period)


@pytest.mark.exhaustive
def test_the_flour_beetle_takes_its_route_to_chaos():
    """The periods are those of a plain loop of 60,000 steps."""
    result = sweep.run(
        {"model": {"map": "lpa"}, "parameters": {"mu_a": 0.96, "c_pa": [0, 0.05, 0.1, 0.35, 1]}}
    )
    names = [Regime(code).name.lower() for code in result.regime.values.ravel()]
    assert names == ["periodic", "periodic", "quasiperiodic", "chaotic", "periodic"]
    assert result.period.values.ravel().tolist() == [1, 8, 0, 0, 3]


def test_parameters_named_like_new_functions_give_the_released_store(tmp_path):
    with tarfile.open(HERE / "released_names.tar.gz") as archive:
        archive.extractall(tmp_path, filter="data")
    job = sweep.Job(HERE / "released_names.toml")
    assert job.model.parameters == ("e", "ln", "n", "sign", "t", "tan")
    released = sweep.run(job, tmp_path / "released_names.zarr")  # a store of another job is refused
    fresh = sweep.run(job)
    assert (released.attrs["sweep_version"], released.attrs["formulas"]) == ("0.1.0", fresh.attrs["formulas"])
    assert list(fresh) == list(released)
    for name in (
        "regime",
        "period",
        "lyapunov",
        "x_mean",
        "x_min",
        "x_max",
        "mean_yield",
        "harvest_frequency",
    ):
        np.testing.assert_allclose(fresh[name], released[name], rtol=1e-6, err_msg=name)
