"""The size, type and colours of figures. What is not chosen here follows the user's Matplotlib style."""

import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any

import matplotlib
from matplotlib.font_manager import FontProperties

from sweep.errors import JobError
from sweep.job import fields
from sweep.plot import palette as palettes

Size = tuple[float, float]

DPI = 200
SMALLEST_TYPE = 7  # points: what journals ask for
_COLUMN_WIDTH, _COLUMN_TYPE = 4.5, 8  # inches, and points: a figure up to this wide is set in smaller type
_INCHES = {"mm": 1 / 25.4, "cm": 1 / 2.54, "in": 1.0}
_SIZE = re.compile(r"([\d.]+)(mm|cm|in)?[x×]([\d.]+)(mm|cm|in)?")
_SHORTEST_SIDE, _LONGEST_SIDE = 1.5, 80  # inches
_chosen_size: ContextVar[Size | None] = ContextVar("size", default=None)


@contextmanager
def style(
    *,
    size: str | Sequence[float] | None = None,
    font_size: float | None = None,
    dpi: float | None = None,
    palette: str | None = None,
    colours: Mapping[Any, Any] | None = None,
) -> Iterator[None]:
    """Choose how the figures look that are drawn and saved in a `with` block.

    size: of new figures, as in "85x80mm", "17x12cm" or, in inches, (7, 5).
    font_size: in points. By default Matplotlib's, or 8 in a figure one column wide.
    dpi: the resolution at which figures are saved.
    palette: "colour", or "grey" for print.
    colours: your own, for periods, regimes and "longer" periods: `{1: "white", "chaotic": "red"}`.
    """
    settings: dict[Any, Any] = {}
    inches = _chosen_size.get() if size is None else read_size(size)
    if size is not None and inches:
        settings |= {"figure.figsize": inches, "savefig.bbox": None}  # cropping would change the size
        if inches[0] <= _COLUMN_WIDTH:
            settings["font.size"] = preferred("font.size", _COLUMN_TYPE)
    if font_size is not None:
        settings |= _type_settings(_between(font_size, "font_size", 4, 72))
    if dpi is not None:
        settings["savefig.dpi"] = _between(dpi, "dpi", 10, 10_000)
    chosen = palettes.current()
    if palette is not None:
        name = {"color": "colour", "gray": "grey"}.get(str(palette), palette)
        chosen = palettes.PALETTES[fields.choice(name, "palette", palettes.PALETTES)]
    if not isinstance(colours, Mapping | None):
        raise JobError(
            f"colours: expected a mapping such as {{'chaotic': 'red'}}, got {fields.shown(colours)}"
        )
    chosen = chosen.with_colours(colours or {})
    # `rc_context` would also undo what IPython sets up at the first figure, and later ones would not show.
    before, token = {key: matplotlib.rcParams[key] for key in settings}, _chosen_size.set(inches)
    try:
        matplotlib.rcParams.update(settings)
        with palettes.using(chosen):
            yield
    finally:
        matplotlib.rcParams.update(before)
        _chosen_size.reset(token)


def read_size(size: object) -> Size:
    """In inches."""
    if isinstance(size, str) and (match := _SIZE.fullmatch("".join(size.lower().split()))):
        width, first_unit, height, unit = match.groups()
        units = first_unit or unit or "in", unit or first_unit or "in"
        try:
            sides = [float(side) * _INCHES[unit] for side, unit in zip((width, height), units, strict=True)]
        except ValueError:
            sides = []
    else:
        sides = fields.plain(size)
    if not isinstance(sides, list) or len(sides) != 2:
        raise JobError(f"size: expected two sides, as in 85x80mm or 7x5in, got {fields.shown(size)}")
    across, up = (fields.number(side, "size") for side in sides)
    if not _SHORTEST_SIDE <= min(across, up) <= max(across, up) <= _LONGEST_SIDE:
        raise JobError(
            f"size: {across:.3g} by {up:.3g} inches; a side must be {_SHORTEST_SIDE} to {_LONGEST_SIDE}. "
            "For millimetres, write 85x80mm"
        )
    return across, up


def _between(value: object, key: str, least: float, most: float) -> float:
    if not least <= (number := fields.number(fields.plain(value), key)) <= most:
        raise JobError(f"{key}: {number:g} is out of range; it must be from {least:g} to {most:g}")
    return number


def _type_settings(points: float) -> dict[str, Any]:
    """A size that is asked for overrules those that a Matplotlib style sets one by one."""
    parts = ("axes.labelsize", "axes.titlesize", "xtick.labelsize", "ytick.labelsize", "legend.fontsize")
    defaults: Any = matplotlib.rcParamsDefault
    return {"font.size": points} | {part: defaults[part] for part in parts}


def preferred(setting: Any, ours: Any) -> Any:
    """A Matplotlib setting if the user has changed it, and otherwise our own default."""
    value = matplotlib.rcParams[setting]
    return ours if value == matplotlib.rcParamsDefault[setting] else value


def chosen_size() -> Size | None:
    return _chosen_size.get()


def saving_dpi() -> float:
    return float(DPI if (dpi := matplotlib.rcParams["savefig.dpi"]) == "figure" else dpi)


def points(size: float | str) -> float:
    return float(FontProperties(size=size).get_size_in_points())


def small_type(is_cramped: bool = False) -> float:
    """The size of keys and of the names in a map, in points."""
    usual = points("medium")
    return points(
        preferred("legend.fontsize", max(usual * (0.7 if is_cramped else 0.85), min(usual, SMALLEST_TYPE)))
    )


def ink() -> Any:
    """The colour of plain marks, which a dark style makes light."""
    return preferred("text.color", palettes.INK)
