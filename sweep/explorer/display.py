"""Put an explorer in a notebook or in a window."""

import sys
from collections.abc import Mapping

import matplotlib
import xarray as xr
from matplotlib import pyplot
from matplotlib.backends.registry import BackendFilter, backend_registry
from matplotlib.figure import Figure

from sweep.analysis.results import selected_job
from sweep.backends import devices
from sweep.errors import RunError
from sweep.explorer.explorer import DPI, SIZE, Explorer
from sweep.explorer.sliders import slider_stops
from sweep.explorer.view import View
from sweep.job import JobLike
from sweep.plot import palette


def explore(
    source: JobLike | xr.Dataset,
    *,
    x: str | None = None,
    y: str | None = None,
    sliders: Mapping[str, tuple[float, float]] | None = None,
    backend: str = "auto",
) -> Explorer:
    """Show the regime map of a job or a result, and compute it again wherever it is zoomed.

    In a notebook this needs ipympl, and returns at once. In a script it returns when the window is closed.

    x, y: the axes that run across and up; by default the two longest.
    sliders: the parameters that get a slider, each with its range, as in `{"r": (2, 4)}`. By default a
        third axis has one, and so have the fixed parameters, from half their value to one and a half times.
    """
    view = View.of(selected_job(source), x, y)
    stops = slider_stops(view, sliders)
    devices(backend)  # a missing GPU is an error here, and not a line in the figure
    with palette.using(palette.COLOUR):  # the pictures to come are painted outside of any `plot.style`
        if _in_notebook():
            from IPython.display import display

            explorer = Explorer(_widget_figure(), view, stops, backend)
            display(explorer.figure.canvas)
        else:
            explorer = Explorer(_window_figure(), view, stops, backend)
            pyplot.show()
    return explorer


def _in_notebook() -> bool:
    ipython = sys.modules.get("IPython")
    return hasattr(ipython and ipython.get_ipython(), "kernel")


def _widget_figure() -> Figure:
    """A figure that pyplot does not know of, so that the notebook's other figures stay as they are."""
    usual = matplotlib.get_backend()
    pyplot.close(pyplot.figure())  # IPython sets up its inline figures at the first one, and only then
    try:
        with matplotlib.rc_context():
            from ipympl.backend_nbagg import Canvas, FigureManager
    except ImportError:
        raise RunError(
            "explore: a notebook needs ipympl; install regime-sweep[notebook], then restart Jupyter"
        ) from None
    if matplotlib.get_backend() != usual:  # importing ipympl selects it
        pyplot.switch_backend(usual)
    figure = Figure(SIZE, DPI)
    widget = Canvas(figure)
    FigureManager(widget, 0)
    widget.header_visible, widget.capture_scroll = False, True
    return figure


def _window_figure() -> Figure:
    advice = "it needs a display (over SSH, use `ssh -X`) and Tk or Qt; or call sweep.explore in Jupyter"
    try:
        figure = pyplot.figure(figsize=SIZE)
    except ImportError as error:
        raise RunError(f"explore: cannot open a window ({error}); {advice}") from None
    if matplotlib.get_backend().lower() in backend_registry.list_builtin(BackendFilter.NON_INTERACTIVE):
        pyplot.close(figure)
        raise RunError(f"explore: cannot open a window; {advice}")
    assert figure.canvas.manager is not None
    figure.canvas.manager.set_window_title("sweep explore")
    return figure
