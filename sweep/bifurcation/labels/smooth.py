"""Label a fold, flip or Neimark-Sacker curve.

1. Put a row wherever a further multiplier meets the unit circle, or the angle is a strong resonance.
2. Put one wherever the leading coefficient of the normal form is 0.
3. The curve is observable where no other multiplier is outside the circle, and the sign of the coefficient
   gives the subtype.
"""

from collections.abc import Callable
from typing import TypeAlias

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.curve import Curve
from sweep.bifurcation.events import Exchange, Flip, Fold, NeimarkSacker, Smooth
from sweep.bifurcation.labels.normal_forms import NormalForm
from sweep.bifurcation.labels.rows import (
    SIGNLESS,
    Rows,
    Test,
    blank,
    border_ends,
    complex_test,
    is_zero_all_along,
    real_test,
    remembered,
    with_zeros,
)
from sweep.bifurcation.piecewise import PiecewiseMap

# The name of the point at which a further multiplier is 1, is -1, or a further pair is on the circle.
_MEETINGS = {
    "fold": ("1:1", "fold_flip", "fold_neimark_sacker"),
    "flip": ("fold_flip", "1:2", "flip_neimark_sacker"),
    "neimark_sacker": ("fold_neimark_sacker", "flip_neimark_sacker", "double_neimark_sacker"),
}
_COSINES = {"1:1": 1, "1:2": -1, "1:3": -0.5, "1:4": 0}
_SHRUNK = 3e-3  # in coordinates; such a cycle is within about 1e-4 of the plane from its end

_Spectrum: TypeAlias = Callable[[Floats], tuple[Array, Array]]  # as `Smooth.spectrum`


def smooth_rows(curve: Curve, event: Smooth, piecewise: PiecewiseMap) -> Rows:
    spectrum = remembered(event.spectrum)
    names, tests, is_generic = border_ends(curve, piecewise), _multiplier_tests(event, spectrum), True
    for name, test in tests:
        if is_zero_all_along(values := test(curve.points)):  # by symmetry; no normal form here applies
            is_generic = False
        else:
            names[[end for end in (0, -1) if abs(values[0, end]) < SIGNLESS]] = name
    curve, names = with_zeros(curve, names, tests)
    subtypes = blank(len(names))
    if isinstance(event, Fold):
        curve, names, subtypes = _folds(curve, event, names, is_generic)
    elif is_generic and isinstance(event, Flip | NeimarkSacker):
        curve, names, subtypes = _criticalities(curve, event, names, spectrum)
    # Where a cycle shrinks away, every test function tends to 0. The point belongs to the shorter cycle.
    names[(event.shrinkage(curve.points) < _SHRUNK) & (names != "border")] = ""
    return Rows(
        curve, np.asarray((abs(spectrum(curve.points)[1]) < 1 + SIGNLESS).all(axis=1)), subtypes, names
    )


def _multiplier_tests(event: Smooth, spectrum: _Spectrum) -> list[tuple[str, Test]]:
    def resonance(cosine: float) -> Test:
        return lambda points: spectrum(points)[0].real.mean(axis=1)[None] - cosine

    meetings: list[Test] = [
        lambda points: real_test(spectrum(points)[1], 1),
        lambda points: real_test(spectrum(points)[1], -1),
        lambda points: complex_test(spectrum(points)[1]),
    ]
    tests = list(zip(_MEETINGS[event.kind], meetings, strict=True))
    if isinstance(event, NeimarkSacker):
        tests += [(name, resonance(cosine)) for name, cosine in _COSINES.items()]
    return tests


def _folds(curve: Curve, event: Fold, names: Array, is_generic: bool) -> tuple[Curve, Array, Array]:
    """An ordinary fold has no subtype. Where the cycle lives on, the quadratic term decides."""
    quadratic = remembered(lambda points: NormalForm(event, points).quadratic())
    lives_on = isinstance(event, Exchange) or set(event.block) <= set(event.absent)
    subtype = "transcritical" if lives_on else ""
    if lives_on and is_zero_all_along(quadratic(curve.points)):
        subtype = (
            "degenerate" if is_zero_all_along(NormalForm(event, curve.points).cubic(1)[None]) else "pitchfork"
        )
    elif is_generic:
        curve, names = with_zeros(curve, names, [("degenerate" if lives_on else "cusp", quadratic)])
    return curve, names, np.full(len(names), subtype, object)


def _criticalities(
    curve: Curve, event: Flip | NeimarkSacker, names: Array, spectrum: _Spectrum
) -> tuple[Curve, Array, Array]:
    @remembered
    def coefficient(points: Floats) -> Floats:
        form = NormalForm(event, points)
        return (
            form.cubic(-1) if isinstance(event, Flip) else form.neimark_sacker(spectrum(points)[0][:, 0])
        )[None]

    if is_zero_all_along(coefficient(curve.points)):  # as on a linear branch
        return curve, names, np.full(len(names), "degenerate", object)
    curve, names = with_zeros(curve, names, [("degenerate", coefficient)])
    (values,) = coefficient(curve.points)
    subtypes = np.select([values > 0, values < 0], ["supercritical", "subcritical"], "").astype(object)
    return curve, names, np.where((names == "") | (names == "border"), subtypes, "")
