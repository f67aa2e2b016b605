"""The curves of three published planes. Values are closed forms, or recomputed in high precision."""

import numpy as np
import pytest

import sweep
from sweep.regime import Regime
from tests.bifurcation.planes import (
    PAPERS,
    census_changes,
    crossings,
    curve_on,
    ends,
    extent,
    paper_curves,
    select,
    special_points,
)

pytestmark = pytest.mark.exhaustive  # it traces whole planes

ROOT3 = 3**0.5
COLLISION = "border_collision"


def grown(x):
    return 3 * x / (1 + x)


def before(f):
    return f / (3 - f)


@pytest.mark.parametrize(
    ("kind", "word", "catch", "thresholds", "observable"),
    [
        (COLLISION, "R", lambda T: T - before(T), (0, 2), (3 - ROOT3, 2)),  # H12, then H10
        ("fold", "R", lambda T: (ROOT3 - 1) ** 2, (0, 3 - ROOT3), (0, 3 - ROOT3)),  # H20
        ("fold", "LR", lambda T: 1, (1, 1.5), (1, 1.5)),  # H*
        (COLLISION, "LR", lambda T: grown(T) - before(T), (0, 2), (1, 2)),
        (COLLISION, "LR", lambda T: T - before(before(T)), (0, 2), (1.5, 2)),
        ("crisis", "R", lambda T: grown(T) - T, (0, ROOT3 - 1), (0.5, ROOT3 - 1)),
        ("crisis", "L", lambda T: T, (0, 2.2), (0, 2.2)),
    ],
)
def test_threshold_constant_catch(kind, word, catch, thresholds, observable):
    curve = curve_on(select(paper_curves("constant catch"), kind, word), lambda c: c["H"] - catch(c["T"]))
    assert extent(curve, "T") == pytest.approx(thresholds, abs=2e-6)
    assert extent(curve[curve.observable], "T") == pytest.approx(
        observable, abs=0.01 if kind == "crisis" else 2e-6
    )
    assert curve.observable[curve["T"].between(observable[0] + 0.01, observable[1] - 0.01)].all()


def test_an_interior_crisis_ends_no_attractor():
    crises = select(paper_curves("constant catch"), "crisis", "LR")
    assert abs(crossings(crises, T=1.1) - 0.965546).min() < 1e-5
    assert not crises[crises["T"].between(1.05, 1.15)].observable.any()


@pytest.mark.parametrize(
    ("line", "kind", "word", "value"),
    [
        ({"T": 0.75}, "flip", "LR", 0.0834427),
        ({"T": 0.75}, COLLISION, "LR", 0.386099),
        ({"T": 0.75}, "flip", "R", 0.403128),
        ({"T": 0.75}, "fold", "LR", 0.423472),
        ({"T": 1.05}, "flip", "LR", 0.103054),
        ({"q": 0.185}, "flip", "LR", 1.653463),
        ({"q": 0.185}, "fold", "LLLR", 1.683204),
        ({"q": 0.185}, COLLISION, "LLLR", 1.694823),
        ({"q": 0.35}, COLLISION, "LR", 0.548031),
    ],
)
def test_proportional_threshold_crossings(line, kind, word, value):
    assert crossings(select(paper_curves("proportional"), kind, word), **line) == pytest.approx(
        [value], abs=1e-5
    )


@pytest.mark.parametrize(
    ("T", "period", "least_q"), [(1, 1, 0.375), (1.752058, 2, 0.208481), (1.904765, 4, 0)]
)
def test_proportional_threshold_lines(T, period, least_q):
    line = curve_on(paper_curves("proportional"), lambda c: c["T"] - T, 1e-6)
    assert (line.kind.iloc[0], line.period.iloc[0], extent(line, "q")) == (COLLISION, period, (0, 1))
    assert extent(line[line.observable], "q") == pytest.approx((least_q, 1), abs=1e-6)


@pytest.mark.parametrize(("word", "corner"), [("RR", (0.266577, 0.0513100)), ("LR", (0.271602, 0.0637660))])
def test_the_flips_of_the_two_cycles_stop_at_two_corners(word, corner):
    flip = select(paper_curves("proportional"), "flip", word)
    assert abs(ends(flip) - corner).max(axis=1).min() < 1e-6
    assert (flip["T"] < corner[0] + 1e-6).all() if word == "RR" else (flip["T"] > corner[0] - 1e-6).all()


@pytest.mark.parametrize(("T", "changes"), [(1, (0.375, 0.609375)), (1.752058, (0.208481, 0.373497))])
def test_the_kinks_are_named_as_by_liz(T, changes):
    line = curve_on(paper_curves("proportional"), lambda c: c["T"] - T, 1e-6)
    low, high = (pytest.approx((T, q), abs=1e-6) for q in changes)
    assert special_points(line) == [("border", low), ("degenerate", high)]
    plain = line[line.point == ""]
    names = np.array(["persistence", "period_doubling_subcritical", "period_doubling"])
    assert plain.subtype.tolist() == names[np.searchsorted(changes, plain.q)].tolist()


@pytest.mark.parametrize(
    ("name", "word", "place", "subtype"),
    [
        ("proportional", "LR", (0.75, 0.386099), "fold"),
        ("proportional", "LR", (0.548031, 0.35), "persistence"),
        ("proportional", "LLLR", (1.694823, 0.185), "fold"),
        ("constant catch", "R", (0.436364, 0.8), "existence"),  # H12
        ("constant catch", "R", (0.525, 1.4), "period_adding"),  # H10
        ("constant catch", "L", (1, 2), "period_adding"),
        ("constant catch", "L", (2.1, 2), "existence"),
        ("constant catch", "LR", (0.8, 1.5), "period_adding"),
        ("on-off", "LR", (0.65, 0.353150), "period_adding"),  # below the curve UB
        ("on-off", "LLLR", (0.65, 0.788417), "period_increment"),  # above it
        ("on-off", "LLLLR", (0.65, 0.926151), "period_increment"),
    ],
)
def test_the_papers_names_of_border_collisions(name, word, place, subtype):
    rows = select(paper_curves(name), COLLISION, word)
    distances = np.linalg.norm(rows.iloc[:, -2:].to_numpy() - place, axis=1)
    assert distances.min() < 0.01
    assert rows.subtype.iloc[distances.argmin()] == subtype


def test_a_smooth_curve_ends_on_a_border():
    fold = select(paper_curves("constant catch"), "fold", "R")
    assert special_points(fold) == [("border", pytest.approx(((ROOT3 - 1) ** 2, 3 - ROOT3), abs=1e-8))]


def test_a_fold_is_followed_round_its_cusp_once():
    fold = select(paper_curves("proportional"), "fold", "LR")
    assert sorted(map(tuple, ends(fold))) == [
        pytest.approx((0.570959, 0.357585), abs=1e-6),
        pytest.approx((1, 0.609375), abs=1e-6),
    ]
    assert fold.q.max() > 0.613


def test_on_off_closed_forms():
    table = paper_curves("on-off")
    ur = curve_on(select(table, COLLISION, "R"), lambda c: c.qE - 0.8 * (1 - c.B))
    u0 = curve_on(select(table, "crisis"), lambda c: c.qE - 1 - 0.8 * (1 - c.B - 0.8 * c.B * (1 - c.B)))
    assert extent(ur, "B") == pytest.approx((0, 1), abs=1e-5) == extent(u0, "B")
    assert ur.observable.all()
    # Where the lower critical value meets the floor, the upper one's image has long since.
    assert not curve_on(select(table, "crisis"), lambda c: c.qE - 1.8 + 0.8 * c.B).observable.any()
    assert u0.observable[u0.B.between(0.4, 0.9)].all()


@pytest.mark.parametrize(
    ("word", "window"),
    [
        ("LR", (0.353150, 0.584839)),
        ("LLR", (0.591306, 0.837142)),
        ("LLLR", (0.788417, 1.013441)),
        ("LLLLR", (0.926151, 1.124968)),
    ],
)
def test_on_off_windows(word, window):
    assert crossings(select(paper_curves("on-off"), COLLISION, word), B=0.65) == pytest.approx(
        window, abs=1e-5
    )


@pytest.mark.parametrize("name", PAPERS)
def test_cycles_change_on_the_curves_and_nowhere_else(name):
    job, table = PAPERS[name], paper_curves(name)
    across, up = job.axes
    values = np.linspace(0.0013, 0.9987, 300) * job.axes[up].max()
    assert table.attrs["unfinished"] == []
    for level in np.array([0.127, 0.383, 0.841]) * job.axes[across].max():
        crossed = np.searchsorted(values, crossings(table[table.kind != "crisis"], **{across: level}))
        changes = census_changes(job.replace(**{across: level}), table.period.max(), up, values)
        assert changes == set(crossed) - {0, len(values)}


@pytest.mark.parametrize("name", PAPERS)
def test_the_attractors_differ_across_observable_curves(name):
    job, table = PAPERS[name], paper_curves(name)
    axes = list(job.axes)
    starts = {"initial.x": [*job.resolved()["initial"]["x"], *np.linspace(0.0013, 2.2, 32)]}
    for _, curve in table[table.observable].groupby("curve"):
        if len(curve) < 20:
            continue
        start, end = curve[axes].to_numpy()[len(curve) // 3 :][:2]
        aside = 2e-4 * (end - start)[::-1] * [1, -1] / np.linalg.norm(end - start)
        sides = [
            sweep.run(job.replace(starts, **dict(zip(axes, start + s, strict=True)))) for s in (aside, -aside)
        ]
        assert attractors(sides[0]) != attractors(sides[1]), curve.iloc[len(curve) // 3]


def attractors(result):
    """Regimes and periods; and harvest frequencies, as a cycle may cross a kink and keep its period."""
    frequency = result.harvest_frequency.where(result.regime == Regime.PERIODIC, 0).round(3)
    return set(
        zip(*(values.values.ravel() for values in (result.regime, result.period, frequency)), strict=True)
    )
