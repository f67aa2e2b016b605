"""Imports run one way."""

import ast
from pathlib import Path

import pytest

PACKAGE = Path(__file__).parents[1] / "sweep"
LAYERS = [
    *("version", "errors", "shipped", "arrays", "markup", "formula", "regime", "model", "job", "codegen"),
    *("backends", "measure", "store", "engine", "analysis", "bifurcation", "plot", "explorer"),
    *("__init__", "cli", "__main__"),
]


def imported_layers(path):
    for statement in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
        if isinstance(statement, ast.ImportFrom) and statement.module.partition(".")[0] == "sweep":
            names = statement.module.split(".")[1:2] or [alias.name for alias in statement.names]
            yield from (name if name in LAYERS else "__init__" for name in names)
        elif isinstance(statement, ast.Import):
            modules = (alias.name.split(".") for alias in statement.names)
            yield from ([*names, "__init__"][1] for names in modules if names[0] == "sweep")


@pytest.mark.parametrize(
    "part",
    [part for part in PACKAGE.iterdir() if part.suffix == ".py" or (part / "__init__.py").exists()],
    ids=lambda part: part.stem,
)
def test_a_layer_imports_only_those_before_it(part):
    allowed = LAYERS[: LAYERS.index(part.stem) + 1]
    for path in part.rglob("*.py") if part.is_dir() else [part]:
        assert set(imported_layers(path)) <= set(allowed), path
