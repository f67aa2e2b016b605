import dask
import numpy as np
import pytest
import xarray as xr

import sweep
from sweep.analysis import mingling, same_cycle
from sweep.regime import Regime
from tests.orbits import span
from tests.pictures import paper_result, small_demo, with_regime

CUBIC = {"map": "a*x - x^3", "extinction": False}
SINE = {"map": "x + 0.1*sin(2*pi*x)", "extinction": False}
# Two logistic maps, side by side, and a third variable that dies away.
TWINS = {"map": {"x": "r*x*(1 - x)", "y": "r*y*(1 - y/unit)", "z": "0.9*z*x"}}


def found(model, initial, backend="auto", **parameters):
    job = {"model": model, "parameters": parameters, "initial": initial}
    return sweep.attractors(sweep.run(job, backend=backend))


def test_two_different_2_cycles_are_told_apart():
    ds = paper_result("proportional_threshold", {"initial.x": span(0.05, 1.9, 40)}, T=0.75, q=0.395)
    cell = sweep.attractors(ds)
    assert cell["n_attractors"] == 2
    assert cell["period"].values.tolist() == [2, 2, *[0] * 14]
    assert cell["basin_share"].sum() == pytest.approx(1)
    assert cell["basin_share"][0] > cell["basin_share"][1] > 0
    np.testing.assert_allclose(cell["x_min"].isel(attractor=cell["reaches"]), ds["x_min"], rtol=1e-9)
    assert (cell["reaches"] == 1).mean() == cell["basin_share"][1]
    assert cell["x_mean"][2:].isnull().all()


@pytest.mark.parametrize("scale", [1e-60, 1e-8, 1e12])
def test_units_do_not_matter(scale):
    starts = {"initial.x": (scale * np.linspace(0.05, 1.9, 12))}
    ds = paper_result("proportional_threshold", starts, K=scale, T=0.75 * scale, q=[0.3, 0.395, 0.41, 0.5])
    assert sweep.attractors(ds)["n_attractors"].values.tolist() == [1, 2, 2, 1]


@pytest.mark.exhaustive
def test_one_chaotic_attractor_is_never_split():
    """Both maps have one attractor at most, and these planes hold every kind of band and thin tail."""
    planes = [
        paper_result("threshold_constant_catch", H=span(0.6, 0.99, 40), T=span(1, 1.15, 25)),
        paper_result("proportional_threshold", r=span(2.69, 6, 1000), q=0, T=1),
        paper_result("proportional_threshold", {"orbit.observe": 200}, r=span(2.69, 6, 1000), q=0, T=1),
    ]
    for ds in planes:
        chaotic = (ds["regime"] == Regime.CHAOTIC).all("start")
        assert chaotic.sum() > 500
        assert (sweep.attractors(ds)["n_attractors"].values[chaotic] == 1).all()


@pytest.mark.exhaustive
def test_chaotic_attractors_merge_at_their_crisis(backend):
    crisis = 1.5 * 3**0.5
    cells = found(CUBIC, {"x": [-0.9, -0.3, 0.4, 0.8]}, backend, a=[2.5, crisis - 1e-3, crisis + 1e-3, 2.9])
    assert (cells["regime"].isel(attractor=0) == Regime.CHAOTIC).all()
    assert cells["n_attractors"].values.tolist() == [2, 2, 1, 1]


@pytest.mark.exhaustive
def test_chaotic_attractors_with_interleaved_bands_are_told_apart(backend):
    """One has its bands in [0, 1] and [2, 3], the other in [1, 2] and [3, 4]."""
    model = {"map": "u = x - floor(x); mod(floor(x) + 2, 4) + 0.02 + 3.8*u*(1 - u)"}
    cell = found(model, {"x": [0.3, 1.3, 2.4, 3.4, 0.6]}, backend)
    assert cell["x_max"][0] > cell["x_min"][1] > cell["x_min"][0]
    assert cell["reaches"].values.tolist() == [0, 1, 0, 1, 0]


@pytest.mark.parametrize("unit", [1, 1e-4])
@pytest.mark.parametrize(("r", "count"), [(2.5, 1), (3.2, 2), (3.5, 4), (3.65, 2), (3.9, 1)])
@pytest.mark.exhaustive_after(2)
def test_phases_of_several_variables(r, count, unit):
    """In phase or not, the twins have the same minima, maxima and means."""
    initial = {"x": [0.31, 0.52], "y": unit * np.linspace(0.11, 0.93, 12), "z": 0.5}
    assert found(TWINS, initial, r=r, unit=unit)["n_attractors"] == count


@pytest.mark.exhaustive
def test_a_crowd_of_chaotic_starts_is_grouped_as_a_few_are():
    initial = {"x": span(0.11, 0.9, 35), "y": span(0.12, 0.91, 35), "z": 0.5}
    ds = sweep.run({"model": TWINS, "parameters": {"r": 3.65, "unit": 1}, "initial": initial})
    cell = sweep.attractors(ds)
    middle = 1 - 1 / 3.65  # the fixed point lies between the two bands
    in_phase = ((ds["x_final"] > middle) == (ds["y_final"] > middle)).values
    assert cell["n_attractors"] == 2
    assert len(set(zip(in_phase, cell["reaches"].values, strict=True))) == 2


def test_a_fixed_point_at_the_origin_is_one_attractor():
    assert found(CUBIC, {"x": [-0.3, 0.1, 0.5]}, a=[-0.5, 0.7])["n_attractors"].values.tolist() == [1, 1]


def test_angles_wrap_round():
    cells = found({"map": "circle"}, {"x": [0.1, 0.3, 0.7, 0.9]}, K=0.5, omega=[0, 0.5, 0.618])
    assert cells["period"].isel(attractor=0).values.tolist() == [1, 2, 0]
    assert cells["n_attractors"].values.tolist() == [1, 1, 1]


def test_every_attractor_counts_though_only_the_largest_are_listed():
    ds = sweep.run({"model": SINE, "initial": {"x": [*np.arange(30) + 0.3, 7.6]}})
    cell = sweep.attractors(ds, most=3)
    assert (cell["n_attractors"], cell.sizes["attractor"]) == (30, 3)
    assert (cell["x_mean"][0], cell["basin_share"][0]) == pytest.approx((7.5, 2 / 31))


def test_extinction_counts_and_divergence_does_not():
    cell = sweep.attractors(paper_result("threshold_constant_catch", H=0.4, T=0.2))
    assert sorted(cell["regime"].values[:2]) == [Regime.EXTINCT, Regime.PERIODIC]
    cell = found(CUBIC, {"x": [0.1, 5, 6, 7]}, a=1.5)
    assert (cell["n_attractors"], cell["basin_share"][0], cell["divergent_share"]) == (1, 0.25, 0.75)


@pytest.mark.parametrize("regime", ["undecided", "pending"])
def test_starts_without_a_result_are_no_attractors(regime):
    ds = paper_result("threshold_constant_catch", H=[0.1, 0.2], T=1)
    cells = sweep.attractors(with_regime(ds, regime, (ds["start"] == 0) | (ds["H"] == 0.2)))
    assert cells["n_attractors"].values.tolist() == [1, 0]
    assert cells[f"{regime}_share"].values.tolist() == [0.25, 1]
    assert cells["basin_share"].sum("attractor").values.tolist() == [0.75, 0]
    assert cells["reaches"].values.tolist() == [[-1, 0, 0, 0], [-1] * 4]


@pytest.mark.parametrize("chunks", [{"H": 17, "T": 20}, {"H": 40, "start": 3}])
def test_lazy_on_a_lazy_result(chunks):
    def refuse(*_, **__):
        raise AssertionError("computed too soon")

    lazy = small_demo().chunk(chunks)
    with dask.config.set(scheduler=refuse):
        cells = sweep.attractors(lazy)
    assert all(variable.chunks for variable in cells.values())
    xr.testing.assert_identical(cells.compute(), sweep.attractors(small_demo()))


def test_parts_of_a_result():
    ds, whole = small_demo(), sweep.attractors(small_demo())["n_attractors"]
    for part in ({"H": 9}, {"H": 9, "T": 2}, {"T": slice(None, None, -3)}):
        xr.testing.assert_identical(sweep.attractors(ds.isel(part))["n_attractors"], whole.isel(part))
    xr.testing.assert_equal(sweep.attractors(ds.transpose("start", "T", "H"))["n_attractors"].T, whole)
    assert sweep.attractors(ds.isel(start=1))["n_attractors"].max() == 1


def test_missing_variables_are_named():
    ds = paper_result("threshold_constant_catch", {"record": ["period"]}, H=1, T=1)
    with pytest.raises(sweep.JobError, match=r"x_min: .*not recorded.*`record`"):
        sweep.attractors(ds)
    with pytest.raises(sweep.JobError, match=r"H: .*drop=True"):
        sweep.attractors(small_demo().isel(H=0, drop=True))


DELAYED_LOGISTIC = {"map": {"x": "r*x*(1 - y)", "y": "x"}}
NINE_STARTS = dict.fromkeys("xy", (0.35, 0.475, 0.6))


def aperiodic_count(cells):
    return cells["regime"].isin([Regime.QUASIPERIODIC, Regime.CHAOTIC]).sum("attractor")


@pytest.mark.exhaustive
def test_a_torus_near_a_resonance_is_one_attractor():
    assert (found(DELAYED_LOGISTIC, NINE_STARTS, r=span(2.02, 2.15, 60))["n_attractors"] == 1).all()


@pytest.mark.exhaustive
def test_a_torus_is_one_attractor_where_an_orbit_keeps_to_a_few_hundred_points():
    """The resonances have the orders 921, 1291 and 609."""
    r = np.linspace(2.001, 2.27, 1500)[[845, 846]]
    assert aperiodic_count(found(DELAYED_LOGISTIC, NINE_STARTS, r=r)).values.tolist() == [1, 1]
    omega = np.linspace(0.01, 0.99, 1000)[494]
    assert aperiodic_count(found({"map": "circle"}, {"x": [0.1, 0.4, 0.77]}, K=0.3, omega=omega)) == 1


@pytest.mark.exhaustive
def test_a_chaotic_attractor_of_two_variables_is_one():
    cells = found({"map": "henon"}, {"x": [0, 0.1, 0.3], "y": [0, 0.1]}, a=span(1.1, 1.42, 200), b=0.3)
    assert np.bincount(aperiodic_count(cells)).tolist() == [
        pytest.approx(20, abs=15),
        pytest.approx(180, abs=15),
    ]


# A turn of the plane, whose radius is drawn to the nearest of 1, 1 + gap, 1 + 2·gap and so on.
RINGS = {
    "define": {"s": "sqrt(x^2 + y^2)", "k": "(s - 0.1*gap*sin(2*pi*(s - 1)/gap))/s"},
    "map": {"x": "k*(x*cos(w) - y*sin(w))", "y": "k*(x*sin(w) + y*cos(w))"},
    "extinction": False,
}


@pytest.mark.parametrize("gap", [0.3, 0.01])
@pytest.mark.exhaustive
def test_tori_that_lie_close_together_are_told_apart(gap):
    radii = 1 + gap * np.array([0.1, -0.2, 1.1, 0.8, 2.3])
    cell = found(RINGS, {"x": radii * [1, -1, 1, -1, 1], "y": 0}, gap=gap, w=2.39996)
    assert cell["reaches"].values.tolist() == [0, 0, 1, 1, 2]


@pytest.mark.exhaustive
def test_chaotic_rivals_do_not_meet_in_their_troughs():
    rivals = {"map": {"x": "x*exp(r - x - 3*y)", "y": "y*exp(r - y - 3*x)"}}
    cells = found(rivals, {"x": [0, 0.3, 0.5], "y": [0, 0.4, 0.7]}, r=[3, 4.3]).isel(start=[1, 2, 3, 6])
    for reaches in cells["reaches"].values:
        assert reaches[0] == reaches[1] != reaches[2] == reaches[3]


@pytest.mark.parametrize(
    ("w", "module", "name"), [(2.39996, mingling, "_mingle"), (0.4 * np.pi, same_cycle, "_same_cycle")]
)
@pytest.mark.exhaustive
def test_many_attractors_take_a_few_comparisons_each(monkeypatch, w, module, name):
    compare, pairs = getattr(module, name), []

    def counted(*arguments):
        pairs.append(len(arguments[1]))
        return compare(*arguments)

    monkeypatch.setattr(module, name, counted)
    if module is mingling:
        starts = np.arange(60) + 1.1
        cell = found(RINGS, {"x": [*starts, *-starts], "y": 0}, gap=1, w=w)
    else:
        starts = np.arange(60) + 0.3
        cell = found(SINE, {"x": [*starts, *starts + 0.3]})
    assert cell["n_attractors"] == 60
    assert sum(pairs) < 10 * 120  # each with each would be 3,600


def test_a_cell_that_takes_several_batches(monkeypatch):
    monkeypatch.setattr(mingling, "_ORBITS_AT_ONCE", 16)
    initial = {"x": span(0.11, 0.9, 8), "y": span(0.12, 0.91, 8), "z": 0.5}
    assert found(TWINS, initial, r=3.65, unit=1)["n_attractors"] == 2


def test_an_axis_named_attractor():
    model = {"map": "attractor*x - reaches*x^3", "extinction": False}
    cells = found(model, {"x": [-0.3, 0.4]}, attractor=[0.5, 1.5], reaches=1)
    assert cells["n_attractors"].values.tolist() == [1, 2]
    assert cells["basin_share"].dims == ("attractor", "attractor_")
    with pytest.raises(sweep.JobError, match=r"parameters.reaches: sweep.attractors uses this name"):
        found(model, {"x": [-0.3, 0.4]}, attractor=1.5, reaches=[1, 2])


def test_a_variable_with_a_dimension_of_its_own():
    ds = small_demo().isel(H=[5, 20], T=[3, 9, 30])
    ds = ds.assign(both=xr.concat([ds["x_mean"], ds["x_max"]], "part").transpose(..., "part"))
    for part in (ds, ds.chunk(H=1), ds.isel(H=1, T=0)):
        cells = sweep.attractors(part)
        assert cells["both"].dims[-2:] == ("attractor", "part")
        np.testing.assert_array_equal(cells["both"].isel(part=1), cells["x_max"])
