"""The colour scale that fits a variable, and its colour bar."""

from collections.abc import Sequence
from fractions import Fraction

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.colors import LinearSegmentedColormap, LogNorm, Normalize, TwoSlopeNorm
from matplotlib.ticker import MaxNLocator

from sweep.arrays import Floats
from sweep.job import fields
from sweep.plot import canvas, labels, palette, styles

EXPONENTS = ("lyapunov", "lyapunov_spectrum", "invasion")  # their sign is what matters
ROTATION = "rotation_number"
_LOW_PERCENTILE = 2  # of exponents, which have no lower bound near superstable cycles
_LARGEST_DENOMINATOR, _FRACTION_GAP = 24, 0.07  # the gap is a share of the colour bar
_GREYS = LinearSegmentedColormap.from_list("greys", ["0.05", "0.92"])  # white is left for "no value"


def scale_of(
    name: str, values: Floats, cmap: str | None, limits: tuple[float, float] | None, log: bool, is_angle: bool
) -> ScalarMappable:
    """`is_angle` says that the model has one, so that rotation numbers lie on a circle."""
    values = values[np.isfinite(values) & (values > 0 if log else True)]
    low, high = (float(values.min()), float(values.max())) if values.size else (1.0, 1.0)
    is_exponent = name in EXPONENTS and not log
    is_cyclic = name == ROTATION and is_angle and high - low > 0.5 and not (limits or log)
    if limits is not None:
        low, high = canvas.checked_limits(limits, log)
    elif is_exponent:
        low = float(np.percentile(values, _LOW_PERCENTILE)) if values.size else low
        low, high = (low if low < 0 else -abs(high) or -1), (high if high > 0 else abs(low) or 1)
    elif is_cyclic:
        low, high = 0, 1
    elif low == high:
        low, high = low - abs(low) / 2, high + (abs(high) / 2 or 1)
    is_centred = is_exponent and low < 0 < high
    norm = TwoSlopeNorm(0, low, high) if is_centred else (LogNorm if log else Normalize)(low, high)
    if cmap:
        return ScalarMappable(norm, fields.choice(cmap, "cmap", list(matplotlib.colormaps)))
    if palette.is_grey():
        return ScalarMappable(norm, _GREYS)
    # Many hues show the plateaus of locked rotation, which a smooth ramp hides.
    fitting = "RdBu_r" if is_centred else "twilight" if is_cyclic else "turbo" if name == ROTATION else None
    return ScalarMappable(norm, fitting or styles.preferred("image.cmap", "viridis"))


def add_colour_bar(
    axes: Sequence[Axes], scale: ScalarMappable, values: Floats, name: str, label: str
) -> None:
    low, high = scale.get_clim()
    below, above = (values < low).any(), (values > high).any()
    extend = "both" if below and above else "min" if below else "max" if above else "neither"
    bar = canvas.figure_of(axes[0]).colorbar(scale, ax=list(axes), extend=extend, pad=0.02, aspect=28)
    labels.put(bar.ax, "y", canvas.upright(axes[0], label))
    if isinstance(scale.norm, TwoSlopeNorm):  # each half has its own scale, and so needs its own ticks
        ticks = np.union1d(MaxNLocator(4).tick_values(low, 0), MaxNLocator(4).tick_values(0, high))
        bar.set_ticks(ticks[(low <= ticks) & (ticks <= high)].tolist())
    elif name == ROTATION and not isinstance(scale.norm, LogNorm) and len(found := _fractions(low, high)) > 2:
        bar.set_ticks([float(fraction) for fraction in found], labels=[str(fraction) for fraction in found])


def _fractions(low: float, high: float) -> list[Fraction]:
    """The simplest fractions in a range that keep clear of each other: the widest tongues have them."""
    found: list[Fraction] = []
    slack = 1e-6 * (high - low)  # rotation numbers are stored in single precision
    for denominator in range(1, _LARGEST_DENOMINATOR + 1):
        for numerator in range(denominator + 1):
            fraction = Fraction(numerator, denominator)
            if low - slack <= fraction <= high + slack and all(
                abs(fraction - other) > _FRACTION_GAP * (high - low) for other in found
            ):
                found.append(fraction)
    return sorted(found)
