"""The variables that a job can record, and the `record` key that chooses among them."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from itertools import accumulate, groupby
from typing import Any

from sweep.errors import JobError
from sweep.job import fields
from sweep.job.budget import Budget
from sweep.model import Model
from sweep.model.faces import stocks

DEFAULT = "default"  # in `record`: what a job records without that key
SURVIVORS = "survivors"  # a default that gives way to an axis of its name, which was once free


@dataclass(frozen=True)
class Output:
    """A variable of a result."""

    dtype: str
    long_name: str
    dimensions: Mapping[str, int] = field(default_factory=dict)  # its own, after the grid's
    attributes: Mapping[str, Any] = field(default_factory=dict)
    is_default: bool = True


def _always(model: Model) -> bool:
    return True


def _never(model: Model) -> bool:
    return False


def exponents(model: Model) -> int:
    return len(model.variables) - len(model.clocks)


@dataclass(frozen=True)
class Quantity:
    """The one declaration of something that is measured on each orbit.

    Kernels know it as `output::NAME`, without the "{}_" that stands for each state variable.
    """

    name: str
    dtype: str
    long_name: str
    program: str = "regimes"  # the file of kernels/ that fills it
    applies: Callable[[Model], bool] = _always
    is_default: Callable[[Model], bool] = _always
    dimension: str | None = None  # of its own, with an entry for each variable that is no clock
    attributes: Callable[[Model], Mapping[str, Any]] = lambda model: {}

    @property
    def is_per_variable(self) -> bool:
        return "{}" in self.name

    def entries(self, model: Model) -> int:
        """The numbers that kernels have for each orbit, hidden variables too."""
        return len(model.variables) if self.is_per_variable else exponents(model) if self.dimension else 1

    def output(self, model: Model, variable: str = "") -> Output:
        own = {self.dimension: exponents(model)} if self.dimension else {}
        return Output(
            self.dtype, self.long_name.format(variable), own, self.attributes(model), self.is_default(model)
        )


def _is_harvested(model: Model) -> bool:
    return model.harvest is not None


def _can_die(model: Model) -> bool:
    return model.extinction


def _flags_of_variables(model: Model) -> dict[str, Any]:
    """As the CF conventions have them."""
    masks = [1 << place for place in range(len(model.reported))]
    return {"flag_masks": masks, "flag_meanings": " ".join(model.reported)}


def _standard_error(name: str, of: str, applies: Callable[[Model], bool] = _always) -> Quantity:
    return Quantity(
        f"{name}_se", "float32", f"standard error of the {of}", "standard_errors", applies, _never
    )


_YIELDS = (
    Quantity("mean_yield", "float32", "mean yield", applies=_is_harvested),
    Quantity("yield_cv", "float32", "coefficient of variation of the yield", applies=_is_harvested),
    Quantity("harvest_frequency", "float32", "harvest frequency", applies=_is_harvested),
)
QUANTITIES = (
    Quantity("regime", "uint8", "regime"),
    Quantity("period", "int32", "period"),
    Quantity("lyapunov", "float32", "Lyapunov exponent"),
    Quantity("{}_mean", "float32", "mean of {}"),
    Quantity("{}_min", "float64", "minimum of {}"),
    Quantity("{}_max", "float32", "maximum of {}"),
    Quantity("{}_final", "float64", "final value of {}"),
    *_YIELDS,
    Quantity("extinction_time", "float32", "steps to extinction", applies=_can_die),
    Quantity("bands", "int16", "number of bands", program="bands"),
    Quantity("outcome", "uint8", "what the orbit was seen to do"),
    Quantity("observed", "int32", "steps measured"),
    Quantity(
        SURVIVORS,
        "uint16",
        "variables that persist",
        "survivors",
        _can_die,
        is_default=lambda model: len(stocks(model)) > 1,
        attributes=_flags_of_variables,
    ),
    Quantity("invasion", "float32", "growth rate from rare", "survivors", _can_die, _never),
    Quantity(
        "lyapunov_spectrum",
        "float32",
        "Lyapunov exponents",
        "spectrum",
        is_default=_never,
        dimension="exponent",
    ),
    Quantity("rotation_number", "float32", "rotation number", "rotation", is_default=_never),
    _standard_error("lyapunov", "Lyapunov exponent"),
    _standard_error("{}_mean", "mean of {}"),
    _standard_error("mean_yield", "mean yield", _is_harvested),
    Quantity("{}_origin", "float64", "where the measured steps began", applies=_never),  # for kernels alone
)
YIELD_OUTPUTS = {quantity.name: Output(quantity.dtype, quantity.long_name) for quantity in _YIELDS}


def quantities_by_output(model: Model) -> dict[str, tuple[Quantity, str]]:
    """Each output's quantity, and the variable that it is of, if any. A variable's outputs stay together."""
    found: dict[str, tuple[Quantity, str]] = {}
    for is_per_variable, group in groupby(QUANTITIES, lambda quantity: quantity.is_per_variable):
        quantities = [quantity for quantity in group if quantity.applies(model)]
        for variable in model.reported if is_per_variable else [""]:
            found |= {quantity.name.format(variable): (quantity, variable) for quantity in quantities}
    return found


def first_rows(model: Model) -> dict[Quantity, int]:
    """Kernels number each entry of each quantity as a row."""
    firsts = accumulate((quantity.entries(model) for quantity in QUANTITIES), initial=0)
    return dict(zip(QUANTITIES, firsts, strict=False))


def orbit_outputs(model: Model, budget: Budget) -> dict[str, Output]:
    """What a deterministic job can record."""
    return {
        name: quantity.output(model, variable)
        for name, (quantity, variable) in quantities_by_output(model).items()
        if name != "bands" or budget.bands
    }


def read_record(value: object, available: dict[str, Output]) -> dict[str, Output]:
    """The chosen outputs. The first is always among them: it tells results from pending cells."""
    if not isinstance(value, list) or not value:
        raise JobError(f"record: expected a list of variable names, got {fields.shown(value)}")
    chosen = {
        next(iter(available)),
        *(fields.choice(name, "record", [*available, DEFAULT]) for name in value),
    }
    return {
        name: output
        for name, output in available.items()
        if name in chosen or (DEFAULT in chosen and output.is_default)
    }
