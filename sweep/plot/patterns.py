"""Paint regions in flat colours and patterns.

Stripes could pass for thin tongues of a regime map, so patterns are lattices, which no dynamics draws.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np
from matplotlib.colors import to_rgba

from sweep.arrays import Array, Floats
from sweep.plot import palette
from sweep.regime import Regime

# In points.
PITCH, _DOT_RADIUS, _LINE = 3.8, 1.1, 0.4
_THINNEST_OUTLINED = 1.2  # the outline of anything thinner would hide it, and pass for chaos
_DARK_GROUND = 0.25  # on a lighter one, an outline is drawn in ink
_FEWEST_PIXELS = 6  # from dot to dot
_FAINT = 0.15  # a dot whose lightness is this near its ground's gets a rim, to show in grey

# Each covers a square of two by two dots. It takes the distances from the centre, and half a line's width.
Stencil = Callable[[Floats, Floats, float], Array]
_ARM = 1.5
_STENCILS: dict[str, Stencil] = {
    "crosshatch": lambda u, v, line: abs(abs(u) + abs(v) - PITCH) < 2 * line,
    "grid": lambda u, v, line: (u % (PITCH / 2) < 2 * line) | (v % (PITCH / 2) < 2 * line),
    "specks": lambda u, v, line: (u % PITCH < 3 * line) & (v % PITCH < 3 * line),
    "checks": lambda u, v, line: (u // (PITCH / 4) + v // (PITCH / 4)) % 2 == 0,
    "cross": lambda u, v, line: (abs(abs(u) - abs(v)) < 1.5 * line) & (np.hypot(u, v) < _ARM + line),
    "dash": lambda u, v, line: (abs(v) < line) & (abs(u) < _ARM),
    "bar": lambda u, v, line: (abs(u) < line) & (abs(v) < _ARM),
    "plus": lambda u, v, line: (np.minimum(abs(u), abs(v)) < line) & (np.hypot(u, v) < _ARM),
    "square": lambda u, v, line: abs(np.maximum(abs(u), abs(v)) - 1) < line,
}
MARKS = ("cross", "dash", "bar", "plus", "square")  # these leave room for the dots


@dataclass(frozen=True, eq=False)
class Look:
    """How a region is painted."""

    ground: Floats  # RGBA
    dots: Sequence[Floats] = ()  # their colours, in turn
    stencils: Sequence[str] = ()
    outlines: Sequence[str] = ()  # neighbours that share one of these lie within one outline
    name: str = ""  # to write in it
    ink: Floats | None = None  # of the stencils; by default whatever can be seen on the ground


def look_of(swatch: int, rank: int = 0, name: str = "") -> Look:
    chosen = palette.current()
    stencils = [chosen.textures[swatch]] if swatch in chosen.textures else []
    if swatch == Regime.PENDING:
        return Look(palette.colour(swatch), stencils=stencils, ink=np.array(to_rgba(chosen.hatching)))
    return Look(palette.colour(swatch, rank), stencils=stencils, name=name)


def paint(
    codes: Array, looks: Sequence[Look], density: float, bare: bool = False, first_row: int = 0
) -> Array:
    """RGBA bytes for pixels that each have a place in `looks`, or -1 to stay clear.

    `density` is in pixels a point. In a `bare` picture nothing covers a cell's own colours.
    """
    looks = [*looks, Look(np.zeros(4))]
    grounds = np.array([look.ground for look in looks])
    inks = palette.contrasting(grounds)
    pixels = _packed(grounds)[codes]
    pitch = max(round(PITCH * density), _FEWEST_PIXELS)
    lattice = _Lattice(codes, pitch, first_row)
    for name in sorted({name for look in looks for name in look.stencils} - set(MARKS if bare else ())):
        rows, columns = lattice.under(name, np.array([name in look.stencils for look in looks]))
        own = np.array([ink if look.ink is None else look.ink for look, ink in zip(looks, inks, strict=True)])
        pixels[rows, columns] = _packed(own)[codes[rows, columns]]
    if any(len(look.dots) for look in looks):
        _add_dots(pixels, lattice, looks, has_rims=not bare and pitch > _FEWEST_PIXELS)
    for name in () if bare else {name for look in looks for name in look.outlines}:
        edge = _outline(np.array([name in look.outlines for look in looks])[codes], density)
        pixels[edge] = _packed(palette.contrasting(grounds, _DARK_GROUND))[codes[edge]]
    return np.asarray(pixels[..., None].view(np.uint8))


def _packed(colours: Floats) -> Array:
    """One number for each colour, which NumPy moves faster than four."""
    return np.ascontiguousarray(palette.as_bytes(colours)).view(np.uint32)[..., 0]


@dataclass(frozen=True)
class _Lattice:
    codes: Array
    pitch: int  # pixels from dot to dot: a whole number, so that all dots are alike
    first_row: int

    def under(self, stencil: str, has_it: Array) -> tuple[Array, ...]:
        """The rows and columns that a stencil covers, in the looks that have it."""
        step = PITCH / self.pitch
        width = max(round(_LINE / step), 1)
        offsets = (np.arange(2 * self.pitch) - self.pitch + 0.5 * (1 - width % 2) + 1e-6) * step
        tile = _STENCILS[stencil](offsets[None, :], offsets[:, None], width * step / 2)
        return np.nonzero(self.tiled(tile) & has_it[self.codes])

    def tiled(self, tile: Array) -> Array:
        rows, columns = (np.arange(count) for count in self.codes.shape)
        return np.asarray(tile[(rows + self.first_row) % len(tile)][:, columns % len(tile)])


def _add_dots(pixels: Array, lattice: _Lattice, looks: Sequence[Look], has_rims: bool) -> None:
    offsets = np.arange(lattice.pitch) - (lattice.pitch - 1) / 2
    depth = _DOT_RADIUS / PITCH * lattice.pitch - np.hypot(offsets[None, :], offsets[:, None])
    counts = np.array([len(look.dots) for look in looks])
    colours = np.array([dot for look in looks for dot in look.dots])
    rows, columns = np.nonzero(lattice.tiled(depth >= 0) & (counts > 0)[lattice.codes])
    codes, down = lattice.codes[rows, columns], rows + lattice.first_row
    turn = (down // lattice.pitch + columns // lattice.pitch) % counts[codes]
    dot = (np.cumsum(counts) - counts)[codes] + turn
    grounds = np.repeat([look.ground for look in looks], counts, axis=0)
    is_faint = abs(palette.lightness(colours) - palette.lightness(grounds)) < _FAINT
    rims = np.where((is_faint & has_rims)[:, None], (palette.contrasting(grounds) + colours) / 2, colours)
    on_rim = depth[down % lattice.pitch, columns % lattice.pitch] < max(lattice.pitch / 14, 0.9)
    pixels[rows, columns] = np.where(on_rim, _packed(rims)[dot], _packed(colours)[dot])


def _outline(inside: Array, density: float) -> Array:
    """The pixels along the inner edge of a region, without its specks, slivers and pinholes."""
    radius = max(round(_THINNEST_OUTLINED / 2 * density), 1)
    solid = widened(~widened(~inside, radius), radius)
    solid = ~widened(~widened(solid, radius), radius)
    return np.asarray(solid & widened(~solid, max(round(_LINE * density), 1)))


def widened(marks: Array, radius: int) -> Array:
    """Each pixel takes the largest value within so many pixels, in an octagon."""
    marks = marks.copy()
    for step in range(radius):
        before = marks.copy()
        np.maximum(marks[1:], before[:-1], out=marks[1:])
        np.maximum(marks[:-1], before[1:], out=marks[:-1])
        if step % 2:
            before = marks.copy()
        np.maximum(marks[:, 1:], before[:, :-1], out=marks[:, 1:])
        np.maximum(marks[:, :-1], before[:, 1:], out=marks[:, :-1])
    return marks
