"""The [orbit] table: how long an orbit is followed."""

from dataclasses import asdict, dataclass
from typing import Any

from sweep.errors import JobError
from sweep.job import fields
from sweep.model import Model

MAX_STEPS = 10**9
MAX_PERIOD = 2**16
KEYS = ("transient", "observe", "max_period", "max_steps", "extinct_below", "bands")


@dataclass(frozen=True)
class Budget:
    transient: int = 4096
    observe: int = 1024
    max_period: int = 1024
    max_steps: int = 65536
    extinct_below: float = 0.0
    bands: bool = False
    is_adaptive: bool = True  # the job states no transient, so an orbit may be named before it is over

    def table(self) -> dict[str, Any]:
        """The [orbit] table, with the defaults written out."""
        return {key: getattr(self, key) for key in KEYS if key != "transient" or not self.is_adaptive}


def read_budget(value: object, model: Model) -> Budget:
    given = fields.table(value, "orbit", KEYS)
    table = asdict(Budget()) | given
    transient = fields.integer(table["transient"], "orbit.transient", 0, MAX_STEPS)
    observe = fields.integer(table["observe"], "orbit.observe", 1, MAX_STEPS)
    budget = Budget(
        transient=transient,
        observe=observe,
        max_period=fields.integer(table["max_period"], "orbit.max_period", 1, MAX_PERIOD),
        max_steps=max(
            fields.integer(table["max_steps"], "orbit.max_steps", 1, 2 * MAX_STEPS), transient + observe
        ),
        extinct_below=fields.number(table["extinct_below"], "orbit.extinct_below"),
        bands=fields.flag(table["bands"], "orbit.bands"),
        is_adaptive="transient" not in given,
    )
    if budget.extinct_below < 0:
        raise JobError("orbit.extinct_below: cannot be negative")
    if budget.extinct_below and not model.extinction:
        raise JobError("orbit.extinct_below: the model has extinction = false")
    if budget.bands and len(model.variables) > 1:
        raise JobError("orbit.bands: bands are counted for maps of one variable only")
    return budget
