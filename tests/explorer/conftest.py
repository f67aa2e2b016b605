import numpy as np
import pytest
from matplotlib.backend_bases import MouseEvent
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import sweep
from sweep.explorer.explorer import SIZE, Explorer
from sweep.explorer.sliders import slider_stops
from sweep.explorer.view import View


class User:
    """Works an explorer with the events that a window would send, and reads what it shows."""

    def __init__(self, job, backend="cpu", **sides):
        view = View.of(job, **sides)
        self.canvas = FigureCanvasAgg(figure := Figure(SIZE, dpi=20))
        self.canvas.draw_idle = lambda: None  # Agg would draw at once, at every event
        self.explorer = Explorer(figure, view, slider_stops(view, None), backend)
        self.map, self.phase, self.series, self.table, self.key, *self.sliders, self.reset, self.save = (
            figure.axes
        )
        self.explorer.wait()

    def send(self, name, pixel, buttons=None, **details):
        event = MouseEvent(name, self.canvas, *pixel, **details)
        event.buttons = buttons  # an argument only from Matplotlib 3.10 on
        self.canvas.callbacks.process(name, event)

    def pixel(self, *place):
        return self.map.transData.transform(place)

    def scroll(self, place, notches):
        pixel = self.pixel(*place)
        for _ in range(abs(notches)):
            self.send("scroll_event", pixel, step=1 if notches > 0 else -1)

    def drag(self, first, last):
        self.send("button_press_event", first, button=1)
        self.send("motion_notify_event", last, buttons={1})
        self.send("button_release_event", last, button=1)

    def click(self, *place):
        self.drag(self.pixel(*place), self.pixel(*place))
        self.explorer.wait()

    def press(self, ax, share=0.5):
        pixel = ax.transAxes.transform((share, 0.5))
        self.drag(pixel, pixel)
        self.explorer.wait()

    def colour(self, *place):
        """Of the drawn figure."""
        self.canvas.draw()
        column, row = self.pixel(*place).astype(int)
        return "#" + bytes(np.asarray(self.canvas.buffer_rgba())[-1 - row, column, :3]).hex()

    @property
    def status(self):
        return self.explorer.figure.texts[0].get_text()

    @property
    def rows(self):
        cells = [text.get_text() for text in self.table.texts if text.get_text() != "■"]
        return [cells[first : first + 5] for first in range(5, len(cells), 5)]


@pytest.fixture
def explore():
    """Opens explorers, and stops them afterwards so that none computes during another test."""
    users = []

    def open_one(*arguments, **sides):
        users.append(User(*arguments, **sides))
        return users[-1]

    yield open_one
    for user in users:
        user.explorer.stop()


@pytest.fixture
def job():
    axis = {"start": 0, "stop": 2.2, "num": 600}
    return sweep.Job(
        model={"growth": "beverton_holt", "rule": "threshold_constant_catch"},
        parameters={"r": 3, "H": axis, "T": axis},
        orbit={"transient": 512, "observe": 256, "max_period": 32, "max_steps": 1024},
    )


@pytest.fixture
def user(explore, job):
    return explore(job)
