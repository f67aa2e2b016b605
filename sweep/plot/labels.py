"""The words on a figure. A label may hold mathtext; titles and names stay plain text."""

import re
import textwrap
from collections.abc import Mapping
from typing import Any, Literal

import xarray as xr
from matplotlib.axes import Axes

from sweep import markup
from sweep.analysis.results import parameters_of
from sweep.job import Job
from sweep.store import job_of

Side = Literal["x", "y"]
SIDES: tuple[Side, Side] = ("x", "y")

_HARMLESS = re.compile(r"[A-Za-z0-9 \n.,:=()+-]*")  # means the same to TeX, to mathtext and to a reader
_CAPTION_WIDTH = 120  # characters
_SHOWN = "_sweep_shows"  # an attribute of a Matplotlib Axis


def plain(text: str) -> dict[str, Any]:
    """The properties that keep a text as it is. They outlast it, so only a text that needs them gets them."""
    return ({"parse_math": False} if "$" in text else {}) | _without_tex(text)


def mathematical(text: str) -> dict[str, Any]:
    """The properties of a label. It may come from someone else's store, so it never goes to LaTeX."""
    return {"parse_math": True} | _without_tex(text)


def _without_tex(text: str) -> dict[str, Any]:
    return {} if _HARMLESS.fullmatch(text) else {"usetex": False}


def escaped(text: str) -> str:
    """Plain text as a label."""
    return markup.printable(text).replace("$", r"\$")


def of_name(job: Job, name: str) -> str:
    """The label of a parameter or a state variable."""
    return markup.printable(job.labels.get(name, name))


def of_variable(ds: xr.Dataset, name: str) -> str:
    """The label of a variable of a result: its own, or else its long name around its state variable's."""
    job = job_of(ds)
    if (own := of_name(job, name)) != name:
        return own
    text = escaped(str(ds[name].attrs.get("long_name", name)))
    for variable in job.model.reported:
        if name.startswith(f"{variable}_") and text.endswith(f" of {variable}"):
            return text.removesuffix(variable) + of_name(job, variable)
    return text


def put(ax: Axes, side: Side, label: str, name: str = "") -> None:
    """Label a side, and note the `name` of the parameter or variable that it shows."""
    axis = ax.xaxis if side == "x" else ax.yaxis
    axis.set_label_text(label, **mathematical(label))
    if name:
        setattr(axis, _SHOWN, name)


def relabel(ax: Axes, side: Side, label: str) -> None:
    """Give a side another label, and so every panel of its figure that is labelled with the same name."""
    assert ax.figure is not None
    name = name_on(ax, side)
    panels = [other for other in ax.figure.axes if name_on(other, side) == name]
    for panel in [other for other in panels if getattr(other, f"get_{side}label")()] or [ax]:
        put(panel, side, label, name)


def name_on(ax: Axes, side: Side) -> str:
    """The parameter or variable that a side shows, whatever its label says by now."""
    axis = ax.xaxis if side == "x" else ax.yaxis
    return str(getattr(axis, _SHOWN, axis.get_label_text()))


def caption(job: Job, values: Mapping[str, float], width: int = _CAPTION_WIDTH) -> str:
    """The job's title over the values that are fixed in a picture."""
    settings = ", ".join(f"{name} = {value:.7g}" for name, value in values.items())
    heading = " ".join(markup.printable(job.title or job.model.name).split())
    return "\n".join(_shortened(text, width) for text in (heading, settings) if text)


def caption_of(ds: xr.Dataset, width: int = _CAPTION_WIDTH) -> str:
    fixed = {name: values.item() for name, values in parameters_of(ds).items() if values.size == 1}
    return caption(job_of(ds), fixed, width)


def _shortened(text: str, width: int) -> str:
    """At most three lines of so many characters, which never break within `name = value`."""
    return textwrap.fill(text.replace(" = ", "\xa0=\xa0"), width, max_lines=3).replace("\xa0", " ")
