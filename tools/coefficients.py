"""Write kernels/number/coefficients.h: `python tools/coefficients.py`.

Each polynomial interpolates its function at Chebyshev nodes, which is within a bit or two of the minimax fit.
Its range is a little wider than the reduced argument's, which rounding may push past the exact bound.
"""

from collections.abc import Callable
from pathlib import Path

import mpmath as mp

HEADER = Path(__file__).parents[1] / "kernels" / "number" / "coefficients.h"
PER_LINE = 4


def fit(function: Callable[[mp.mpf], mp.mpf], low: mp.mpf, high: mp.mpf, terms: int) -> list[float]:
    nodes = [(high + low + (high - low) * mp.cospi((k + mp.mpf(0.5)) / terms)) / 2 for k in range(terms)]
    powers = mp.matrix([[x**power for power in range(terms)] for x in nodes])
    return [float(coefficient) for coefficient in mp.lu_solve(powers, [function(x) for x in nodes])]


def fit_in_square(function: Callable[[mp.mpf], mp.mpf], bound: mp.mpf, terms: int) -> list[float]:
    """An even function on |x| <= bound, as a polynomial in x²."""
    return fit(lambda square: function(mp.sqrt(square)), 0, bound**2, terms)


def scaled_erfc(t: mp.mpf) -> mp.mpf:
    x = 3 * (1 + t) / (1 - t)
    return mp.erfc(x) * mp.exp(x**2)


def polynomials() -> dict[str, tuple[str, list[float]]]:
    half_ln2, eighth_turn = mp.log(2) / 2 * 1.0001, mp.pi / 4 * 1.04
    expm1 = fit(lambda x: (mp.expm1(x) - x) / x**2, -half_ln2, half_ln2, 10)
    return {
        "EXPM1_EVEN": ("The even terms of (expm1 x - x)/x², in x², for |x| <= ln(2)/2.", expm1[::2]),
        "EXPM1_ODD": ("Its odd terms, divided by x.", expm1[1::2]),
        "ATANH_SERIES": (
            "2·(atanh x - x)/x³, in x², for |x| <= 3 - 2√2.",
            fit_in_square(lambda x: 2 * (mp.atanh(x) - x) / x**3, (3 - mp.sqrt(8)) * mp.sqrt(1.001), 8),
        ),
        "SIN_SERIES": (
            "(sin x - x)/x³, in x², for |x| <= π/4.",
            fit_in_square(lambda x: (mp.sin(x) - x) / x**3, eighth_turn, 7),
        ),
        "COS_SERIES": (
            "cos x, in x², for |x| <= π/4.",
            [1.0, -0.5, *fit_in_square(lambda x: (mp.cos(x) - 1 + x**2 / 2) / x**4, eighth_turn, 6)],
        ),
        "ATAN_SERIES": (
            "(atan x - x)/x³, in x², for |x| <= 1/2.",
            fit_in_square(lambda x: (mp.atan(x) - x) / x**3, mp.mpf(0.5001), 13),
        ),
        "ERF_SERIES": (
            "(erf x - x)/x, in x², for |x| <= 1.",
            fit_in_square(lambda x: mp.erf(x) / x - 1, mp.mpf(1), 13),
        ),
        "ERFC_SERIES": (
            "exp(x²)·erfc x, in (x - 3)/(x + 3), for 1 <= x <= 6.",
            fit(scaled_erfc, mp.mpf(-0.5), mp.mpf(1) / 3, 16),
        ),
    }


def header() -> str:
    lines = [
        "// The polynomials of functions.h, lowest power first. Written by tools/coefficients.py.",
        "#pragma once",
        "// clang-format off",
    ]
    with mp.workprec(200):
        for name, (meaning, values) in polynomials().items():
            rows = (", ".join(map(repr, values[i : i + PER_LINE])) for i in range(0, len(values), PER_LINE))
            lines += ["", f"// {meaning}", f"#define {name} \\", "    " + ", \\\n    ".join(rows)]
    return "\n".join(lines) + "\n"


if __name__ == "__main__":
    HEADER.write_text(header(), encoding="utf-8")
