"""List the growth maps, harvest rules and whole maps that a job can name.

examples:
  sweep models
  sweep models ricker                     one entry, with its formula, domain, defaults and starts
"""

from __future__ import annotations

import argparse
from collections.abc import Mapping
from typing import TYPE_CHECKING

from sweep.errors import JobError, suggestion

if TYPE_CHECKING:
    from sweep.model.catalogue import Entry, MapEntry


def configure(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("name", nargs="?", metavar="NAME", help="show this entry in full")


def execute(arguments: argparse.Namespace) -> int:
    from sweep.model.catalogue import GROWTH, MAPS, RULES

    sections: dict[str, tuple[str, Mapping[str, Entry | MapEntry]]] = {
        "growth": ("the stock f that x grows to", GROWTH),
        "rule": ("the next stock x', from x and f; any rule goes with any growth", RULES),
        "map": ("a whole map, instead of growth; a population may take a rule too", MAPS),
    }
    known = {name: (key, entry) for key, (_, table) in sections.items() for name, entry in table.items()}
    if arguments.name is None:
        width = max(map(len, known))
        for key, (meaning, table) in sections.items():
            print(f"{key}: {meaning}")
            for name, entry in table.items():
                print(f"  {name:<{width}}  {entry.summary}")
            print()
        print("`sweep models NAME` shows an entry's formula. One of your own can stand in for any name.")
    elif arguments.name in known:
        _describe(arguments.name, *known[arguments.name])
    else:
        raise JobError(f"model: unknown name {arguments.name!r}; {suggestion(arguments.name, known)}")
    return 0


def _formulas(key: str, entry: Entry | MapEntry) -> list[str]:
    from sweep.model.catalogue import Entry

    if isinstance(entry, Entry):
        texts = {"f" if key == "growth" else "x'": entry.formula}
    else:
        texts = {f"{variable}'": text for variable, text in entry.formulas.items()}
        texts |= {"yield": entry.yield_formula} if entry.yield_formula else {}
    lines = []
    for name, text in texts.items():
        *definitions, result = text.split("; ")
        lines += [*definitions, f"{name} = {result}"]
    return lines


def _describe(name: str, key: str, entry: Entry | MapEntry) -> None:
    from sweep.model.catalogue import MapEntry

    starts = entry.starts if isinstance(entry.starts, Mapping) else {"x": entry.starts}
    rows = {
        "formula": _formulas(key, entry),
        "domain": list(entry.domain),
        "defaults": [f"{parameter} = {value:g}" for parameter, value in entry.defaults.items()],
        "starts": [f"{variable} = {start}" for variable, texts in starts.items() for start in texts],
        "harvested": [entry.harvested] if isinstance(entry, MapEntry) and entry.harvested else [],
        "source": [entry.source] if entry.source else [],
    }
    print(f'{key} = "{name}": {entry.summary}')
    for label, items in rows.items():
        for number, item in enumerate(items):
            print(f"  {'' if number else label:<9} {item}")
