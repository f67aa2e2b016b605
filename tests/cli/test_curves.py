from pathlib import Path

import pandas as pd
import pytest

from tests.bifurcation.planes import span, typed


@pytest.fixture
def plane(command):
    Path("plane.toml").write_text(typed("a*x + b*x^2", a=span(-1.5, -0.5), b=span(1, 2)).to_toml())
    return "plane.toml"


def test_curves_go_to_a_csv_named_after_the_job(command, plane):
    done = command("curves", plane, "--max-period", 1, "--set", "b.stop=3")
    assert (done.status, done.err) == (0, "")
    assert "plane.curves.csv, 1 curve(s)" in done.out
    table = pd.read_csv("plane.curves.csv")
    assert list(table) == ["curve", "kind", "period", "word", "observable", "subtype", "point", "a", "b"]
    assert table.a.to_numpy() == pytest.approx(-1)
    assert (set(table.kind), table.b.min(), table.b.max()) == ({"flip"}, 1, 3)


@pytest.mark.parametrize(
    ("words", "cause"),
    [
        (["-o", "plane.toml"], "must end in .csv"),
        (["-o", "nowhere/out.csv"], "its folder does not exist"),
        (["--max-period", 0], "max_period: must be at least 1"),
        (["--set", "b=1"], "curves need 2 axes"),
    ],
)
def test_bad_input_writes_nothing(command, plane, words, cause):
    before = set(Path().iterdir())
    done = command("curves", plane, *words)
    assert done.status == 2
    assert cause in done.err
    assert set(Path().iterdir()) == before
