from threading import Event

import pytest

import sweep
from sweep.errors import Cancelled
from sweep.explorer import view
from sweep.explorer.sliders import slider_stops
from sweep.explorer.view import View, frames


def test_pictures_come_coarse_first(job):
    found = list(frames(View.of(job), (90, 75), 1, "cpu", Event()))
    assert [(frame.cells[0], frame.is_last) for frame in found] == [(30, False), (90, True)]


def test_a_cancelled_view_goes_no_finer(job):
    pictures = frames(View.of(job), (180, 150), 1, "cpu", cancel := Event())
    next(pictures)
    cancel.set()
    with pytest.raises(Cancelled):
        next(pictures)


@pytest.mark.exhaustive
def test_the_first_picture_of_several_variables_does_not_wait_for_the_whole_budget(monkeypatch):
    budgets, run = [], view.in_memory
    monkeypatch.setattr(
        view, "in_memory", lambda job, *a: budgets.append(job.budget.max_steps) or run(job, *a)
    )
    ranges = {"a": {"start": 0.1, "stop": 0.3, "num": 9}, "b": {"start": 0.2, "stop": 0.4, "num": 9}}
    list(frames(View.of(sweep.Job(model={"map": "henon"}, parameters=ranges)), (99, 99), 1, "cpu", Event()))
    assert budgets == [5120, 65536]


def test_a_view_needs_no_particular_record(job):
    frame = next(frames(View.of(job.replace({"record": ["lyapunov"]})), (20, 20), 1, "cpu", Event()))
    assert "2" in [key.label for key in frame.keys]


@pytest.mark.parametrize(
    ("changes", "options", "message"),
    [
        ({"T": 1}, {}, "needs 2 axes, and the job has H"),
        ({"noise.steps": 9, "orbit": {}}, {}, "noisy job"),
        ({"orbit.follow": "H"}, {}, "orbit.follow: a zoom"),
        ({}, {"x": "h"}, "did you mean 'H'"),
        ({}, {"x": "H", "y": "H"}, "already runs across"),
        ({}, {"sliders": {"R": (1, 2)}}, "did you mean 'r'"),
        ({}, {"sliders": {"r": 2}}, r"sliders\.r: expected \(low, high\)"),
        ({}, {"backend": "gpu"}, "backend: unknown"),
    ],
)
def test_bad_input_is_refused_before_a_window_opens(job, changes, options, message):
    with pytest.raises(sweep.JobError, match=message):
        sweep.explore(job.replace(changes), **options)


def test_a_saved_view_keeps_an_end_that_is_close_to_0(job):
    assert View.of(job.replace({"H.start": 1e-6})).to_job()["parameters"]["H"]["start"] == 1e-6


def test_sliders_stay_in_the_domain_and_hold_the_present_value(job):
    stops = slider_stops(View.of(job), {"r": (-1, 1)})["r"]
    assert (stops[0], stops[1], stops[-2], stops[-1]) == (0, 0.02, 1, 3)
