"""The catalogue and a classifier in plain Python, which share no code with the package."""

from math import exp, log

GROWTH = {
    "beverton_holt": lambda x, r, **_: r * x / (1 + x),
    "ricker": lambda x, r, K=1, **_: x * exp(r * (1 - x / K)),
    "quadratic": lambda x, r, **_: x * (r - (r - 1) * x),
    "hassell": lambda x, b, m, **_: x * ((1 + b) / (1 + b * x)) ** m,
    "maynard_smith": lambda x, a, m, **_: a * x / (1 + (a - 1) * x**m),
    "ricker_clark": lambda x, r, K, alpha, **_: alpha * x + (1 - alpha) * x * exp(r * (1 - x / K)),
    "ricker_schreiber": lambda x, r, K, s, **_: s * x / (1 + s * x) * x * exp(r * (1 - x / K)),
    "schaefer": lambda x, r, **_: x + r * x * (1 - x),
}
RULES = {
    "none": lambda x, f, **_: f,
    "proportional": lambda x, f, q, **_: (1 - q) * f,
    "constant_catch": lambda x, f, H, **_: f - H,
    "threshold": lambda x, f, T, **_: min(f, T),
    "proportional_threshold": lambda x, f, q, T, **_: f - q * max(f - T, 0),
    "threshold_constant_catch": lambda x, f, H, T, **_: f - H * (f >= T),
    "precautionary_constant_catch": lambda x, f, H, T, **_: max(min(f, T), f - H),
    "conditional_constant_catch": lambda x, f, H, B, **_: f - H * (x >= B),
    "on_off": lambda x, f, qE, B, **_: f - qE * x * (x > B),
    "hockey_stick": lambda x, f, q, T_low, T_high, **_: (
        f * (1 - q * min(max((f - T_low) / (T_high - T_low), 0), 1))
    ),
}
RANGES = {
    **{"r": (0.7, 3.6), "K": (0.7, 1.5), "a": (1.2, 6), "b": (0.5, 4), "m": (1, 7), "s": (0.5, 9)},
    **{"alpha": (0, 0.5), "q": (0, 0.9), "qE": (0, 1.2), "H": (0, 0.9), "T": (0.1, 2), "B": (0.1, 1.2)},
    **{"T_low": (0, 0.9), "T_high": (1, 2)},
}


def stepper(growth, rule, parameters):
    """x -> the next stock and the yield."""

    def step(x):
        f = max(GROWTH[growth](x, **parameters), 0)
        left = max(RULES[rule](x, f, **parameters), 0)
        return left, f - left

    return step


def classify(step, x):
    """The regime, and for a cycle its steps. None where so plain a method cannot be trusted."""
    for _ in range(6000):
        x, previous = step(x)[0], x
        if x == 0:
            return ("extinct", None) if previous < 20 else (None, None)
    path = [step(x)]
    for _ in range(1500):
        path.append(step(path[-1][0]))
    stocks = [stock for stock, _ in path]
    if min(stocks) < 1e-30:
        return None, None
    slopes = [abs(step(stock * (1 + 1e-8))[0] - step(stock)[0]) / (stock * 1e-8) for stock in stocks]
    exponent = sum(log(slope + 1e-300) for slope in slopes) / len(slopes)
    period = next((lag for lag, stock in enumerate(stocks, 1) if abs(stock - x) < 1e-9 * x), None)
    if period and period <= 1000 and exponent < -0.01:
        return "periodic", path[:period]
    return ("chaotic", None) if not period and exponent > 0.05 else (None, None)
