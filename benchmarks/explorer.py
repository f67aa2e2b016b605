"""The wait after a zoom on plane A, from the wheel to a drawn figure: `python -m benchmarks.explorer`."""

import time
from statistics import median

from matplotlib.backend_bases import MouseEvent
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from benchmarks.planes import PLANES
from sweep import Job
from sweep.explorer.explorer import SIZE, Explorer
from sweep.explorer.sliders import slider_stops
from sweep.explorer.view import View

TARGET_SECONDS = 0.5
PLACES = {"period adding": (0.6, 1.45), "chaos": (0.8, 1.0), "the edge of chaos": (1.15, 1.4)}
NOTCHES = 6


def zoom(explorer: Explorer, place: tuple[float, float]) -> tuple[float, float]:
    """The seconds until the first new picture has been drawn, and until the finest."""
    canvas, ax = explorer.figure.canvas, explorer.figure.axes[0]
    old, drawn = ax.images[0].get_array(), []
    watch = canvas.mpl_connect(
        "draw_event", lambda _: ax.images[0].get_array() is old or drawn.append(time.perf_counter())
    )
    began = time.perf_counter()
    event = MouseEvent("scroll_event", canvas, *ax.transData.transform(place), step=1)
    canvas.callbacks.process(event.name, event)
    explorer.wait()
    canvas.mpl_disconnect(watch)
    return drawn[0] - began, drawn[-1] - began


def main() -> None:
    view = View.of(Job(PLANES["A"].job))
    for name, place in PLACES.items():
        explorer = Explorer(FigureCanvasAgg(Figure(SIZE)).figure, view, slider_stops(view, None), "auto")
        explorer.wait()
        first, finest = zip(*(zoom(explorer, place) for _ in range(NOTCHES)), strict=True)
        print(
            f"into {name}: first picture after {median(first):.2f} s, at worst {max(first):.2f} s "
            f"(target {TARGET_SECONDS} s); the finest takes {median(finest) / median(first):.1f}× as long"
        )


if __name__ == "__main__":
    main()
