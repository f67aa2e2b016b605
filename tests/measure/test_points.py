"""Cases from the five papers, computed independently in high precision. Chaotic ones took 10⁶ steps."""

import json
from pathlib import Path

import pytest

from tests.orbits import single

pytestmark = pytest.mark.exhaustive  # each of its many models is compiled

CASES = json.loads(Path(__file__).with_name("points.json").read_text())


def run(case, backend="auto", **orbit):
    model = {"growth": case["growth"], "rule": case["rule"]}
    return single(model, case["x0"], backend, orbit, **case["params"])


def cases(*regimes):
    return pytest.mark.parametrize(
        "case", [c for c in CASES if c["regime"] in regimes], ids=lambda c: c["id"]
    )


@cases("periodic", "chaotic", "extinct")
def test_regime_and_period_with_default_settings(case, backend):
    result = run(case, backend)
    assert (result.regime, result.period) == (case["regime"], case["period"] or 0)


@cases("periodic", "extinct")
def test_statistics_of_settled_orbits(case):
    result, scale = run(case), case["max"]
    assert result.x_min == pytest.approx(case["min"], rel=1e-8, abs=0)
    assert result.x_min == pytest.approx(case["min"], abs=1e-9 * scale)
    for name, stored in {"mean": "x_mean", "max": "x_max", "mean_yield": "mean_yield"}.items():
        assert getattr(result, stored) == pytest.approx(case[name], rel=1e-7, abs=1e-9 * scale)
    assert result.harvest_frequency == pytest.approx(case["harvest_frequency"], rel=1e-7)
    if case["lyapunov"] is not None:
        assert result.lyapunov == pytest.approx(float(case["lyapunov"]), rel=1e-6)


@cases("chaotic")
def test_statistics_of_chaos(case):
    result, scale = run(case, observe=10**6), case["max"]
    assert result.x_mean == pytest.approx(case["mean"], abs=3e-3 * scale)
    assert result.mean_yield == pytest.approx(case["mean_yield"], abs=3e-3 * scale)
    assert result.harvest_frequency == pytest.approx(case["harvest_frequency"], abs=3e-3)
    assert result.lyapunov == pytest.approx(case["lyapunov"], abs=5e-3)
    assert (result.x_min, result.x_max) == pytest.approx((case["min"], case["max"]), abs=1e-3 * scale)


@cases("chaotic")
def test_bands_need_no_long_observation(case, backend):
    assert run(case, backend, bands=True).bands == case["bands"]
