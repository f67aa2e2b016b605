import mpmath
import numpy as np
import pytest
from scipy.integrate import solve_ivp
from scipy.optimize import minimize_scalar

import sweep
from tests.orbits import assert_same_bits, single, span

pytestmark = pytest.mark.exhaustive  # the flows take long to compile

R = 1.5
HYBRID, SLIDING = {"map": "on_off_hybrid"}, {"map": "on_off_sliding"}


def fishery(model, **parameters):
    return sweep.Job(model=model, parameters={"r": R} | parameters)


def integrate(state, begin, end, qE, events=None):
    """Of the stock and the catch."""

    def slopes(_, y):
        return [R * y[0] * (1 - y[0]) - qE * y[0], qE * y[0]]

    options = {"method": "DOP853", "rtol": 1e-12, "atol": 1e-14, "dense_output": True, "events": events}
    return solve_ivp(slopes, (begin, end), state, **options)


@pytest.mark.parametrize(("B", "dt", "period"), [(0.4, 1, 4), (0.6, 1, 2), (0.3, 1, 1), (0.4, 0.3, 6)])
def test_the_periods_of_the_paper(B, dt, period):
    for start in (0.2, 0.9):
        found = single(HYBRID, start, r=R, qE=1, B=B, dt=dt)
        assert (found.regime, found.period) == ("periodic", period)
    if period == 1:
        assert (found.x_final, found.mean_yield) == pytest.approx((1 / 3, 1 / 3))


@pytest.mark.parametrize(
    ("qE", "B", "dt"), [(1, 0.4, 1), (1, 0.4, 0.3), (R, 0.5, 0.7), (4, 0.2, 2), (0, 0.4, 1)]
)
def test_the_hybrid_flow_solves_the_equation(qE, B, dt):
    path = sweep.flow(fishery(HYBRID, qE=qE, B=B, dt=dt), 9, points=181, x=0.9)
    state, expected = [0.9, 0], np.empty((2, 181))
    for begin in np.arange(0, 9.001, dt):
        piece = integrate(state, begin, begin + dt, qE * (state[0] > B))
        state, later = piece.y[:, -1], path.time.values >= begin
        expected[:, later] = piece.sol(path.time.values[later].clip(max=begin + dt))
    np.testing.assert_allclose([path.x, path.catch], expected, rtol=1e-9, atol=1e-11)


@pytest.mark.parametrize("dt", [0.13, 50])
@pytest.mark.parametrize(
    ("qE", "B", "x"),
    [
        *((qE, 0.4, x) for qE in (0.5, 0.9, 1, R, 4) for x in (0.05, 0.4, 0.9)),  # 0.9 rests on B
        *((1, B, x) for B in (0, 1, 1.3) for x in (0.2, 2)),
    ],
)
def test_the_sliding_flow_solves_the_equation(qE, B, x, dt):
    path = sweep.flow(fishery(SLIDING, qE=qE, B=B, dt=dt), 9, points=91, x=x)
    times = path.time.values
    first = integrate([x, 0], 0, 9, qE * (x > B), events=lambda _, y: y[0] - B)
    expected = first.sol(times)
    for met in first.t_events[0][:1]:
        second = integrate(first.sol(met), met, 9, np.clip(R * (1 - B), 0, qE))
        expected = np.where(times > met, second.sol(times.clip(met)), expected)
    np.testing.assert_allclose([path.x, path.catch], expected, rtol=1e-8, atol=1e-10)


@pytest.mark.parametrize("gap", [0, 1e-15, -1e-15, 1e-9, -1e-9, 1e-4, -40])
@pytest.mark.parametrize("x", [0.7, 1e-30])
def test_a_step_keeps_its_digits_as_the_effort_passes_r(gap, x):
    qE = R - gap
    step = sweep.orbit(fishery(HYBRID, qE=qE, B=0, dt=0.7), 1, x=x)
    with mpmath.workdps(80):
        a, dt = mpmath.mpf(R) - qE, mpmath.mpf(0.7)
        crowding = R * mpmath.mpf(x) * (mpmath.expm1(a * dt) / a if a else dt)
        expected = x * mpmath.exp(a * dt) / (1 + crowding), qE / R * mpmath.log1p(crowding) / dt
    np.testing.assert_allclose([step.x[1], step["yield"][0]], np.array(expected, float), rtol=1e-14)


def test_the_hybrid_model_tends_to_the_sliding_one():
    limit = sweep.flow(fishery(SLIDING, qE=1, B=0.4), 10, x=0.2)
    for dt in (0.1, 0.01, 0.001):
        path = sweep.flow(fishery(HYBRID, qE=1, B=0.4, dt=dt), 10, x=0.2)
        assert 0.1 * dt < abs(path.x - limit.x).max() < 0.4 * dt
        assert abs(path.catch - limit.catch).max() < dt
        assert single(HYBRID, 0.2, r=R, qE=1, B=0.4, dt=dt).mean_yield == pytest.approx(0.36, abs=0.1 * dt)


def test_the_sliding_fishery_rests_at_the_threshold_or_the_equilibrium():
    ds = sweep.run(fishery(SLIDING, B=span(0.05, 1.25, 25), qE=span(0, 3, 41), dt=[0.05, 1, 30]))
    stock = np.maximum(1 - ds.qE / R, ds.B.clip(max=1))
    assert (ds.period == 1).all()
    assert abs(ds.x_final - stock).max(skipna=False) < 1e-9
    assert abs(ds.mean_yield - R * stock * (1 - stock)).max(skipna=False) < 1e-6


@pytest.mark.parametrize("qE", [0.3, 1, R, 2.5])
def test_the_search_for_cycles_finds_where_the_sliding_fishery_rests(qE):
    thresholds = np.linspace(0.1, 1.3, 13)
    stable = sweep.cycles(fishery(SLIDING, qE=qE, B=thresholds), 2).query("stable")
    np.testing.assert_allclose(np.concatenate([*stable.points]), thresholds.clip(1 - qE / R, 1))


@pytest.mark.parametrize("model", [HYBRID, SLIDING], ids=["hybrid", "sliding"])
def test_cuda_has_the_same_bits(model, gpu):
    job = fishery(model, B=span(0, 1.2, 13), qE=span(0, 3, 11))
    assert_same_bits(sweep.run(job, backend="cuda"), sweep.run(job, backend="cpu"))


def test_reference_points_are_the_optima_and_the_zero_of_profit():
    points = sweep.reference_points(R, price=2, cost=0.3, q=0.5)

    def catch(effort):
        return 0.5 * effort * (1 - 0.5 * effort / R)

    def profit(effort):
        return 2 * catch(effort) - 0.3 * effort

    assert points.effort["MSY"] == pytest.approx(minimize_scalar(lambda effort: -catch(effort)).x)
    assert points.effort["MEY"] == pytest.approx(minimize_scalar(lambda effort: -profit(effort)).x)
    assert points.effort["open_access"] == pytest.approx(2 * points.effort["MEY"])
    np.testing.assert_allclose(points.profit, profit(points.effort), atol=1e-15)
    ds = sweep.run(fishery(HYBRID, B=0, qE=points.qE.to_numpy())).isel(start=0)
    np.testing.assert_allclose([ds.x_mean, ds.mean_yield], [points.x, points["yield"]], rtol=1e-6)


def test_nobody_fishes_where_a_full_stock_does_not_pay():
    points = sweep.reference_points(R, cost=3).loc[["MEY", "open_access"]]
    assert points.to_numpy().tolist() == [[1, 0, 0, 0, 0]] * 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: sweep.reference_points(0), "r: must be above 0"),
        (lambda: sweep.reference_points(1, cost=-1), "cost: cannot be negative"),
        (lambda: sweep.reference_points(1, price="2"), "price: expected a number"),
        (lambda: fishery(HYBRID, qE=1, B=0.4, dt=0), "dt > 0"),
        (lambda: fishery(SLIDING, qE=1, B=0.4, dt=[1, 1000]), r"r\*dt <= 300"),
        (lambda: sweep.flow(fishery(HYBRID, qE=1, B=0.4), -1), "duration: must be above 0"),
        (lambda: sweep.flow(fishery(HYBRID, qE=1, B=0.4), 1e12), "duration: it spans"),
        (lambda: sweep.flow(fishery(HYBRID, qE=1, B=[0.4, 0.5]), 1), "B: the job sweeps it"),
        (lambda: sweep.flow(fishery({"map": "logistic"}), 1), "only on_off_hybrid and on_off_sliding"),
    ],
)
def test_bad_input(call, message):
    with pytest.raises(sweep.JobError, match=message):
        call()
