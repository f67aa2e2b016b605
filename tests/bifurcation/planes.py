"""Parameter planes, and ways to read their curves."""

from collections import Counter
from functools import cache

import numpy as np

import sweep


def span(start, stop, log=False):
    return {"start": start, "stop": stop, "num": 9, "log": log}


def harvested(growth, rule, **parameters):
    return sweep.Job(model={"growth": growth, "rule": rule}, parameters=parameters)


def named(name, **parameters):
    return sweep.Job(model={"map": name}, parameters=parameters)


def typed(formula, start=0.3, **parameters):
    return sweep.Job(model={"map": formula}, parameters=parameters, initial={"x": start})


def several(formulas, start=0.3, **parameters):
    return sweep.Job(model={"map": formulas}, parameters=parameters, initial=dict.fromkeys(formulas, start))


def normal_form(**parameters):
    return several({"x": "(tL if x < 0 else tR)*x + y + 1", "y": "-0.1*x"}, **parameters)


PAPERS = {
    "constant catch": harvested(
        "beverton_holt", "threshold_constant_catch", r=3, H=span(0, 2.2), T=span(0, 2.2)
    ),
    "proportional": harvested("ricker", "proportional_threshold", r=2.6, T=span(0, 2), q=span(0, 1)),
    "on-off": harvested("schaefer", "on_off", r=0.8, B=span(0, 1), qE=span(0, 1.8)),
}


@cache
def paper_curves(name):
    return sweep.curves(PAPERS[name], 5 if name == "on-off" else 4)


def select(table, kind, word=None):
    return table[(table.kind == kind) & ((table.word == word) | (word is None))]


def curve_on(table, equation, tolerance=1e-8):
    """The one curve of the table on which the equation, a function of its rows, holds everywhere."""
    (curve,) = [rows for _, rows in table.groupby("curve") if abs(equation(rows)).max() < tolerance]
    return curve


def crossings(table, **line):
    """Where the straight segments between the rows cross a line, as sorted values of the other axis."""
    ((name, value),) = line.items()
    (other,) = set(table.columns[-2:]) - {name}
    y, x = table[name].to_numpy() - value, table[other].to_numpy()
    at = np.flatnonzero(((y[:-1] < 0) != (y[1:] < 0)) & (np.diff(table.curve) == 0))
    return np.sort(x[at] + (x[at + 1] - x[at]) * y[at] / (y[at] - y[at + 1]))


def ends(table):
    return np.vstack([rows.iloc[[0, -1], -2:] for _, rows in table.groupby("curve")])


def extent(rows, name):
    return rows[name].min(), rows[name].max()


def census_changes(job, max_period, name, values):
    """The intervals between the values in which a cycle appears, or changes its word or its stability."""
    table = sweep.cycles(job.replace(**{name: values}), max_period)
    census = [Counter() for _ in values]
    for place, word, multiplier in zip(
        np.searchsorted(values, table[name]), table.word, table.multiplier, strict=True
    ):
        census[place][word, np.sign(multiplier) * (abs(multiplier) > 1)] += 1
    return {place for place in range(1, len(values)) if census[place - 1] != census[place]}


def special_points(table):
    """The name and the place of each point of codimension two, in order."""
    rows = table[table.point != ""]
    return sorted(zip(rows.point, map(tuple, rows.iloc[:, -2:].to_numpy()), strict=True))
