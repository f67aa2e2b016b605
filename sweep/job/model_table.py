"""The [model] table."""

import re
from collections.abc import Collection, Mapping
from dataclasses import replace
from itertools import count
from typing import Any

from sweep.errors import JobError, closest, suggestion
from sweep.formula import expression as ex
from sweep.formula.expression import Expr, origin_and_delay
from sweep.formula.functions import RESERVED
from sweep.formula.parser import Scope, parse, parse_condition
from sweep.formula.tokens import clean, is_name
from sweep.job import fields
from sweep.model import Model
from sweep.model.catalogue import GROWTH, MAPS, PAIRED_STARTS, RULES, Entry, MapEntry
from sweep.model.clocks import TIME, Calendar
from sweep.model.expansion import expanded, longest_delays

MAX_VARIABLES = 16
MAX_SEASON = 2**16  # the longest period that can be looked for
KEYS = ("growth", "rule", "map", "yield", "define", "extinction", "time", "season")

_CATALOGUES: dict[str, Mapping[str, object]] = {"growth": GROWTH, "rule": RULES, "map": MAPS}
_GROWN = ex.symbol("f")


def read_model(
    value: object, parameters: Collection[str] | None = None, extinct_when: str | None = None
) -> Model:
    """The names of the job's `parameters` tell what e, π and r(...) mean."""
    table = fields.table(value, "model", KEYS)
    if "map" in table and "growth" in table:
        raise JobError("model.map: give either map or growth, not both")
    if "map" not in table and "growth" not in table:
        raise JobError("model.growth: missing; give growth (with an optional rule), or map")
    formulas = _Formulas(table, parameters)
    typed = _whole_map(table, formulas) if "map" in table else _growth_and_rule(table, formulas)
    if extinct_when is not None:
        key = "noise.extinct_when"
        typed = replace(
            typed, extinct_when=parse_condition(fields.text(extinct_when, key), key, formulas.scope)
        )
    formulas.check_all_apply(typed)
    _check_delays(typed)
    model = expanded(typed, _calendar(table, typed))
    names = {*model.parameters, *model.reported}
    return replace(model, labels={name: label for name, label in model.labels.items() if name in names})


class _Formulas:
    """Reads the user's own formulas, which share the definitions, the time and the numbering of draws."""

    def __init__(self, table: dict[str, Any], parameters: Collection[str] | None) -> None:
        self._given = fields.table(table.get("define", {}), "model.define")
        self._graphs: dict[str, Expr] = {}
        self.texts: dict[str, str] = {}  # for people to read
        time = clean(fields.text(table["time"], "model.time")) if "time" in table else None
        self.scope = Scope(self._graphs, (), parameters, time, count())

    def define(self, variables: tuple[str, ...], also_taken: Collection[str] = ()) -> None:
        self.scope = replace(self.scope, variables=variables)
        taken = {*RESERVED, *variables, *also_taken}
        if (time := self.scope.time) is not None:
            if not is_name(time) or time in taken:
                raise JobError(
                    f'model.time: {fields.shown(time)} cannot name the step counter; try time = "n"'
                )
            if time in (self.scope.parameters or ()):
                raise JobError(
                    f"parameters.{time}: {time} is the step counter (model.time), and takes no value"
                )
            self._graphs[time] = TIME
        for name, text in self._given.items():
            key = fields.child("model.define", name)
            if not is_name(name) or name in taken or name == time:
                raise JobError(f"{key}: this name cannot be defined")
            self.texts[name] = clean(fields.text(text, key))
            self._graphs[name] = parse(text, key, self.scope)
            if any(name in graph.names for graph in self._graphs.values()):
                raise JobError(f"{key}: used before it is defined")

    def entry(self, value: object, key: str, catalogue: Mapping[str, Entry]) -> tuple[str, Entry, Expr]:
        """A growth map or a rule: its name, its entry and its graph."""
        text = clean(fields.text(value, key))
        if text in catalogue:
            return text, catalogue[text], parse(catalogue[text].formula, key)
        self.check_is_no_misspelt_name(text, key, catalogue, (*self.scope.variables, "f"))
        scope = self.scope
        if catalogue is RULES and scope.parameters is not None:
            scope = replace(scope, parameters=[*scope.parameters, "f"])
        return text, Entry("", text), parse(text, key, scope)

    def check_is_no_misspelt_name(
        self, text: str, key: str, catalogue: Mapping[str, object], variables: Collection[str]
    ) -> None:
        if text in variables or text in self._given:
            return
        as_name = text.replace("-", "_").replace(" ", "_")
        if is_name(text) or (is_name(as_name) and closest(as_name, catalogue)):
            for other, entries in _CATALOGUES.items():
                if as_name in entries and entries is not catalogue:
                    raise JobError(
                        f'{key}: {as_name!r} belongs under another key; write {other} = "{as_name}"'
                    )
            raise JobError(f"{key}: unknown name {fields.shown(text)}; {suggestion(as_name, catalogue)}")

    def check_all_apply(self, typed: Model) -> None:
        used = set(ex.walk(typed.expressions))
        for name, graph in self._graphs.items():
            key = "model.time" if graph is TIME and name == self.scope.time else f"model.define.{name}"
            if ex.symbol(name) in used:
                raise JobError(
                    f"{key}: a catalogue model's parameter cannot be defined by a formula; "
                    "type the model's own formula in place of its name"
                )
            is_index = key == "model.time" and any(longest_delays(typed).values())
            if graph not in used and not is_index:
                raise JobError(f"{key}: no formula uses it")


def _growth_and_rule(table: dict[str, Any], formulas: _Formulas) -> Model:
    if "yield" in table:
        raise JobError("model.yield: goes with map only; here the yield is f minus the next stock")
    formulas.define(("x",), also_taken=("f",))
    growth_name, growth, grow = formulas.entry(table["growth"], "model.growth", GROWTH)
    rule_name, rule, take = formulas.entry(table.get("rule", "none"), "model.rule", RULES)
    if "f" in grow.names:
        raise JobError("model.growth: f is the stock after growth, so only the rule can use it")
    if not _uses_state(grow, ("x",)):
        raise JobError("model.growth: the formula does not use the stock x")
    update, harvest, unfloored = _harvested(grow, take, "model.rule")
    rule_starts = PAIRED_STARTS.get((growth_name, rule_name), rule.starts)
    if growth.ceiling:
        rule_starts = tuple(f"min({start}, {growth.ceiling})" for start in rule_starts)
    return Model(
        name=growth_name if rule_name == "none" else f"{growth_name}, {rule_name}",
        formulas=formulas.texts | {"f": growth.formula, "x'": rule.formula},
        variables=("x",),
        updates=(update,),
        extinction=fields.flag(table.get("extinction", True), "model.extinction"),
        harvest=harvest,
        growth=grow,
        rule=take,
        unfloored=unfloored,
        domain=growth.domain + rule.domain,
        defaults={**growth.defaults, **rule.defaults},
        starts={"x": growth.starts + rule_starts} if growth.starts else {},
        labels={**growth.labels, **rule.labels},
    )


def _harvested(grow: Expr, take: Expr, key: str) -> tuple[Expr, Expr, tuple[Expr, ...]]:
    """The stock that a rule leaves, its yield, and the values that were floored on the way."""
    if "f" not in take.names:
        raise JobError(f"{key}: the formula does not use f, the stock after growth")
    grown = ex.floored(grow)
    if take is _GROWN:
        return grown, ex.ZERO, (grow,)
    left = ex.substitute(take, {_GROWN: grown})
    return ex.floored(left), grown - ex.floored(left), (grow, left)


def _whole_map(table: dict[str, Any], formulas: _Formulas) -> Model:
    given = table["map"]
    name = clean(given) if isinstance(given, str) else "map"
    if name in MAPS:
        entry = MAPS[name]
    elif isinstance(given, str):
        formulas.check_is_no_misspelt_name(name, "model.map", MAPS, ("x",))
        entry = MapEntry("", {"x": name}, {}, extinction=True)
    else:
        entry = MapEntry("", _formulas_by_variable(given), {}, extinction=True)
    variables = tuple(entry.formulas)
    formulas.define(variables, also_taken=("f",) if "rule" in table else ())
    scope = Scope(variables=variables) if name in MAPS else formulas.scope
    updates = tuple(
        parse(text, "model.map" if isinstance(given, str) else f"model.map.{variable}", scope)
        for variable, text in entry.formulas.items()
    )
    if not any(_uses_state(update, variables) for update in updates):
        raise JobError(f"model.map: the map does not use its state {', '.join(variables)}")
    model = Model(
        name=name,
        formulas=formulas.texts | {f"{variable}'": text for variable, text in entry.formulas.items()},
        variables=variables,
        updates=updates,
        extinction=fields.flag(table.get("extinction", entry.extinction), "model.extinction"),
        domain=entry.domain,
        defaults=entry.defaults,
        starts=entry.starts,
        labels=entry.labels,
    )
    for variable, (rule, key) in _rules_by_variable(table, name, entry).items():
        model = _with_rule(model, variable, key, *formulas.entry(rule, key, RULES))
    if (text := table.get("yield", entry.yield_formula)) is None:
        return model
    harvest = parse(
        fields.text(text, "model.yield"), "model.yield", formulas.scope if "yield" in table else scope
    )
    return replace(model, formulas={**model.formulas, "yield": clean(text)}, harvest=harvest)


def _rules_by_variable(table: dict[str, Any], name: str, entry: MapEntry) -> dict[str, tuple[object, str]]:
    """Each harvested variable's rule, and its key."""
    if "rule" not in table:
        return {}
    if entry.yield_formula or not entry.extinction:
        reason = "has a harvest of its own" if entry.yield_formula else "is no population"
        raise JobError(f"model.rule: {name} {reason}, so it takes no rule")
    if "f" in entry.formulas:
        raise JobError("model.map.f: in a rule, f is the stock after growth; rename the variable")
    given, (first, *others) = table["rule"], entry.formulas
    if isinstance(given, dict):
        rules = fields.table(given, "model.rule", entry.formulas)
        return {variable: (rule, f"model.rule.{variable}") for variable, rule in rules.items()}
    if others and not entry.harvested:
        example = f'rule = {{ {first} = "{clean(fields.text(given, "model.rule"))}" }}'
        raise JobError(f"model.rule: say which variable is harvested, as in {example}")
    return {entry.harvested or first: (given, "model.rule")}


def _with_rule(model: Model, variable: str, key: str, name: str, rule: Entry, take: Expr) -> Model:
    """Harvest a variable after the map's step. The yields of several variables add up."""
    text = rule.formula
    if name in RULES:
        for clash in sorted(take.names.intersection(model.variables) - {"x"}):
            raise JobError(f"{key}: {name} has a parameter {clash}, so no variable can have that name")
        take = ex.substitute(take, {ex.symbol("x"): ex.symbol(variable)})
        text = re.sub(r"\bx\b", variable, text)
    updates = dict(zip(model.variables, model.updates, strict=True))
    updates[variable], harvest, unfloored = _harvested(updates[variable], take, key)
    texts = {
        f"f of {variable}" if left == f"{variable}'" else left: right
        for left, right in model.formulas.items()
    }
    return replace(
        model,
        name=f"{model.name}, {name}",
        formulas=texts | {f"{variable}'": text},
        updates=tuple(updates.values()),
        harvest=(model.harvest or ex.ZERO) + harvest,
        unfloored=model.unfloored + unfloored,
        domain=model.domain + rule.domain,
        defaults={**model.defaults, **rule.defaults},
        labels={**rule.labels, **model.labels},
    )


def _formulas_by_variable(value: object) -> dict[str, str]:
    table = fields.table(value, "model.map")
    if not 1 <= len(table) <= MAX_VARIABLES:
        raise JobError(f"model.map: a map has 1 to {MAX_VARIABLES} variables, not {len(table)}")
    for variable in table:
        if not is_name(variable) or variable in RESERVED or variable.startswith("__"):
            raise JobError(f"{fields.child('model.map', variable)}: not a valid name for a variable")
    return {variable: clean(fields.text(text, f"model.map.{variable}")) for variable, text in table.items()}


def _uses_state(graph: Expr, variables: Collection[str]) -> bool:
    return any(origin_and_delay(name)[0] in variables for name in graph.names)


def _check_delays(typed: Model) -> None:
    delays = longest_delays(typed)
    if (total := len(delays) + sum(delays.values())) > MAX_VARIABLES:
        longest = " and ".join(ex.history_name(*pair) for pair in delays.items() if pair[1])
        raise JobError(
            f"model: each step of delay is one more variable, so with {longest} "
            f"the state has {total:,} variables; the limit is {MAX_VARIABLES}"
        )


def _calendar(table: dict[str, Any], typed: Model) -> Calendar:
    stated = fields.integer(table["season"], "model.season", 1, MAX_SEASON) if "season" in table else None
    if stated and not any(step is TIME or step.op == "seasonal" for step in ex.walk(typed.expressions)):
        raise JobError(
            'model.season: nothing changes with the season; name the step counter, as in time = "n"'
        )
    calendar = Calendar(typed.expressions, stated)
    if calendar.season > MAX_SEASON:
        raise JobError(
            f"model: the seasons repeat together only after {calendar.season:,} steps; "
            f"the limit is {MAX_SEASON:,}"
        )
    return calendar
