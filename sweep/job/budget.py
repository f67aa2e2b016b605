"""The [orbit] table: how long an orbit is followed."""

from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from sweep.errors import JobError
from sweep.job import fields
from sweep.model import Model
from sweep.model.faces import stocks

MAX_STEPS = 10**9
MAX_PERIOD = 2**16
KEYS = ("transient", "observe", "max_period", "max_steps", "extinct_below", "bands")


@dataclass(frozen=True)
class Budget:
    transient: int = 4096
    observe: int = 1024
    max_period: int = 1024
    max_steps: int = 65536
    extinct_below: float = 0.0  # of the whole population
    bands: bool = False
    is_adaptive: bool = True  # the job states no transient, so an orbit may be named before it is over
    thresholds: Mapping[str, float] = field(default_factory=dict, hash=False)  # `extinct_below` as a table

    def table(self) -> dict[str, Any]:
        """The [orbit] table, with the defaults written out."""
        table = {key: getattr(self, key) for key in KEYS if key != "transient" or not self.is_adaptive}
        return table | {"extinct_below": dict(self.thresholds) or self.extinct_below}


def read_budget(value: object, model: Model) -> Budget:
    given = fields.table(value, "orbit", KEYS)
    table = asdict(Budget()) | given
    transient = fields.integer(table["transient"], "orbit.transient", 0, MAX_STEPS)
    observe = fields.integer(table["observe"], "orbit.observe", 1, MAX_STEPS)
    extinct_below, thresholds = _read_thresholds(table["extinct_below"], model)
    budget = Budget(
        transient=transient,
        observe=observe,
        max_period=fields.integer(table["max_period"], "orbit.max_period", 1, MAX_PERIOD),
        max_steps=max(
            fields.integer(table["max_steps"], "orbit.max_steps", 1, 2 * MAX_STEPS), transient + observe
        ),
        extinct_below=extinct_below,
        bands=fields.flag(table["bands"], "orbit.bands"),
        is_adaptive="transient" not in given,
        thresholds=thresholds,
    )
    if budget.bands and len(model.variables) > 1:
        raise JobError("orbit.bands: bands are counted for maps of one variable only")
    return budget


def _read_thresholds(value: object, model: Model) -> tuple[float, dict[str, float]]:
    """That of the whole population, and those of single variables. With one stock they are the same thing."""
    key = "orbit.extinct_below"
    if not isinstance(value, dict):
        return _read_threshold(value, key, model), {}
    table = fields.table(value, key, stocks(model))
    thresholds = {name: _read_threshold(each, f"{key}.{name}", model) for name, each in table.items()}
    return (sum(thresholds.values(), 0.0), {}) if len(stocks(model)) == 1 else (0.0, thresholds)


def _read_threshold(value: object, key: str, model: Model) -> float:
    if (threshold := fields.number(value, key)) < 0:
        raise JobError(f"{key}: cannot be negative")
    if threshold and not model.extinction:
        raise JobError(f"{key}: the model has extinction = false")
    return threshold
