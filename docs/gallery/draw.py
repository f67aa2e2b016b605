"""Redraw the gallery: `python docs/gallery/draw.py [NAME ...]`, or `make gallery` for all of it."""

import sys
from pathlib import Path

from matplotlib.backend_bases import MouseEvent
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

import sweep
from sweep import plot
from sweep.explorer.explorer import SIZE, Explorer
from sweep.explorer.sliders import slider_stops
from sweep.explorer.view import View

HERE = Path(__file__).resolve().parent
DPI = 140


def job(name):
    return sweep.Job(HERE.parents[1] / "jobs" / f"{name}.toml")


def overview(name):
    return plot.overview(sweep.run(job(name)))


def with_curves(name):
    curves = sweep.curves(job(name), 4)
    return plot.curves(curves[curves.observable], overview(name))


def with_cycles(name):
    return plot.cycles(sweep.cycles(job(name), 2), plot.orbit_diagram(sweep.run(job(name))))


def explorer(_):
    view = View.of(job("on_off"))
    canvas = FigureCanvasAgg(Figure(SIZE, DPI))
    shown = Explorer(canvas.figure, view, slider_stops(view, None), "auto")
    chart = canvas.figure.axes[0]
    chart.set(xlim=(0.45, 0.85), ylim=(0.3, 1.25))
    for event in ("button_press_event", "button_release_event"):
        canvas.callbacks.process(
            event, MouseEvent(event, canvas, *chart.transData.transform((0.65, 0.95)), 1)
        )
    shown.wait()
    return chart


# Each picture is named after the job that it shows.
PICTURES = {
    "threshold_constant_catch": overview,
    "threshold_constant_catch_period_adding": overview,
    "threshold_constant_catch_chaotic_bands": with_cycles,
    "proportional_threshold": with_curves,
    "proportional_threshold_low_bistability": with_curves,
    "proportional_threshold_stability_switches": with_cycles,
    "proportional_threshold_yield": lambda name: plot.yields(sweep.run(job(name))),
    "on_off": overview,
    "on_off_basins": lambda name: plot.basins(sweep.run(job(name))),
    "on_off_hybrid": lambda name: plot.flow(job(name), B=0.4, qE=1, x=0.2, duration=16),
    "threshold": lambda name: plot.yields(sweep.run(job(name))),
    "allee_threshold_window": lambda name: plot.regimes(sweep.run(job(name).replace({"initial.x": 40}))),
    "noisy_threshold": lambda name: plot.compare([sweep.run(job(n)) for n in (name, "noisy_proportional")])[
        0, 0
    ],
    "explorer": explorer,
}


def main(names):
    if unknown := set(names) - set(PICTURES):
        sys.exit(f"no picture {', '.join(unknown)}; choose from {', '.join(PICTURES)}")
    for name in names or PICTURES:
        figure = PICTURES[name](name).figure
        figure.savefig(HERE / f"{name}.png", dpi=DPI, pil_kwargs={"optimize": True})
        print(f"drew {name}.png")


if __name__ == "__main__":
    main(sys.argv[1:])
