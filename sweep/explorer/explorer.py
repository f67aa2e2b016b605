"""The explorer's figure: it turns events into tasks, and their results into pictures."""

import itertools
import os
import time
from collections.abc import Mapping
from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.widgets import Button, Slider

from sweep.arrays import Floats
from sweep.errors import JobError, RunError
from sweep.explorer.background import Background
from sweep.explorer.cached_axes import CachedAxes
from sweep.explorer.chart import Chart, MapKey
from sweep.explorer.click import Point, examine
from sweep.explorer.panels import Panels
from sweep.explorer.view import Frame, View, frames
from sweep.job import Job
from sweep.plot import canvas

SIZE, DPI = (9.0, 5.8), 100  # inches, and pixels an inch: it fits JupyterLab on a screen of 1440 × 900
_POLL_SECONDS = 0.02
_PATIENCE = 8  # polls: a draw delays the first picture, so only a longer wait is shown
_SLIDER_HEIGHT = 0.034
_HINT = "Scroll to zoom, drag to pan, click for attractors."


class Explorer:
    """What `sweep.explore` returns. `figure` is its Matplotlib figure."""

    def __init__(self, figure: Figure, view: View, stops: Mapping[str, Floats], backend: str) -> None:
        self.figure, self._view, self._backend = figure, view, backend
        figure.set_layout_engine("none")
        self._maps: Background[Frame] = Background()
        self._points: Background[Point] = Background()
        self._clicked: list[float] = []
        self._has_moved = self._is_polling = False
        self._polls_undrawn = 0
        self._timer = figure.canvas.new_timer(round(1000 * _POLL_SECONDS))
        self._timer.add_callback(self._poll)

        # Jupyter's toolbar lies over the left margin.
        bottom = 0.23 + _SLIDER_HEIGHT * len(stops)
        chart = figure.add_axes((0.125, bottom, 0.435, 0.915 - bottom))
        self._chart = Chart(chart, view.sides, self._move, self._click)
        self._panels = Panels(
            phase=figure.add_axes((0.66, 0.62, 0.32, 0.33), axes_class=CachedAxes),
            series=figure.add_axes((0.66, 0.39, 0.32, 0.145), axes_class=CachedAxes),
            table=self._control(0.58, 0.145, 0.41, 0.165),
        )
        self._key = MapKey(self._control(0.01, 0.068, 0.98, 0.065))
        self._sliders = {
            name: self._slider(name, values, bottom - 0.12 - _SLIDER_HEIGHT * row)
            for row, (name, values) in enumerate(stops.items())
        }
        self._reset = Button(self._control(0.01, 0.01, 0.075, 0.048), "Reset", useblit=False)
        self._reset.on_clicked(lambda _: self._chart.reset())
        self._save = Button(self._control(0.095, 0.01, 0.095, 0.048), "Save job", useblit=False)
        self._save.on_clicked(lambda _: self._save_beside_the_others())
        self._status = figure.text(0.205, 0.033, "", va="center", size="small", **canvas.PLAIN)

        # Matplotlib refers to methods weakly; through this function, the canvas keeps the explorer alive.
        figure.canvas.mpl_connect("close_event", lambda _: self.stop())
        self._move()

    @property
    def job(self) -> Job:
        """The job whose grid is the present view, at the sliders' values."""
        return self._present().to_job()

    def save(self, path: str | os.PathLike[str]) -> None:
        """Write `job` to a file that does not exist yet."""
        text = self.job.to_toml()
        try:
            with Path(path).open("x", encoding="utf-8") as file:
                file.write(text)
        except OSError as error:
            raise JobError(f"{path}: cannot save the job: {error.strerror}") from None

    def wait(self) -> None:
        """Return when the finest picture of the present view is in the figure."""
        self._poll()
        while self._is_polling:
            time.sleep(_POLL_SECONDS)
            self._poll()

    def stop(self) -> None:
        """Cancel what is being computed. Closing the window does this too."""
        self._has_moved = False
        self._maps.cancel()
        self._points.cancel()
        self._keep_polling(False)

    def __repr__(self) -> str:
        sides = (f"{side.name} from {side.low:g} to {side.high:g}" for side in self._chart.sides)
        return f"<Explorer of {' and '.join(sides)}>"

    def _control(self, left: float, bottom: float, width: float, height: float) -> Axes:
        ax = self.figure.add_axes((left, bottom, width, height), axes_class=CachedAxes)
        ax.set_navigate(False)
        return ax

    def _slider(self, name: str, values: Floats, bottom: float) -> Slider:
        """It runs over places in `values`, which need not be evenly spaced."""
        ax = self._control(0.125, bottom, 0.37, 0.028)
        place = int(np.searchsorted(values, self._view.values[name]))
        slider = Slider(ax, name, 0, max(len(values) - 1, 0.5), valinit=place, valstep=range(len(values)))
        slider.label.set(**canvas.PLAIN)
        slider.valtext.set_text(f"{values[place]:.6g}")

        def slide(place: float) -> None:
            slider.valtext.set_text(f"{values[int(place)]:.6g}")
            self._view = replace(self._view, values={**self._view.values, name: float(values[int(place)])})
            self._move()
            self._examine()

        slider.on_changed(slide)
        return slider

    def _present(self) -> View:
        return replace(self._view, sides=self._chart.sides)

    def _move(self) -> None:
        """One gesture changes the limits several times, so the next poll starts the work."""
        self._has_moved, self._note = True, _HINT
        self._maps.cancel()
        self._status.set_text("Computing…")
        self._keep_polling(True)

    def _click(self, *place: float) -> None:
        self._clicked = [side.rounded(value) for side, value in zip(self._chart.sides, place, strict=True)]
        self._chart.marker.set_data(np.transpose([self._clicked]))
        self._examine()

    def _examine(self) -> None:
        if self._clicked:
            view, (across, up) = self._view, self._clicked
            self._points.start(lambda cancel: examine(view.job_at(across, up), self._backend, cancel))
            self._panels.say("Computing…")
            self._keep_polling(True)

    def _keep_polling(self, wanted: bool) -> None:
        """An idle explorer costs nothing, and in Jupyter the timer follows the events to their thread."""
        if wanted != self._is_polling:
            self._is_polling = wanted
            (self._timer.start if wanted else self._timer.stop)()

    def _poll(self) -> None:
        if self._has_moved:
            self._has_moved = False
            density = self.figure.dpi / 72
            self._maps.start(partial(frames, self._present(), self._chart.pixels, density, self._backend))
        self._polls_undrawn += 1
        is_overdue = self.figure.stale and self._polls_undrawn > _PATIENCE
        if any([self._show_map(), self._show_point(), is_overdue]):
            self._polls_undrawn = 0
            self.figure.canvas.draw_idle()
        self._keep_polling(self._has_moved or self._maps.busy or self._points.busy)

    def _show_map(self) -> bool:
        try:
            if (frame := self._maps.take()) is None:
                return False
        except (JobError, RunError) as error:
            self._chart.blank()
            self._status.set_text(str(error))
            return True
        self._chart.show(frame)
        self._key.show(frame.keys)
        cells = "{} × {} cells".format(*frame.cells)
        self._status.set_text(f"{cells}{'.' if frame.is_last else ', refining…'} {self._note}")
        return True

    def _show_point(self) -> bool:
        try:
            if (point := self._points.take()) is None:
                return False
        except (JobError, RunError) as error:
            self._panels.say(str(error))
            return True
        place = (f"{side.name} = {point.job.fixed[side.name]}" for side in self._view.sides)
        self._panels.show(point, ", ".join(place))
        return True

    def _save_beside_the_others(self) -> None:
        names = (Path(f"view-{number}.toml") for number in itertools.count(1))
        path = next(name for name in names if not os.path.lexists(name))
        try:
            self.save(path)
            self._note = f"Saved {path.resolve()}"
        except JobError as error:
            self._note = str(error)
        self._status.set_text(self._note)
        self.figure.canvas.draw_idle()
