"""The named models, as data in the users' formula language."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Entry:
    """A growth map or a harvest rule.

    Default starts lie near turning points and thresholds, whose orbits lead to the attractors. They are off
    by an odd factor, because round values land exactly on repelling points.
    """

    summary: str
    formula: str
    domain: tuple[str, ...] = ()
    starts: tuple[str, ...] = ()
    defaults: Mapping[str, float] = field(default_factory=dict)
    ceiling: str | None = None  # a stock above this dies at once, so a rule's starts stay below it


@dataclass(frozen=True)
class MapEntry:
    """A whole map."""

    summary: str
    formulas: Mapping[str, str]
    starts: Mapping[str, tuple[str, ...]]
    domain: tuple[str, ...] = ()
    defaults: Mapping[str, float] = field(default_factory=dict)
    extinction: bool = False
    yield_formula: str | None = None


# Written so that the division involves parameters only, and leaves the inner loop.
_RICKER = "x*exp(r/K*(K - x))"
_RICKER_DOMAIN = ("r >= 0", "K > 0")
_RICKER_STARTS = ("0.0713*K", "1.0013*K/max(r, 1.3)", "0.9371*K")

GROWTH = {
    "beverton_holt": Entry("Compensatory growth", "r*x/(1 + x)", ("r >= 0",), ("0.0713", "1.013*max(r, 1)")),
    "ricker": Entry("Overcompensatory growth", _RICKER, _RICKER_DOMAIN, _RICKER_STARTS, {"K": 1}),
    "quadratic": Entry(
        "The logistic map, with its equilibrium at 1",
        "x*(r - (r - 1)*x)",
        ("r >= 0",),
        ("0.0713", "0.5013*max(r, 2.1)/(max(r, 2.1) - 1)", "0.9371"),
        ceiling="0.9913*r/(r - 1) if r > 1 else 0.9913",
    ),
    "hassell": Entry(
        "From contest to scramble competition as m rises",
        "x*((1 + b)/(1 + b*x))^m",
        ("b >= 0", "m >= 0"),
        ("0.0713", "1.0013/max(b*(m - 1), 1.3)", "0.9371"),
    ),
    "maynard_smith": Entry(
        "Density dependence that sets in more abruptly as m rises",
        "a*x/(1 + (a - 1)*x^m)",
        ("a >= 1", "m > 0"),
        ("0.0713", "0.5713", "0.9371"),
    ),
    "ricker_clark": Entry(
        "Ricker growth with adult survival alpha",
        f"alpha*x + (1 - alpha)*{_RICKER}",
        (*_RICKER_DOMAIN, "0 <= alpha <= 1"),
        (*_RICKER_STARTS, "1.713*K"),
        {"K": 1},
    ),
    "ricker_schreiber": Entry(
        "Ricker growth with a mate-finding Allee effect",
        f"s*x/(1 + s*x)*{_RICKER}",
        (*_RICKER_DOMAIN, "s >= 0"),
        ("0.00137*K", "1.713*K/max(r, 2.1)", "0.7371*K"),
        {"K": 1},
    ),
    "schaefer": Entry(
        "Logistic surplus production",
        "x + r*x*(1 - x)",
        ("r >= 0",),
        ("0.1013", "0.3071", "0.5713"),
        ceiling="0.9913*(1 + 1/r) if r > 0 else 1",
    ),
}


def _near(stock: str, factor: float) -> str:
    """A start beside `stock`; never 0, which would show extinction where there is none."""
    return f"{factor}*({stock}) if {stock} > 0 else 0.2713"


_BELOW, _ABOVE = 0.999987, 1.000013
_SHARE = "0 <= q <= 1"

RULES = {
    "none": Entry("No harvest", "f"),
    "proportional": Entry("Take a share q", "(1 - q)*f", (_SHARE,)),
    "constant_catch": Entry("Take H", "f - H", ("H >= 0",)),
    "threshold": Entry("Take everything above T", "min(f, T)", ("T >= 0",), (_near("T", _BELOW),)),
    "proportional_threshold": Entry(
        "Take a share q of what is above T",
        "f - q*(f - T) if f > T else f",
        (_SHARE, "T >= 0"),
        (_near("T", _BELOW), _near("T", _ABOVE)),
    ),
    "threshold_constant_catch": Entry(
        "Take H when the stock has grown to T",
        "f - H if f >= T else f",
        ("H >= 0", "T >= 0"),
        (_near("T", _BELOW), _near("T - H", _ABOVE)),
    ),
    "precautionary_constant_catch": Entry(
        "Take H, but leave at least T",
        "max(min(f, T), f - H)",
        ("H >= 0", "T >= 0"),
        (_near("T", _BELOW), _near("T + H", _ABOVE)),
    ),
    "conditional_constant_catch": Entry(
        "Take H when the stock before growth is B or more",
        "f - H if x >= B else f",
        ("H >= 0", "B >= 0"),
        (_near("B", _BELOW), _near("B", _ABOVE)),
    ),
    "on_off": Entry(
        "Fish with effort qE when the stock before growth is above B",
        "f - qE*x if x > B else f",
        ("qE >= 0", "B >= 0"),
        (_near("B", _BELOW), _near("B", _ABOVE)),
    ),
    "hockey_stick": Entry(
        "Take a share that rises from 0 at T_low to q at T_high",
        "ramp = 0 if f <= T_low else 1 if f >= T_high else (f - T_low)/(T_high - T_low); f*(1 - q*ramp)",
        (_SHARE, "T_low >= 0", "T_high >= T_low"),
        (_near("T_low", _BELOW), _near("(1 - q)*T_high", _ABOVE)),
    ),
}

# Where the growth map has an inverse, these replace the rule's starts by the two sides of the jump itself.
PAIRED_STARTS = {
    ("beverton_holt", "threshold_constant_catch"): tuple(
        f"{factor}*T/(r - T) if 0 < T < r else 0.2713" for factor in (_BELOW, _ABOVE)
    ),
}

# The fishery x' = r x (1 - x) - qE x, which is closed while x <= B. Open or closed, it is x' = a x - r x^2,
# which in a time t takes x to x exp(a t)/(1 + r x g), where g = (exp(a t) - 1)/a. Meanwhile the integral of x
# is log(1 + r x g)/r. A step lasts dt, and its yield is the catch per unit time.


def _g(a: str, t: str) -> str:
    """Written so that it keeps its digits as a passes through 0, at qE = r."""
    return f"({t} if {a} == 0 else tanh({a}*{t}/2)*(exp({a}*{t}) + 1)/{a})"


def _log1p(v: str) -> str:
    """log(1 + v), with the rounding of the sum put back."""
    return f"(log(1 + {v}) + ({v} - ((1 + {v}) - 1))/(1 + {v}))"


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
    f"t = dt - ((u if a == 0 else {_log1p('a*u')}/a) if x > B else {_log1p('r*u')}/r); "
    f"b = a if B < 1 else r; w = r*B*{_g('b', 't')}; slides = a <= r*(B + 1e-15) and B <= 1; "
)
_FISHERY_STARTS = {"x": ("0.2013", "0.9013")}
_FISHERY_DOMAIN = ("r > 0", "qE >= 0", "B >= 0", "dt > 0", "r*dt <= 300")

FISHERIES = {
    "on_off_hybrid": MapEntry(
        "Logistic growth in continuous time, fished for the next dt if the stock is above B",
        {"x": f"{_WHOLE_STEP}fished if x > B else rested"},
        _FISHERY_STARTS,
        _FISHERY_DOMAIN,
        {"dt": 1},
        extinction=True,
        yield_formula=f"{_WHOLE_STEP}qE/(r*dt)*{_log1p('v')} if x > B else 0",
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
            f"before = qE/r*{_log1p('z')} if x > B else 0; "
            f"after = r*B*(1 - B)*t if slides else qE/r*{_log1p('w')} if B < 1 else 0; "
            "(before + after if meets else before)/dt"
        ),
    ),
}

MAPS = {
    "logistic": MapEntry(
        "The logistic map", {"x": "r*x*(1 - x)"}, {"x": ("0.2",)}, ("r >= 0",), extinction=True
    ),
    "henon": MapEntry("Hénon's map", {"x": "1 - a*x^2 + y", "y": "b*x"}, {"x": ("0",), "y": ("0",)}),
    "skew_tent": MapEntry(
        "The border-collision normal form, with slope a on the left and b on the right",
        {"x": "mu + a*x if x <= 0 else mu + b*x"},
        {"x": ("-0.00137", "0.00137")},
        defaults={"mu": 1},
    ),
    "circle": MapEntry(
        "Arnold's circle map",
        {"x": "mod(x + omega - K/(2*pi)*sin(2*pi*x), 1)"},
        {"x": ("0.1371", "0.8713")},
    ),
    **FISHERIES,
}
