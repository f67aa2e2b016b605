"""The jobs show what their papers describe, from the catalogue's own starts."""

import numpy as np
import pytest

import sweep
from sweep.regime import Regime
from tests.orbits import span
from tests.pictures import JOBS, paper_job, paper_result


def endings(cell):
    """The period or regime of each attractor."""
    cell = cell.isel(attractor=slice(cell["n_attractors"].item()))
    pairs = zip(cell["regime"].values, cell["period"].values, strict=True)
    return sorted(str(period or Regime(regime).name.lower()) for regime, period in pairs)


def nearest_cell(name, **point):
    """The attractors at the point of the job's own grid that is nearest."""
    axes = paper_job(name).axes
    on_grid = {key: axes[key][abs(axes[key] - value).argmin()] for key, value in point.items()}
    return sweep.attractors(paper_result(name, **on_grid))


@pytest.mark.parametrize("path", sorted(JOBS.glob("*.toml")), ids=lambda path: path.stem)
def test_every_job_is_sound_and_explained(path):
    assert sweep.Job(path).title
    assert path.read_text(encoding="utf-8").startswith("# ")


@pytest.mark.parametrize(
    ("zoom", "point", "expected"),
    [
        ("low", {"T": 0.75, "q": 0.41}, ["1", "2"]),
        ("low", {"T": 0.75, "q": 0.395}, ["2", "2"]),
        ("high", {"T": 1.73, "q": 0.25}, ["2", "4"]),
        ("high", {"T": 1.69, "q": 0.185}, ["4", "4"]),
    ],
    ids=["B1", "B2", "B3", "B4"],
)
def test_liz_s_regions_of_bistability(zoom, point, expected):
    for name in ("proportional_threshold", f"proportional_threshold_{zoom}_bistability"):
        assert endings(nearest_cell(name, **point)) == expected


@pytest.mark.parametrize(
    ("name", "fixed", "axis", "around", "window"),
    [
        ("proportional_threshold", {"T": 0.75}, "q", (0.37, 0.44), (0.386099, 0.423472)),
        ("proportional_threshold", {"q": 0.185}, "T", (1.67, 1.71), (1.683204, 1.694823)),
        ("proportional_threshold", {"q": 0.5}, "T", (0.85, 1.05), (0.889547, 1)),
        ("on_off", {"B": 0.65}, "qE", (0.85, 0.998), (0.926151, 0.998544)),
    ],
)
@pytest.mark.exhaustive_after(1)
def test_coexistence_is_found_from_end_to_end(name, fixed, axis, around, window):
    cells = sweep.attractors(paper_result(name, **fixed, **{axis: span(*around, 302)}))
    inside = (cells[axis] > window[0]) & (cells[axis] < window[1])
    decided = cells["undecided_share"] == 0
    assert decided.sum() >= 300
    assert (cells["n_attractors"] == 1 + inside)[decided].all()


def test_on_off_harvesting_has_a_4_cycle_beside_a_5_cycle():
    assert endings(nearest_cell("on_off", B=0.65, qE=0.95)) == ["4", "5"]
    assert endings(nearest_cell("on_off_over_effort", qE=0.95)) == ["4", "5"]


def test_lois_prados_and_hilker_s_region_b2():
    """For T below sqrt(3) - 1, oscillations coexist with the equilibrium if f(T) - T < H < min(T, MSY)."""
    for name in ("threshold_constant_catch", "threshold_constant_catch_low_threshold"):
        assert endings(nearest_cell(name, H=0.52, T=0.55)) == ["1", "chaotic"]
    ds = paper_result("threshold_constant_catch", H=span(0.4903, 0.5451, 50), T=span(0.4801, 0.7307, 50))
    H, T = ds["H"], ds["T"]
    crisis = 3 * T / (1 + T) - T
    expected = (crisis < H) & (np.minimum(T, (3**0.5 - 1) ** 2) > H)
    cells = sweep.attractors(ds)
    shown = (cells["n_attractors"] == 2) & (cells["regime"] != Regime.EXTINCT).all("attractor")
    assert expected.sum() > 200
    # Just short of the crisis, chaotic transients outlast the run.
    assert ((shown == expected) | (abs(H - crisis) < 5e-4)).all()


@pytest.mark.parametrize(
    ("H", "T", "expected"),
    [
        (0.2, 1, ["1"]),
        (1, 2.1, ["1"]),
        (0.4, 0.2, ["1", "extinct"]),
        (2.15, 2.05, ["1", "extinct"]),
        (0.9, 1.5, ["2"]),
        (1.32, 1.5, ["3"]),
        (0.8, 1, ["chaotic"]),
        (1.5, 0.5, ["extinct"]),
    ],
)
def test_the_regions_of_the_demo(H, T, expected):
    assert endings(nearest_cell("threshold_constant_catch", H=H, T=T)) == expected
