"""The fishery x' = r x (1 - x) - qE x in continuous time, which is closed while x <= B, as exact maps.

Open or closed, it is x' = a x - r x^2, which in a time t takes x to x exp(a t)/(1 + r x g), where
g = (exp(a t) - 1)/a. Meanwhile the integral of x is log(1 + r x g)/r. A step lasts dt, and its yield is the
catch per unit time.
"""

from sweep.model.catalogue.entries import MapEntry


def _g(a: str, t: str) -> str:
    """Written so that it keeps its digits as a passes through 0, at qE = r."""
    return f"({t} if {a} == 0 else expm1({a}*{t})/{a})"


_WHOLE_STEP = (
    f"a = r - qE; v = r*{_g('a', 'dt')}*x; fished = x*exp(a*dt)/(1 + v); "
    f"rested = x*exp(r*dt)/(1 + r*{_g('r', 'dt')}*x); "
)
# The flow may meet B, when g reaches u. For the time t that is left it goes on from B at the rate b, unless
# both sides push it back: then it slides, and the fleet takes just the growth. A rest on B counts as such.
_MEETS = "(x > B and not end > B and 0 < B and a < r*B or not x > B and end > B and B < 1)"
_SWITCHED_STEP = (
    f"{_WHOLE_STEP}end = fished if x > B else rested; "
    f"u = (B - x)/x*(1/(a - r*B) if x > B else 1/(r - r*B)) if {_MEETS} else 0; "
    f"t = dt - ((u if a == 0 else log1p(a*u)/a) if x > B else log1p(r*u)/r); "
    f"b = a if B < 1 else r; w = r*B*{_g('b', 't')}; slides = a <= r*(B + 1e-15) and B <= 1; "
)
_FISHERY_STARTS = {"x": ("0.2013", "0.9013")}
_FISHERY_DOMAIN = ("r > 0", "qE >= 0", "B >= 0", "dt > 0", "r*dt <= 300")
_FISHERY_LABELS = {
    "r": "growth rate $r$",
    "qE": "fishing effort $qE$",
    "B": "threshold $B$",
    "dt": r"interval $\Delta t$",
}
_FISHERY_SOURCE = "Bischi, Lamantia and Tramontana (2014)"

FISHERIES = {
    "on_off_hybrid": MapEntry(
        "Logistic growth in continuous time, fished for the next dt if the stock is above B",
        {"x": f"{_WHOLE_STEP}fished if x > B else rested"},
        _FISHERY_STARTS,
        _FISHERY_DOMAIN,
        {"dt": 1},
        extinction=True,
        yield_formula=f"{_WHOLE_STEP}qE/(r*dt)*log1p(v) if x > B else 0",
        labels=_FISHERY_LABELS,
        source=_FISHERY_SOURCE,
    ),
    "on_off_sliding": MapEntry(
        "Logistic growth in continuous time, fished whenever the stock is above B, and seen every dt",
        {"x": f"{_SWITCHED_STEP}(B if slides else B*exp(b*t)/(1 + w)) if {_MEETS} else end"},
        _FISHERY_STARTS,
        _FISHERY_DOMAIN,
        {"dt": 1},
        extinction=True,
        yield_formula=(
            f"{_SWITCHED_STEP}meets = {_MEETS}; z = r*x*u if meets else v; "
            f"before = qE/r*log1p(z) if x > B else 0; "
            f"after = r*B*(1 - B)*t if slides else qE/r*log1p(w) if B < 1 else 0; "
            "(before + after if meets else before)/dt"
        ),
        labels=_FISHERY_LABELS,
        source=_FISHERY_SOURCE,
    ),
}
