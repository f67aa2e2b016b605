"""`[orbit] follow`: each cell starts where the one before it ended."""

import math

import numpy as np
import pytest

import sweep
from sweep import Regime
from sweep.backends import cpu, devices
from sweep.measure import follow, measure, measure_chosen, walks
from sweep.store.tiling import Tiling
from tests.orbits import HENON, LOGISTIC, PTH, TCC, assert_same_bits, span
from tests.runs import assert_clean, clean, fill, job_file, launch, wait_until


def followed(model, axis, initial=None, orbit=None, **parameters):
    orbit = {"follow": axis} | (orbit or {})
    return sweep.Job(model=model, parameters=parameters, initial=initial or {}, orbit=orbit)


def up_and_down(job):
    ds = sweep.run(job).swap_dims(start="direction")
    return ds.sel(direction=1), ds.sel(direction=-1)


def everything(job, backend="cpu"):
    return measure(job, [(slice(None),) * len(job.sizes)], devices(backend)[0])[0]


GRAZED = {"map": "x*exp(r*(1 - x/10 - c*x/(1 + x^2)))"}
COLLAPSE, RECOVERY = 2.60437, 1.78723
# Cycles, chaos and both kinds of extinction, with the followed axis in the middle and out of order.
MIXED = followed(
    TCC, "H", {"x": [0.3, "2*T"]}, T=span(0.1, 1.2, 7), H=np.roll(np.linspace(0, 1, 45), 9), r=[2, 3]
)


def test_a_grazed_stock_collapses_and_recovers_at_its_folds():
    job = followed(GRAZED, "c", {"x": 8}, r=0.5, c=span(1, 3, 2001))
    ds = sweep.run(job)
    assert ds.direction.values.tolist() == [1, -1]
    assert ds.x_start.values.tolist() == [8, 8]
    assert (ds.period == 1).all()
    np.testing.assert_array_equal(ds.x_mean[:, 0] > 2.5, ds.c < COLLAPSE)
    np.testing.assert_array_equal(ds.x_mean[:, 1] > 2.5, ds.c < RECOVERY)


def test_direction_goes_by_value_and_not_by_the_order_of_the_axis():
    values = np.linspace(1, 3, 41)
    jobs = (followed(GRAZED, "c", {"x": 8}, r=0.5, c=axis) for axis in (values, values[::-1]))
    forwards, backwards = (sweep.run(job).sortby("c") for job in jobs)
    assert_same_bits(forwards, backwards)


@pytest.mark.exhaustive
def test_a_jump_that_is_slower_than_the_walk_is_carried_on():
    """Just past the fold the stock lingers for long. In the next cell it could have stayed high."""
    model = {"map": GRAZED["map"].replace("c*x", f"({COLLAPSE + 2e-6} - c^2)*x")}
    up, _ = up_and_down(followed(model, "c", {"x": 8}, r=0.5, c=[-0.2, -0.1, 0, 0.1, 0.2]))
    assert (up.x_mean > 2.5).values.tolist() == [True, True, False, False, False]


def test_a_state_leaves_a_point_that_has_lost_its_stability():
    """x = 1 is fixed at every r, and without harvest it flips at r = 2."""
    job = followed(PTH, "r", {"x": 1}, q=0, T=5, r=span(1.505, 2.495, 100))
    up, _ = up_and_down(job)
    np.testing.assert_array_equal(up.period, np.where(up.r < 2, 1, 2))
    line = (np.arange(0, 200, 2), np.array([100]))
    for threshold in (5, 1):  # at 1, the point lies on a border
        _, ends = walks.walk(
            job.replace(T=threshold), *line, np.full((1, 1), np.nan), np.ones(1), devices()[0], None
        )
        assert (abs(ends[0] - 1) > 0.05)[up.r > 2.02].all()


@pytest.mark.exhaustive
def test_the_nudge_moves_a_0_that_is_no_extinction_and_breaks_a_symmetry():
    """Both variables have a pitchfork at a = 1, and their difference has one at d = 0."""
    model = {"map": {"x": "tanh(a*x + d*(x - y))", "y": "tanh(a*y + d*(y - x))"}, "extinction": False}
    up, _ = up_and_down(followed(model, "a", {"x": 0, "y": 0}, a=span(0.55, 1.45, 10), d=-0.1))
    np.testing.assert_array_equal(up.x_mean > 0.1, up.a > 1)
    up, _ = up_and_down(followed(model, "d", {"x": 0.5, "y": 0.5}, a=0.5, d=span(0.025, 0.475, 10)))
    np.testing.assert_array_equal(abs(up.x_mean - up.y_mean) > 0.1, up.d > 0.25)


@pytest.mark.exhaustive
def test_the_nudge_leaves_a_switch_alone():
    """A relay, which is thrown above 1 and below -1."""
    model = {"map": {"x": "x/2 + on", "on": "where(u > 1, 1, where(u < -1, 2, where(on == 1, 1, 2)))"}}
    up, down = up_and_down(followed(model, "u", {"x": 1, "on": 2}, u=span(-1.9, 1.9, 20)))
    np.testing.assert_array_equal(up.on_mean == 1, up.u > 1)
    np.testing.assert_array_equal(down.on_mean == 1, up.u > -1)


def test_an_extinct_stock_stays_extinct():
    """It fades below r = 1: too slowly for the walk to see, in the cell at 0.999."""
    up, down = up_and_down(followed(TCC, "r", {"x": 0.5}, T=1, H=0, r=[0.999, 1.5, 2, 3]))
    assert (up.regime == Regime.EXTINCT).all()
    assert down.regime.values.tolist() == [Regime.EXTINCT] + [Regime.PERIODIC] * 3


def test_a_deep_trough_is_no_extinction():
    _, down = up_and_down(followed(PTH, "r", {"x": 0.3}, q=0, T=1, r=span(1.5, 9, 31)))
    assert not (down.regime == Regime.EXTINCT).any()
    assert down.period[0] == 1


def test_after_divergence_a_line_begins_again_from_the_start():
    _, down = up_and_down(followed(LOGISTIC, "r", {"x": 0.3}, r=[2.5, 3.2, 4.1, 4.5]))
    assert (down.regime[2:] == Regime.DIVERGENT).all()
    assert down.period[:2].values.tolist() == [1, 2]


@pytest.mark.exhaustive
def test_a_plane_of_two_variables_agrees_with_a_plain_loop():
    job = followed(HENON, "a", {"x": 0.1, "y": 0.1}, a=span(0.2, 1.04, 60), b=span(-0.3, 0.3, 7))
    ds = sweep.run(job).transpose("start", "a", "b")
    a, b = job.axes["a"], job.axes["b"]
    for start, order in enumerate([range(len(a)), reversed(range(len(a)))]):
        x = y = np.full(len(b), 0.1)
        for cell in order:
            x, highest = x * (1 + 1e-9), np.full(len(b), -math.inf)
            for step in range(1200):
                x, y = 1 - a[cell] * x * x + y, b * x
                highest = np.maximum(highest, x) if step > 1100 else highest
            np.testing.assert_allclose(ds.x_max[start, cell], highest, atol=0.02)


def test_the_first_cell_is_that_of_a_plain_job():
    ds, plain = sweep.run(MIXED), sweep.run(MIXED.replace({"orbit.follow": False}))
    assert_same_bits(ds.sel(H=0, start=[0, 1]), plain.sel(H=0))
    assert_same_bits(ds.sel(H=1, start=[2, 3]), plain.sel(H=1))


def test_a_line_depends_on_itself_alone():
    expected = everything(MIXED)
    regions = [
        (slice(1, 3), slice(None), slice(1, 2), slice(1, 4)),
        (slice(6, 7), slice(7, 20), *[slice(2)] * 2),
    ]
    for region, found in zip(regions, measure(MIXED, regions, devices("cpu")[0]), strict=True):
        assert_same_bits(found, {name: values[region] for name, values in expected.items()})
    assert_same_bits(
        everything(MIXED.replace({"record": ["period"]})), {n: expected[n] for n in ("regime", "period")}
    )


def test_short_passes_and_launches_change_no_bit(monkeypatch):
    expected = everything(MIXED)
    monkeypatch.setattr(cpu.Core, "capacity", lambda *_: 300)
    monkeypatch.setattr(follow, "FREE_CORRECTIONS", 0)
    monkeypatch.setattr(walks, "_COST_OF_A_WINDOW", 10**9)
    assert_same_bits(everything(MIXED), expected)


def test_chosen_orbits_replay_their_lines(monkeypatch):
    expected, chosen = everything(MIXED), np.random.default_rng(0).choice(MIXED.orbits, 12)
    monkeypatch.setattr(cpu.Core, "capacity", lambda *_: 200)
    found = measure_chosen(MIXED, chosen, devices("cpu")[0])
    np.testing.assert_array_equal(found.pop("state")[0], found["x_final"])
    assert_same_bits(found, {name: values.ravel()[chosen] for name, values in expected.items()})


@pytest.mark.exhaustive
def test_cuda_has_the_same_bits(gpu):
    assert_same_bits(everything(MIXED, "cuda"), everything(MIXED))


@pytest.mark.exhaustive
def test_tiles_hold_whole_lines_and_a_store_resumes(tmp_path):
    job = followed(TCC, "H", {"x": 1}, r=3, H=span(0, 0.5, 130), T=span(0.5, 2, 140))
    tiling = Tiling.of(job)
    assert (tiling.tile_shape[0], len(tiling) > 2) == (130, True)
    assert fill(tmp_path / "out.zarr", job, part=(1, 2)).tiles_left
    fill(tmp_path / "out.zarr", job)
    assert_clean(tmp_path / "out.zarr", job)
    with pytest.raises(sweep.JobError, match=r"orbit\.follow"):
        fill(tmp_path / "out.zarr", job.replace({"orbit.follow": "T"}))


def test_fixing_the_followed_axis_ends_the_following():
    assert (MIXED.replace(H=0.5).follow, MIXED.replace(T=0.5).follow) == (None, "H")
    assert sweep.Job(MIXED.resolved()).sizes == MIXED.sizes == {"T": 7, "H": 45, "r": 2, "start": 4}


@pytest.mark.parametrize(
    ("changes", "message"),
    [
        ({"orbit.follow": "h"}, "orbit.follow: 'h' is not an axis; did you mean 'H'"),
        ({"orbit.follow": "r", "r": 3}, "orbit.follow: 'r' is not an axis"),
        ({"orbit.follow": ["H", "T"]}, "orbit.follow: expected the name of one axis"),
        ({"orbit.follow": True}, "orbit.follow: expected the name of one axis"),
        ({"orbit.folow": "H"}, "did you mean 'follow'"),
        ({"noise": {}}, r"orbit.follow: cannot go with \[noise\]"),
        ({"model.rule": "f - H*T*direction", "r": 3, "direction": [1, 2]}, "parameters.direction: followed"),
    ],
)
def test_bad_input(changes, message):
    with pytest.raises(sweep.JobError, match=message):
        MIXED.replace(changes)


@pytest.mark.exhaustive
def test_a_season_keeps_its_phase_and_a_delay_its_history():
    """The two halves of the year are two grazed stocks, and only the one of the even steps starts high."""
    grown = "u*exp(seasonal(r, r/2)*(1 - u/10 - c*u/(1 + u^2)))"
    model = {"define": {"u": "x[-1]"}, "map": grown, "yield": "seasonal(x, 0)"}
    job = followed(model, "c", {"x": 8, "x[-1]": 0.3}, {"transient": 1001}, r=0.5, c=span(1.85, 2.55, 15))
    for ds in up_and_down(job):
        assert (ds.period == 2).all()
        assert (ds.x_min < 1).all()
        np.testing.assert_allclose(ds.mean_yield, ds.x_max / 2, rtol=1e-5)


@pytest.mark.exhaustive
def test_a_lost_species_stays_lost():
    """The second can invade the first where c < 1. In the cell at 1.001 it fades very slowly."""
    model = {"map": {"x": "x*exp(1 - x - y/2)", "y": "y*exp(1 - y - c*x)"}}
    up, down = up_and_down(followed(model, "c", {"x": 0.5, "y": 0.5}, c=[0.5, 0.7, 0.9, 1.001]))
    assert up.survivors.values.tolist() == [3, 3, 3, 1]
    assert down.survivors.values.tolist() == [1, 1, 1, 1]


@pytest.mark.exhaustive
def test_a_killed_run_resumes_to_the_same_bits(tmp_path):
    job = followed(TCC, "H", {"x": 1}, r=3, H=span(0, 1, 300), T=span(0.1, 2, 600))
    store, expected = tmp_path / "out.zarr", clean(job)
    words = [tmp_path / "log", "run", job_file(tmp_path, job), "-o", store, "--no-picture"]
    process = launch(*words)
    wait_until(lambda: len(list(store.glob("regime/c.*"))) >= 2)
    process.kill()
    process.join()
    assert 0 < (sweep.open(store).regime == Regime.PENDING).mean() < 1
    (process := launch(*words)).join(300)
    assert process.exitcode == 0
    assert_same_bits(sweep.open(store), expected)


@pytest.mark.exhaustive
def test_a_cluster_has_the_same_bits():
    from distributed import Client, LocalCluster

    job = followed(TCC, "H", {"x": 1}, r=3, H=span(0, 0.5, 130), T=span(0.5, 2, 140))
    options = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, **options) as cluster, Client(cluster, set_as_default=False) as client:
        assert_same_bits(sweep.run(job, client=client), clean(job))
