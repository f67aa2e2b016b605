import numpy as np
import pytest

import sweep
from sweep.plot.point import graph
from tests.orbits import span
from tests.pictures import WHITE, Drawn, forced_job, legend_of, new_axes, paper_job, small_demo

CATCH = paper_job("threshold_constant_catch", H=0.83, T=1.5)


def jumps(job, high, iterate=1):
    x, y = graph(job, 0, high, iterate)
    return np.array([(x[gap - 1], y[gap - 1], y[gap + 1]) for gap in np.flatnonzero(np.isnan(x))])


def test_jumps_are_left_open_from_end_to_end():
    np.testing.assert_allclose(jumps(CATCH, 1.51), [(1, 1.5, 0.67)])
    np.testing.assert_allclose(jumps(CATCH, 1.51, 2)[:, 0], [0.5, 1])


def test_corners_and_steep_slopes_are_no_jumps():
    assert not jumps(paper_job("threshold", r=3.5, T=150), 200, iterate=4).size


def test_a_cobweb_steps_between_the_graph_and_the_diagonal():
    ax = sweep.plot.cobweb(CATCH, new_axes(), x=0.5, steps=3, iterate=2)
    second = 3 * 0.67 / 1.67
    np.testing.assert_allclose(ax.lines[2].get_xydata()[:3], [(0.5, 0.5), (0.5, 0.67), (0.67, 0.67)])
    assert ax.lines[2].get_ydata()[3] == pytest.approx(3 * second / (1 + second) - 0.83)
    assert (ax.get_ylabel(), legend_of(ax)) == ("F²(x)", ["F²", "period 2"])


def test_default_starts_show_each_attractor_once():
    ax = sweep.plot.time_series(paper_job("on_off"), new_axes(), B=0.65, qE=0.95)
    assert len(ax.lines) == 2
    assert legend_of(ax) == ["period 4", "period 5", "catch", "no catch"]


def test_a_time_series_marks_catches_from_when_they_begin():
    ax = sweep.plot.time_series(paper_job("threshold"), new_axes(), T=50, x=20, steps=15, harvest_from=10)
    stocks, filled = ax.lines[0].get_ydata(), ax.collections[0].get_facecolors()[:, 0] < 1
    assert stocks[:11].max() > 100
    assert stocks[12:].tolist() == [50] * 4
    assert filled.tolist() == [step > 10 and stock == 50 for step, stock in enumerate(stocks)]


def test_a_cell_of_a_result_brings_its_own_start():
    cell = small_demo().isel(H=10, T=30, start=0)
    assert sweep.plot.time_series(cell, new_axes()).lines[0].get_ydata()[0] == cell["x_start"]


def test_a_portrait_shows_the_attractor():
    job = {"model": {"map": "henon"}, "parameters": {"a": 1, "b": 0.3}}
    assert len(sweep.plot.portrait(job, new_axes()).lines[0].get_xdata()) == 4
    x, y = sweep.plot.portrait(job, new_axes(), a=1.4).lines[0].get_data()
    np.testing.assert_allclose(y[1:], 0.3 * x[:-1])
    assert np.ptp(x) == pytest.approx(2.557, abs=0.01)


@pytest.mark.exhaustive
def test_a_forced_map_with_a_delay():
    job, x = forced_job(), [0.3, 0.3]
    for step in range(2000):
        x.append(x[-1] * np.exp(0.6 * (1.3, 0.7)[step % 2] - x[-2]))
    np.testing.assert_allclose(sweep.plot.time_series(job, new_axes()).lines[0].get_ydata(), x[1:52])
    points = sweep.plot.portrait(job, new_axes()).lines[0].get_xydata()
    np.testing.assert_allclose(sorted(points.tolist()), sorted([x[-3:-1], x[-2:]]))
    drawn = Drawn(sweep.plot.orbit_diagram(sweep.run(job.replace(r=span(0.5, 0.7, 301))), new_axes()))
    assert WHITE not in {drawn.at(0.6, x[-1]), drawn.at(0.6, x[-2])}
    assert drawn.near(0.6, np.mean(x[-2:]), 2) == {WHITE}
    with pytest.raises(sweep.JobError, match="a delay or a season"):
        sweep.plot.cobweb(job)


def test_bad_requests():
    henon = {"model": {"map": "henon"}, "parameters": {"a": 1, "b": 0.3}}
    for call, message in [
        (lambda: sweep.plot.cobweb(small_demo(), H=1), "needs one value of T"),
        (lambda: sweep.plot.cobweb(CATCH, h=1), "did you mean 'H'"),
        (lambda: sweep.plot.cobweb(henon), "several variables"),
        (lambda: sweep.plot.portrait(CATCH), "two state variables"),
        (lambda: sweep.plot.time_series(CATCH, variable="yeild"), "did you mean 'yield'"),
    ]:
        with pytest.raises(sweep.JobError, match=message):
            call()
