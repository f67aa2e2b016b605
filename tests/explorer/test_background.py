from threading import Event

import pytest

from sweep.explorer.background import Background


def drain(background):
    results = []
    while background.busy:
        results.append(background.take())
    return [result for result in results if result]


def test_a_new_task_cancels_the_old_one_and_hides_its_results():
    began, stopped, background = Event(), Event(), Background()

    def stale(cancel):
        yield "stale"
        began.set()
        if cancel.wait(60):
            stopped.set()
        yield "late"

    background.start(stale)
    began.wait()
    background.start(lambda cancel: ["fresh"])
    assert drain(background) == ["fresh"]
    assert stopped.is_set()


def test_a_failure_reaches_the_caller_once():
    background = Background()
    background.start(lambda cancel: [1 / 0])
    with pytest.raises(ZeroDivisionError):
        drain(background)
    assert background.take() is None
