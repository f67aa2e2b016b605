"""Whole maps: populations with species, stages, patches or a delay, and the classics of dynamics."""

from sweep.model.catalogue.entries import MapEntry
from sweep.model.catalogue.growth import RICKER_LABELS

_FISHED, _RESERVE = "fished*exp(r/K*(K - fished))", "reserve*exp(r/K*(K - reserve))"

POPULATIONS = {
    "beddington": MapEntry(
        "Nicholson and Bailey's host and parasitoid, with Ricker growth of the host",
        {"host": "host*exp(r/K*(K - host) - a*parasitoid)", "parasitoid": "c*host*(1 - exp(-a*parasitoid))"},
        {"host": ("0.5313*K",), "parasitoid": ("0.2137*c*K",)},
        ("r >= 0", "K > 0", "a >= 0", "c >= 0"),
        {"K": 1, "c": 1},
        extinction=True,
        harvested="host",
        labels=RICKER_LABELS | {"a": "searching efficiency $a$", "c": "parasitoids from a host $c$"},
        source="Beddington, Free and Lawton (1975)",
    ),
    "ricker_competition": MapEntry(
        "Two competitors with Ricker growth; y harms x by a, and x harms y by b",
        {"x": "x*exp(r*(1 - x - a*y))", "y": "y*exp(s*(1 - y - b*x))"},
        # Where each species can keep the other out, the one that starts ahead wins.
        {"x": ("0.0713", "0.9371"), "y": ("0.0917", "0.8713")},
        ("r >= 0", "s >= 0", "a >= 0", "b >= 0"),
        extinction=True,
        harvested="x",
        labels={
            "r": "growth rate $r$ of $x$",
            "s": "growth rate $s$ of $y$",
            "a": "effect $a$ of $y$ on $x$",
            "b": "effect $b$ of $x$ on $y$",
        },
        source="May (1974)",
    ),
    "lpa": MapEntry(
        "Larvae, pupae and adults of the flour beetle, which eat their own eggs and pupae",
        {
            "larvae": "b*adults*exp(-c_el*larvae - c_ea*adults)",
            "pupae": "(1 - mu_l)*larvae",
            "adults": "pupae*exp(-c_pa*adults) + (1 - mu_a)*adults",
        },
        {"larvae": ("250",), "pupae": ("5",), "adults": ("100",)},
        ("b >= 0", "c_el >= 0", "c_ea >= 0", "c_pa >= 0", "0 <= mu_l <= 1", "0 <= mu_a <= 1"),
        # As fitted to the control cultures. The experiment then set mu_a = 0.96, and varied c_pa.
        {"b": 6.598, "c_el": 0.01209, "c_ea": 0.01155, "c_pa": 0.0047, "mu_l": 0.2055, "mu_a": 0.007629},
        extinction=True,
        harvested="adults",
        labels={
            "b": "recruits from an adult $b$",
            "c_el": r"cannibalism of eggs by larvae $c_\mathrm{el}$",
            "c_ea": r"cannibalism of eggs by adults $c_\mathrm{ea}$",
            "c_pa": r"cannibalism of pupae by adults $c_\mathrm{pa}$",
            "mu_l": r"larval mortality $\mu_\mathrm{l}$",
            "mu_a": r"adult mortality $\mu_\mathrm{a}$",
        },
        source="Costantino, Desharnais, Cushing and Dennis (1997)",
    ),
    "juvenile_adult": MapEntry(
        "Juveniles, of which a share g matures in a step, and adults, whose fecundity falls with crowding",
        {
            "juveniles": "s_j*(1 - g)*juveniles + b*adults*exp(-juveniles - adults)",
            "adults": "s_j*g*juveniles + s_a*adults",
        },
        {"juveniles": ("0.0713", "1.713"), "adults": ("0.5713",)},
        ("b >= 0", "0 <= g <= 1", "0 <= s_j <= 1", "0 <= s_a <= 1"),
        {"g": 1},
        extinction=True,
        harvested="adults",
        labels={
            "b": "fecundity $b$",
            "g": "maturing share $g$",
            "s_j": r"juvenile survival $s_\mathrm{j}$",
            "s_a": r"adult survival $s_\mathrm{a}$",
        },
        source="Neubert and Caswell (2000)",
    ),
    "reserve": MapEntry(
        "A fished patch and a reserve, with Ricker growth, after which a share d changes patch",
        {
            "fished": f"(1 - d)*({_FISHED}) + d*({_RESERVE})",
            "reserve": f"(1 - d)*({_RESERVE}) + d*({_FISHED})",
        },
        # Nearly in step, and out of step: each may have its own attractor.
        {"fished": ("0.3137*K", "1.713*K"), "reserve": ("0.3713*K",)},
        ("r >= 0", "K > 0", "0 <= d <= 1"),
        {"K": 1},
        extinction=True,
        harvested="fished",
        labels=RICKER_LABELS | {"d": "dispersing share $d$"},
        source="Hastings (1993), with Ricker growth",
    ),
    "clark_delay": MapEntry(
        "Adults with survival alpha, joined by the Ricker recruits of the stock two steps earlier",
        {"x": "alpha*x + (1 - alpha)*x[-2]*exp(r/K*(K - x[-2]))"},
        {"x": ("0.0713*K", "0.9371*K")},
        ("r >= 0", "K > 0", "0 <= alpha <= 1"),
        {"K": 1},
        extinction=True,
        labels=RICKER_LABELS | {"alpha": r"adult survival $\alpha$"},
        source="Clark (1976)",
    ),
}

CLASSICS = {
    "logistic": MapEntry(
        "The logistic map",
        {"x": "r*x*(1 - x)"},
        {"x": ("0.2",)},
        ("r >= 0",),
        extinction=True,
        labels={"r": "growth factor $r$"},
        source="May (1976)",
    ),
    "henon": MapEntry(
        "Hénon's map",
        {"x": "1 - a*x^2 + y", "y": "b*x"},
        {"x": ("0",), "y": ("0",)},
        labels={"a": "$a$", "b": "$b$"},
        source="Hénon (1976)",
    ),
    "lozi": MapEntry(
        "Lozi's map: Hénon's, with a corner for its parabola",
        {"x": "1 - a*abs(x) + y", "y": "b*x"},
        {"x": ("0.0137",), "y": ("0.0171",)},
        labels={"a": "$a$", "b": "$b$"},
        source="Lozi (1978)",
    ),
    "skew_tent": MapEntry(
        "The border-collision normal form, with slope a on the left and b on the right",
        {"x": "mu + a*x if x <= 0 else mu + b*x"},
        {"x": ("-0.00137", "0.00137")},
        defaults={"mu": 1},
        labels={"a": "left slope $a$", "b": "right slope $b$", "mu": r"offset $\mu$"},
        source="Nusse and Yorke (1995)",
    ),
    "circle": MapEntry(
        "Arnold's circle map",
        {"x": "mod(x + omega - K/(2*pi)*sin(2*pi*x), 1)"},
        {"x": ("0.1371", "0.8713")},
        labels={"omega": r"bare rotation $\Omega$", "K": "coupling $K$"},
        source="Arnold (1965)",
    ),
}
