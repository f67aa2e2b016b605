"""Harvest rules: the next stock, from the stock x before growth and f after it."""

from sweep.model.catalogue.entries import Entry


def _near(stock: str, factor: float) -> str:
    """A start beside `stock`; never 0, which would show extinction where there is none."""
    return f"{factor}*({stock}) if {stock} > 0 else 0.2713"


_BELOW, _ABOVE = 0.999987, 1.000013
_SHARE = "0 <= q <= 1"
_Q, _H = {"q": "harvest share $q$"}, {"H": "catch $H$"}
_T, _B = {"T": "threshold $T$"}, {"B": "threshold $B$"}

RULES = {
    "none": Entry("No harvest", "f"),
    "proportional": Entry(
        "Take a share q",
        "(1 - q)*f",
        (_SHARE,),
        labels=_Q,
    ),
    "constant_catch": Entry(
        "Take H",
        "f - H",
        ("H >= 0",),
        labels=_H,
    ),
    "threshold": Entry(
        "Take everything above T",
        "min(f, T)",
        ("T >= 0",),
        (_near("T", _BELOW),),
        labels=_T,
        source="Hilker and Liz (2020)",
    ),
    "proportional_threshold": Entry(
        "Take a share q of what is above T",
        "f - q*(f - T) if f > T else f",
        (_SHARE, "T >= 0"),
        (_near("T", _BELOW), _near("T", _ABOVE)),
        labels=_Q | _T,
        source="Hilker and Liz (2019)",
    ),
    "threshold_constant_catch": Entry(
        "Take H when the stock has grown to T",
        "f - H if f >= T else f",
        ("H >= 0", "T >= 0"),
        (_near("T", _BELOW), _near("T - H", _ABOVE)),
        labels=_H | _T,
        source="Lois-Prados and Hilker (2022)",
    ),
    "precautionary_constant_catch": Entry(
        "Take H, but leave at least T",
        "max(min(f, T), f - H)",
        ("H >= 0", "T >= 0"),
        (_near("T", _BELOW), _near("T + H", _ABOVE)),
        labels=_H | _T,
    ),
    "conditional_constant_catch": Entry(
        "Take H when the stock before growth is B or more",
        "f - H if x >= B else f",
        ("H >= 0", "B >= 0"),
        (_near("B", _BELOW), _near("B", _ABOVE)),
        labels=_H | _B,
    ),
    "on_off": Entry(
        "Fish with effort qE when the stock before growth is above B",
        "f - qE*x if x > B else f",
        ("qE >= 0", "B >= 0"),
        (_near("B", _BELOW), _near("B", _ABOVE)),
        labels={"qE": "fishing effort $qE$"} | _B,
        source="Bischi, Lamantia and Tramontana (2014)",
    ),
    "hockey_stick": Entry(
        "Take a share that rises from 0 at T_low to q at T_high",
        "ramp = 0 if f <= T_low else 1 if f >= T_high else (f - T_low)/(T_high - T_low); f*(1 - q*ramp)",
        (_SHARE, "T_low >= 0", "T_high >= T_low"),
        (_near("T_low", _BELOW), _near("(1 - q)*T_high", _ABOVE)),
        labels={
            "q": "largest harvest share $q$",
            "T_low": r"lower threshold $T_\mathrm{low}$",
            "T_high": r"upper threshold $T_\mathrm{high}$",
        },
    ),
}

# Where the growth map has an inverse, these replace the rule's starts by the two sides of the jump itself.
PAIRED_STARTS = {
    ("beverton_holt", "threshold_constant_catch"): tuple(
        f"{factor}*T/(r - T) if 0 < T < r else 0.2713" for factor in (_BELOW, _ABOVE)
    ),
}
