import pytest

import sweep
from sweep.store.identity import difference
from sweep.store.schema import attributes
from tests.runs import PLANE, plane


@pytest.mark.parametrize(
    "changes",
    [{"title": "Another"}, {"r": 3.0}, {"K": 1}, {"orbit.bands": False}, {"model.extinction": True}],
)
def test_titles_and_spelt_out_defaults_do_not_count(changes):
    assert difference(attributes(PLANE), PLANE.replace(changes)) is None


@pytest.mark.parametrize(
    ("changes", "named"),
    [
        ({"r": 2.5}, "parameters.r is 3 there and 2.5 here"),
        ({"T.num": 5}, "parameters.T.num is 211 there and 5 here"),
        ({"initial.x": [0.37, 0.5]}, "initial.x[1] is 'T' there and 0.5 here"),
        ({"orbit.observe": 100}, "orbit.observe is 128 there and 100 here"),
        ({"model.rule": "f - q*T"}, "model.rule is 'proportional_threshold' there and 'f - q*T' here"),
        (
            {"record": ["period"]},
            f"record is a list of {len(PLANE.outputs)} there and ['regime', 'period'] here",
        ),
    ],
)
def test_the_difference_is_named(changes, named):
    assert difference(attributes(PLANE), PLANE.replace(changes)) == named


def test_order_counts_where_it_lays_out_the_result():
    turned = plane(parameters=dict(reversed(PLANE["parameters"].items())))
    assert "order of the axes" in difference(attributes(PLANE), turned)
    first, second = (
        sweep.Job(model={"map": formulas}, initial={"x": [0, 1], "y": [2, 3]})
        for formulas in ({"x": "y", "y": "x/2"}, {"y": "x/2", "x": "y"})
    )
    assert difference(attributes(first), second)


def test_a_catalogue_name_that_changed_its_meaning_counts():
    stored = attributes(PLANE)
    stored["formulas"] = stored["formulas"].replace("exp", "log")
    assert difference(stored, PLANE).startswith("formulas.f is")


def test_a_catalogue_formula_that_is_only_respelt_does_not():
    stored = attributes(PLANE)
    stored["formulas"] = stored["formulas"].replace("r/K*(K - x)", "r*(1 - x/K)")
    assert stored != attributes(PLANE)
    assert difference(stored, PLANE) is None
