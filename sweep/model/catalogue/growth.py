"""Growth maps of one stock."""

from sweep.model.catalogue.entries import Entry

# Written so that the division involves parameters only, and leaves the inner loop.
_RICKER = "x*exp(r/K*(K - x))"
_RICKER_DOMAIN = ("r >= 0", "K > 0")
_RICKER_STARTS = ("0.0713*K", "1.0013*K/max(r, 1.3)", "0.9371*K")
RICKER_LABELS = {"r": "growth rate $r$", "K": "carrying capacity $K$"}

GROWTH = {
    "beverton_holt": Entry(
        "Compensatory growth",
        "r*x/(1 + x)",
        ("r >= 0",),
        ("0.0713", "1.013*max(r, 1)"),
        labels={"r": "growth factor $r$"},
        source="Beverton and Holt (1957)",
    ),
    "ricker": Entry(
        "Overcompensatory growth",
        _RICKER,
        _RICKER_DOMAIN,
        _RICKER_STARTS,
        {"K": 1},
        labels=RICKER_LABELS,
        source="Ricker (1954)",
    ),
    "quadratic": Entry(
        "The logistic map, with its equilibrium at 1",
        "x*(r - (r - 1)*x)",
        ("r >= 0",),
        ("0.0713", "0.5013*max(r, 2.1)/(max(r, 2.1) - 1)", "0.9371"),
        ceiling="0.9913*r/(r - 1) if r > 1 else 0.9913",
        labels={"r": "growth factor $r$"},
        source="May (1976)",
    ),
    "hassell": Entry(
        "From contest to scramble competition as m rises",
        "x*((1 + b)/(1 + b*x))^m",
        ("b >= 0", "m >= 0"),
        ("0.0713", "1.0013/max(b*(m - 1), 1.3)", "0.9371"),
        labels={"b": "crowding $b$", "m": "competition exponent $m$"},
        source="Hassell (1975)",
    ),
    "maynard_smith": Entry(
        "Density dependence that sets in more abruptly as m rises",
        "a*x/(1 + (a - 1)*x^m)",
        ("a >= 1", "m > 0"),
        ("0.0713", "0.5713", "0.9371"),
        labels={"a": "growth factor $a$", "m": "abruptness $m$"},
        source="Maynard Smith and Slatkin (1973)",
    ),
    "ricker_clark": Entry(
        "Ricker growth with adult survival alpha",
        f"alpha*x + (1 - alpha)*{_RICKER}",
        (*_RICKER_DOMAIN, "0 <= alpha <= 1"),
        (*_RICKER_STARTS, "1.713*K"),
        {"K": 1},
        labels=RICKER_LABELS | {"alpha": r"adult survival $\alpha$"},
        source="Clark (1976)",
    ),
    "ricker_schreiber": Entry(
        "Ricker growth with a mate-finding Allee effect",
        f"s*x/(1 + s*x)*{_RICKER}",
        (*_RICKER_DOMAIN, "s >= 0"),
        ("0.00137*K", "1.713*K/max(r, 2.1)", "0.7371*K"),
        {"K": 1},
        labels=RICKER_LABELS | {"s": "mate-finding efficiency $s$"},
        source="Schreiber (2003)",
    ),
    "schaefer": Entry(
        "Logistic surplus production",
        "x + r*x*(1 - x)",
        ("r >= 0",),
        ("0.1013", "0.3071", "0.5713"),
        ceiling="0.9913*(1 + 1/r) if r > 0 else 1",
        labels={"r": "growth rate $r$"},
        source="Schaefer (1954)",
    ),
}
