import pytest

import sweep
from tests.pictures import legend_of, new_axes, paper_result


def test_peaks_and_the_hydra_effect_are_marked():
    ax = sweep.plot.yields(paper_result("threshold"), new_axes())
    assert ax.lines[1].get_xdata() == pytest.approx([19.1, 84.0, 110.4], abs=0.11)
    assert ax.patches[0].get_bbox().intervalx == pytest.approx([60, 81.4])
    assert "hydra effect" in legend_of(ax)


def test_over_two_axes_the_peaks_form_a_ridge():
    ax = sweep.plot.yields(paper_result("proportional_threshold_yield", q=[0.8, 1]), new_axes())
    assert ax.lines[0].get_xydata().tolist() == [
        pytest.approx([0.251, 0.8], abs=0.003),
        pytest.approx([0.397, 1], abs=0.003),
    ]
