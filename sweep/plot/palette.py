"""The colours, which are the same in every figure of one palette.

A swatch is a small number that stands for a colour: a regime's own value, or one that follows from a period.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from matplotlib.colors import is_color_like, to_hex, to_rgba

from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.job import fields
from sweep.regime import Regime

INK = "#1a1a1a"
LONGEST_NAMED = 16
PERIODS = range(len(Regime), len(Regime) + LONGEST_NAMED)
# Longer periods take these in turn. Their number is prime, so p differs from p + 1 and mostly from 2p.
LONG = range(PERIODS.stop, PERIODS.stop + 7)
COUNT = LONG.stop
_REGIME_ORDER = ("PERIODIC", "QUASIPERIODIC", "CHAOTIC", "EXTINCT", "DIVERGENT", "UNDECIDED", "PENDING")
ORDER = (*PERIODS, *LONG, *(Regime[name].value for name in _REGIME_ORDER))  # of a key

# A second attractor of one colour, a third and so on are mixed with this much white, or black if negative.
_TINTS = (0.0, -0.38, 0.55, -0.62, 0.8, -0.2, 0.3)
_DARK = 0.2  # a colour below this lightness has no darker shade that could be seen


@dataclass(frozen=True)
class Palette:
    swatches: tuple[str, ...]
    textures: Mapping[int, str]  # of the swatches that a colour alone does not tell
    lines: tuple[str, ...]  # for what is drawn on top: none of them is a period's colour
    directions: tuple[str, str]  # up and down a followed axis
    hatching: str  # of pending cells
    is_grey: bool = False

    @property
    def longest_named(self) -> int:
        """The periods past this one look alike."""
        shared = self.swatches[LONG.start :]
        return max(
            (n for n, swatch in enumerate(PERIODS, 1) if self.swatches[swatch] not in shared), default=0
        )

    def with_colours(self, colours: Mapping[Any, Any]) -> Palette:
        """With other colours for some regimes, by name, for periods, by number, or for "longer" periods."""
        places: dict[str, Any] = {regime.name.lower(): [regime.value] for regime in Regime}
        places |= {str(n): [swatch] for n, swatch in enumerate(PERIODS, 1)}
        places["longer"] = range(PERIODS.start + self.longest_named, COUNT)
        swatches, textures = list(self.swatches), dict(self.textures)
        for key in sorted(colours, key=lambda key: key != "longer"):
            name = key.name.lower() if isinstance(key, Regime) else str(key).removeprefix("period ")
            if name.isdigit() and name not in places:
                raise JobError(f"colours: periods 1 to {LONGEST_NAMED} have a colour each; use 'longer'")
            chosen = places[fields.choice(name, "colours", places)]
            if not is_color_like(colours[key]):
                raise JobError(f"colours: {fields.shown(colours[key])}, given for {name}, is not a colour")
            for swatch in chosen:
                swatches[swatch] = to_hex(colours[key])
                if swatch != Regime.PENDING:
                    textures.pop(swatch, None)
        return replace(self, swatches=tuple(swatches), textures=textures)


def _greys(*levels: float) -> tuple[str, ...]:
    return tuple(to_hex((level, level, level)) for level in levels)


COLOUR = Palette(
    swatches=(
        # In the order of `Regime`. The third is for a period that was not recorded.
        *("#ffffff", "#d4d4d4", "#8fb8c9", "#7d8591", INK, "#fbf3e0", "#ff00e6"),
        # Periods 1 to 7 take the colours of Okabe and Ito, which colour-blind readers can tell apart.
        *("#56b4e9", "#e69f00", "#009e73", "#f0e442", "#0072b2", "#d55e00", "#cc79a7", "#5d3a9b"),
        *("#a6d854", "#882255", "#8de5d5", "#8c6d1f", "#b9a5f0", "#14602e", "#ffb3a1", "#2438d6"),
        *("#6e4a3a", "#c4a484", "#8f5f58", "#dcc3a8", "#7d6652", "#cf9a86", "#9c8358"),
    ),
    textures={Regime.PENDING: "crosshatch"},
    lines=("#9b30ff", "#4f9d00", "#ee1442", "#00b4c8", "#8a8a8a"),
    directions=("#e0103c", "#1560ff"),
    hatching="#e08585",
)
# Print keeps about nine greys apart. Periods that often lie side by side get distant ones.
GREY = Palette(
    swatches=_greys(1, 1, 0.72, 0.8, 0, 1, 1, 0.88, 0.66, 0.77, 0.45, 0.56, 0.35, *[0.23] * 17),
    textures={
        Regime.PENDING: "crosshatch",
        Regime.QUASIPERIODIC: "grid",
        Regime.DIVERGENT: "specks",
        Regime.UNDECIDED: "checks",
    },
    lines=_greys(0.45, 0.65, 0.25, 0.55, 0.35),
    directions=("#505050", "#a8a8a8"),
    hatching="#999999",
    is_grey=True,
)
PALETTES = {"colour": COLOUR, "grey": GREY}
_current = ContextVar("palette", default=COLOUR)


def current() -> Palette:
    return _current.get()


@contextmanager
def using(palette: Palette) -> Iterator[None]:
    token = _current.set(palette)
    try:
        yield
    finally:
        _current.reset(token)


def is_grey() -> bool:
    return current().is_grey


def line(number: int) -> str:
    """The colour of one of several lines."""
    return current().lines[number % len(current().lines)]


def swatches(regime: Array, period: Array | None = None) -> Array:
    if period is None:
        return regime
    longest = int(period.max(initial=0))
    by_period = np.arange(longest + 1) + PERIODS.start - 1
    by_period[LONGEST_NAMED + 1 :] = LONG.start + np.arange(LONGEST_NAMED, longest) % len(LONG)
    return np.where(regime == Regime.PERIODIC.value, by_period.astype(np.uint8)[period], regime)


def period_of(swatch: int) -> int:
    """0 for a regime, and for the long periods that share their swatches."""
    return swatch - PERIODS.start + 1 if swatch in PERIODS else 0


def colour(swatch: int, rank: int = 0) -> Floats:
    """The RGBA colour of a swatch, or its shade for a further attractor of the same kind."""
    return shade(np.array(to_rgba(current().swatches[swatch])), rank)


def shade(rgba: Floats, rank: int) -> Floats:
    tint = _TINTS[rank % len(_TINTS)]
    if lightness(rgba) < _DARK:
        tint = abs(tint) * 0.7
    towards = np.array([tint > 0] * 3 + [True], float)
    return np.asarray(rgba + abs(tint) * (towards - rgba))


def lightness(rgba: Array) -> Any:
    """The grey that a colour prints as, from 0 to 1, with the weights of ITU-R BT.601."""
    return rgba[..., :3] @ np.array([0.299, 0.587, 0.114])


def darkened(rgba: Floats, lightest: float = 0.6) -> Floats:
    """A colour for thin marks, as the pale ones are lost on white."""
    return np.append(rgba[:3] * min(1, lightest / max(lightness(rgba), lightest)), 1)


def contrasting(rgba: Array, darkest_for_ink: float = 0.48) -> Floats:
    """Ink or white, whichever can be read on each colour."""
    return np.where(lightness(rgba)[..., None] > darkest_for_ink, to_rgba(INK), 1.0)


def as_bytes(colours: Array) -> Array:
    return np.asarray(np.round(255 * colours), np.uint8)
