import numpy as np
import pytest

from sweep.bifurcation.labels.rows import by_majority


@pytest.mark.parametrize(
    ("verdicts", "expected"),
    [
        ("", ""),
        ("2", "2"),
        ("01", "01"),
        ("111", "111"),
        ("1110011111", "1111111111"),
        ("0001110000", "0001110000"),
        ("1000022220", "0000022222"),
    ],
)
def test_stray_verdicts_are_outvoted_on_a_curve_of_any_length(verdicts, expected):
    assert "".join(map(str, by_majority(np.array([*verdicts], int)))) == expected


def test_flags_stay_flags():
    assert by_majority(np.array([True])).dtype == bool
