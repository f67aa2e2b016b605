"""The [model] table."""

from collections.abc import Mapping
from typing import Any

from sweep.errors import JobError, closest, suggestion
from sweep.formula import expression as ex
from sweep.formula.cancellation import without_cancellation
from sweep.formula.expression import Expr
from sweep.formula.parser import RESERVED, parse
from sweep.formula.tokens import clean, is_name
from sweep.job import fields
from sweep.model import Model
from sweep.model.catalogue import GROWTH, MAPS, PAIRED_STARTS, RULES, Entry, MapEntry

MAX_VARIABLES = 16


def read_model(value: object) -> Model:
    table = fields.table(value, "model", ("growth", "rule", "map", "yield", "define", "extinction"))
    if "map" in table and table.keys() & {"growth", "rule"}:
        raise JobError("model.map: give either map, or growth and rule, not both")
    if "map" not in table and "growth" not in table:
        raise JobError("model.growth: missing; give growth (with an optional rule), or map")
    return _whole_map(table) if "map" in table else _growth_and_rule(table)


def _growth_and_rule(table: dict[str, Any]) -> Model:
    if "yield" in table:
        raise JobError("model.yield: goes with map only; here the yield is f minus the next stock")
    defined, definitions = _definitions(table, ("x", "f"))
    growth_name, growth = _entry(table["growth"], "model.growth", GROWTH, ("x", *defined))
    rule_name, rule = _entry(table.get("rule", "none"), "model.rule", RULES, ("x", "f", *defined))
    grow = parse(growth.formula, "model.growth", None if growth_name in GROWTH else defined)
    take = parse(rule.formula, "model.rule", None if rule_name in RULES else defined)
    if "f" in grow.names:
        raise JobError("model.growth: f is the stock after growth, so only the rule can use it")
    if "x" not in grow.names:
        raise JobError("model.growth: the formula does not use the stock x")
    if "f" not in take.names:
        raise JobError("model.rule: the formula does not use f, the stock after growth")
    _check_definitions_apply(defined, [grow, take])
    grow, take = (without_cancellation(part, {"x", "f"}) for part in (grow, take))

    grown = ex.floored(grow)
    update = grown if take is ex.symbol("f") else ex.floored(ex.substitute(take, {ex.symbol("f"): grown}))
    rule_starts = PAIRED_STARTS.get((growth_name, rule_name), rule.starts)
    if growth.ceiling:
        rule_starts = tuple(f"min({start}, {growth.ceiling})" for start in rule_starts)
    return Model(
        name=growth_name if rule_name == "none" else f"{growth_name}, {rule_name}",
        formulas=definitions | {"f": growth.formula, "x'": rule.formula},
        variables=("x",),
        updates=(update,),
        extinction=fields.flag(table.get("extinction", True), "model.extinction"),
        harvest=ex.ZERO if update is grown else grown - update,
        growth=grow,
        rule=take,
        domain=growth.domain + rule.domain,
        defaults={**growth.defaults, **rule.defaults},
        starts={"x": growth.starts + rule_starts} if growth.starts else {},
    )


def _whole_map(table: dict[str, Any]) -> Model:
    given = table["map"]
    name = clean(given) if isinstance(given, str) else "map"
    if name in MAPS:
        entry = MAPS[name]
    elif isinstance(given, str):
        _check_is_no_misspelt_name(name, "model.map", MAPS, ("x", *_defined_names(table)))
        entry = MapEntry("", {"x": name}, {}, extinction=True)
    else:
        entry = MapEntry("", _formulas_by_variable(given), {}, extinction=True)
    variables = tuple(entry.formulas)
    defined, texts = _definitions(table, variables)
    updates = tuple(
        parse(
            text,
            "model.map" if isinstance(given, str) else f"model.map.{variable}",
            None if name in MAPS else defined,
        )
        for variable, text in entry.formulas.items()
    )
    if all(update.names.isdisjoint(variables) for update in updates):
        raise JobError(f"model.map: the map does not use its state {', '.join(variables)}")
    texts |= {f"{variable}'": text for variable, text in entry.formulas.items()}
    harvest = None
    if (yield_formula := table.get("yield", entry.yield_formula)) is not None:
        texts["yield"] = clean(fields.text(yield_formula, "model.yield"))
        harvest = parse(yield_formula, "model.yield", defined if "yield" in table else None)
    _check_definitions_apply(defined, [*updates, harvest or ex.ZERO])
    return Model(
        name=name,
        formulas=texts,
        variables=variables,
        updates=tuple(without_cancellation(update, set(variables)) for update in updates),
        extinction=fields.flag(table.get("extinction", entry.extinction), "model.extinction"),
        harvest=harvest and without_cancellation(harvest, set(variables)),
        domain=entry.domain,
        defaults=entry.defaults,
        starts=entry.starts,
    )


def _entry(
    value: object, key: str, catalogue: Mapping[str, Entry], known: tuple[str, ...]
) -> tuple[str, Entry]:
    text = clean(fields.text(value, key))
    _check_is_no_misspelt_name(text, key, catalogue, known)
    return text, catalogue.get(text) or Entry("", text)


def _check_is_no_misspelt_name(
    text: str, key: str, catalogue: Mapping[str, object], known: tuple[str, ...]
) -> None:
    if text in catalogue or text in known:
        return
    as_name = text.replace("-", "_").replace(" ", "_")
    if is_name(text) or (is_name(as_name) and closest(as_name, catalogue)):
        raise JobError(f"{key}: unknown name {fields.shown(text)}; {suggestion(as_name, catalogue)}")


def _formulas_by_variable(value: object) -> dict[str, str]:
    table = fields.table(value, "model.map")
    if not 1 <= len(table) <= MAX_VARIABLES:
        raise JobError(f"model.map: a map has 1 to {MAX_VARIABLES} variables, not {len(table)}")
    for variable in table:
        if not is_name(variable) or variable in RESERVED or variable.startswith("__"):
            raise JobError(f"{fields.child('model.map', variable)}: not a valid name for a variable")
    return {variable: clean(fields.text(text, f"model.map.{variable}")) for variable, text in table.items()}


def _defined_names(table: dict[str, Any]) -> dict[str, Any]:
    return fields.table(table.get("define", {}), "model.define")


def _definitions(table: dict[str, Any], variables: tuple[str, ...]) -> tuple[dict[str, Expr], dict[str, str]]:
    """The sub-expressions that all of the user's formulas share: their graphs, and their text."""
    graphs: dict[str, Expr] = {}
    texts = {}
    for name, text in _defined_names(table).items():
        key = fields.child("model.define", name)
        if not is_name(name) or name in RESERVED or name in variables:
            raise JobError(f"{key}: this name cannot be defined")
        texts[name] = clean(fields.text(text, key))
        graphs[name] = parse(text, key, graphs)
        if any(name in graph.names for graph in graphs.values()):
            raise JobError(f"{key}: used before it is defined")
    return graphs, texts


def _check_definitions_apply(defined: Mapping[str, Expr], roots: list[Expr]) -> None:
    used = set(ex.walk(roots))
    for name, graph in defined.items():
        if ex.symbol(name) in used:
            raise JobError(
                f"model.define.{name}: a catalogue model's parameter cannot be defined by a formula"
            )
        if graph not in used:
            raise JobError(f"model.define.{name}: no formula uses it")
