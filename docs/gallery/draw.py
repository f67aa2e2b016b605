"""Redraw the gallery and the small pictures of plots.md: `make gallery`, or this file with some names."""

import argparse
from functools import cache
from pathlib import Path

import numpy as np
from matplotlib.backend_bases import MouseEvent
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure
from matplotlib.patheffects import withStroke
from PIL import Image

import sweep
from sweep import plot
from sweep.explorer.explorer import SIZE, Explorer
from sweep.explorer.sliders import slider_stops
from sweep.explorer.view import View
from sweep.plot.canvas import for_a_file

HERE = Path(__file__).resolve().parent
LARGE = {"dpi": 140}
SMALL = {"size": "85x75mm", "dpi": 130}
PANELS = {"size": "140x120mm", "dpi": 80}
stores = None  # a folder that keeps the sweeps from one call to the next


def job(name):
    return sweep.Job(HERE.parents[1] / "jobs" / f"{name}.toml")


@cache
def result(name):
    return sweep.run(job(name), stores and stores / f"{name}.zarr").load()


def overview(name):
    return plot.overview(result(name))


def observable_curves(name, max_period):
    curves = sweep.curves(result(name), max_period)
    return curves[curves.observable]


def with_curves(name, max_period=4):
    return plot.curves(observable_curves(name, max_period), overview(name))


def beside_its_curves(name, max_period):
    """Thin tongues would vanish under their own boundaries."""
    left, right = Figure((12, 5.4), layout="constrained").subplots(1, 2, sharex=True, sharey=True)
    plot.regimes(result(name), left)
    limits = left.axis()
    plot.curves(observable_curves(name, max_period), right)
    right.set(xlim=limits[:2], ylim=limits[2:], xlabel=left.get_xlabel(), ylabel="")
    return right


def with_cycles(name):
    return plot.cycles(sweep.cycles(job(name), 2), plot.orbit_diagram(result(name)))


def with_bischi_s_bounds(name):
    ax, r, B = overview(name), job(name).fixed["r"], np.linspace(0, 1, 201)
    bounds = {"R": r * (1 - B), "B": 1 + r - 2 * r * B, "0": 1 + r * (1 - B - r * B * (1 - B))}
    casing = [withStroke(linewidth=2.4, foreground="white")]
    for (letter, qE), place, offset in zip(bounds.items(), (60, 140, 130), (-16, -16, 5), strict=True):
        ax.plot(B, qE, "k--", linewidth=1, path_effects=casing)
        ax.annotate(f"$U_{letter}$", (B[place], qE[place]), (offset, offset), textcoords="offset points")
    return ax


def explorer(_):
    view = View.of(job("on_off"))
    canvas = FigureCanvasAgg(Figure(SIZE, LARGE["dpi"]))
    shown = Explorer(canvas.figure, view, slider_stops(view, None), "auto")
    chart = canvas.figure.axes[0]
    chart.set(xlim=(0.45, 0.85), ylim=(0.3, 1.25))
    for event in ("button_press_event", "button_release_event"):
        canvas.callbacks.process(
            event, MouseEvent(event, canvas, *chart.transData.transform((0.65, 0.95)), 1)
        )
    shown.wait()
    return chart


def small_slices():
    cube = job("proportional_threshold_three_axes").replace(
        {"T.num": 160, "q.num": 160}, r=[2.2, 2.6, 3, 3.4]
    )
    return plot.slices(sweep.run(cube))


def noisy_pair(**options):
    return plot.compare([result("noisy_threshold"), result("noisy_proportional")], **options)


# Each picture is named after the job that it shows.
GALLERY = {
    "threshold_constant_catch": overview,
    "threshold_constant_catch_period_adding": overview,
    "threshold_constant_catch_chaotic_bands": with_cycles,
    "proportional_threshold": with_curves,
    "proportional_threshold_low_bistability": with_curves,
    "proportional_threshold_stability_switches": with_cycles,
    "proportional_threshold_yield": lambda name: plot.yields(result(name)),
    "proportional_threshold_hassell": lambda name: with_curves(name, 2),
    "on_off": with_bischi_s_bounds,
    "on_off_period_adding": lambda name: beside_its_curves(name, 6),
    "on_off_period_increment": lambda name: with_curves(name, 7),
    "on_off_basins": lambda name: plot.basins(result(name)),
    "on_off_hybrid": lambda name: plot.flow(job(name), B=0.4, qE=1, x=0.2, duration=16),
    "threshold": lambda name: plot.yields(result(name)),
    "allee_threshold_window": lambda name: plot.regimes(sweep.run(job(name).replace({"initial.x": 40}))),
    "noisy_threshold": lambda _: noisy_pair(),
    "grazing_hysteresis": lambda name: plot.orbit_diagram(result(name)),
    "allee_fatal_shock": lambda name: plot.variable(result(name), "fatal_shock"),
    "parasitoid": overview,
    "parasitoid_rotation": lambda _: plot.variable(result("parasitoid"), "rotation_number"),
    "lyapunov_fractal": lambda name: plot.variable(result(name), "lyapunov"),
    "competition_survivors": lambda name: plot.survivors(result(name)),
    "arnold_tongues": lambda name: with_curves(name, 8),
    "two_stages_threshold": with_curves,
    "explorer": explorer,
}
# And each of these after the function that draws it.
PLOTS = {
    "regimes": lambda: plot.regimes(result("threshold_constant_catch")),
    "variable": lambda: plot.variable(result("threshold_constant_catch"), "mean_yield", starts="max"),
    "attractors": lambda: plot.attractors(result("on_off_period_increment")),
    "survivors": lambda: plot.survivors(result("competition_survivors")),
    "basins": lambda: plot.basins(result("on_off_basins")),
    "slices": small_slices,
    "orbit_diagram": lambda: plot.orbit_diagram(result("on_off_over_effort"), overlays=["mean_yield"]),
    "yields": lambda: plot.yields(result("threshold")),
    "overview": lambda: overview("grazing_hysteresis"),
    "branches": lambda: plot.branches(
        result("on_off_basins").isel(qE=slice(None, 370, 3), start=slice(None, None, 5))
    ),
    "trade_offs": lambda: plot.trade_offs(result("allee_fatal_shock").thin(T=4, q=4)),
    "cobweb": lambda: plot.cobweb(job("on_off"), B=0.65, qE=0.95),
    "time_series": lambda: plot.time_series(job("threshold"), T=80, x=20, steps=25, harvest_from=10),
    "portrait": lambda: plot.portrait(job("parasitoid"), r=2.6, a=4.6),
    "curves": lambda: with_curves("proportional_threshold_low_bistability", 2),
    "cycles": lambda: with_cycles("proportional_threshold_stability_switches"),
    "error_bands": lambda: plot.error_bands(result("noisy_threshold"), "extinction_risk"),
    "compare": lambda: noisy_pair(variables=["extinction_risk"]),
    "sample_paths": lambda: plot.sample_paths(job("noisy_threshold"), T=40, sigma_env=0.74, replicates=3),
    "flow": lambda: plot.flow(job("on_off_hybrid"), B=0.4, qE=1, x=0.2, duration=10),
}
PICTURES = {
    **{name: (LARGE, lambda name=name: GALLERY[name](name)) for name in GALLERY},
    **{
        f"plots/{name}": (PANELS if name in ("slices", "compare") else SMALL, draw)
        for name, draw in PLOTS.items()
    },
    "plots/grey": (SMALL | {"palette": "grey"}, PLOTS["regimes"]),
}


def main():
    global stores
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(PICTURES))
    parser.add_argument("--stores", type=Path, metavar="FOLDER", help="keep the sweeps here, and reuse them")
    arguments = parser.parse_args()
    if unknown := set(arguments.names) - set(PICTURES):
        parser.error(f"no picture {', '.join(unknown)}")
    stores = arguments.stores
    for name in arguments.names or PICTURES:
        (style, draw), path = PICTURES[name], HERE / f"{name}.png"
        with for_a_file(), plot.style(**style):
            plot.save(draw(), path)
        Image.open(path).convert("RGB").save(path, optimize=True)
        print(f"drew {name}.png", flush=True)


if __name__ == "__main__":
    main()
