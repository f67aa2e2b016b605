"""The variables that a job can record, and the `record` key that chooses among them."""

from dataclasses import dataclass

from sweep.errors import JobError
from sweep.job import fields
from sweep.job.budget import Budget
from sweep.model import Model


@dataclass(frozen=True)
class Output:
    dtype: str
    long_name: str


YIELD_OUTPUTS = {
    "mean_yield": Output("float32", "mean yield"),
    "yield_cv": Output("float32", "coefficient of variation of the yield"),
    "harvest_frequency": Output("float32", "harvest frequency"),
}


def orbit_outputs(model: Model, budget: Budget) -> dict[str, Output]:
    """What a deterministic job can record."""
    outputs = {
        "regime": Output("uint8", "regime"),
        "period": Output("int32", "period"),
        "lyapunov": Output("float32", "Lyapunov exponent"),
    }
    for name in model.variables:
        outputs |= {
            f"{name}_mean": Output("float32", f"mean of {name}"),
            f"{name}_min": Output("float64", f"minimum of {name}"),
            f"{name}_max": Output("float32", f"maximum of {name}"),
            f"{name}_final": Output("float64", f"final value of {name}"),
        }
    if model.harvest:
        outputs |= YIELD_OUTPUTS
    if model.extinction:
        outputs["extinction_time"] = Output("float32", "steps to extinction")
    if budget.bands:
        outputs["bands"] = Output("int16", "number of bands")
    return outputs | {
        "outcome": Output("uint8", "what the orbit was seen to do"),
        "observed": Output("int32", "steps measured"),
    }


def read_record(value: object, available: dict[str, Output]) -> dict[str, Output]:
    """The chosen outputs. The first is always among them: it tells results from pending cells."""
    if not isinstance(value, list) or not value:
        raise JobError(f"record: expected a list of variable names, got {fields.shown(value)}")
    chosen = {next(iter(available)), *(fields.choice(name, "record", available) for name in value)}
    return {name: output for name, output in available.items() if name in chosen}
