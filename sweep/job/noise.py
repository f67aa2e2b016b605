"""The [noise] table, which makes a job a Monte Carlo sweep, and what it means for the other tables."""

import math
from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.formula.expression import RANDOM, ZERO
from sweep.formula.tokens import clean
from sweep.job import fields
from sweep.job.budget import MAX_STEPS, Budget, read_budget
from sweep.job.kind import Kind
from sweep.job.outputs import YIELD_OUTPUTS, Output
from sweep.job.starts import Listed, Starts
from sweep.model import Model
from sweep.model.catalogue import GROWTH

MAX_REPLICATES = 4 * 10**9  # a replicate's number is one word of the generator's counter
MAX_DRAWS = 256  # each has a few kilobytes on the stack, and a block of the counter's purposes
_MOST_TIMED_REPLICATES = 2**16  # a whole cell might take hours

# What belongs to the noise that acts between growth and harvest. A whole map has its own in its formulas.
STRENGTHS = ("sigma_env", "rho", "sigma_obs")  # parameters, in the order of kernels/noise/season.h
DOMAIN = ("sigma_env >= 0", "-1 < rho < 1", "sigma_obs >= 0")
_SEASON_KEYS = {
    "demographic": "poisson(...)",
    "environment": "exp(sigma*normal())",
    "harvest": "the observation's error",
}


@dataclass(frozen=True)
class Noise:
    replicates: int = 10_000
    steps: int = 100
    discard: int = 50  # half of the steps, unless given
    seed: int = 1
    demographic: bool = True
    environment: str = "stationary"
    harvest: str = "quota"
    extinct_when: str | None = None  # the model has its graph


class MonteCarlo(Kind):
    """Each cell runs many noisy replicates, and keeps their statistics."""

    def __init__(self, spec: Mapping[str, Any], orbit_table: Mapping[str, Any], model: Model) -> None:
        self._has_season = model.growth is not None
        self.noise = noise = _read_noise(spec["noise"], model)
        _check_model(model)
        self.budget = _budget(orbit_table, model, noise)
        self.outputs = {}
        for name, output in statistics(model).items():
            error = Output("float32", f"standard error of the {output.long_name}")
            self.outputs |= {name: output, f"{name}_se": error}
        self.default_starts = _default_starts(spec["model"], model)
        if self._has_season:
            self.parameters, self.domain = STRENGTHS, DOMAIN
        self.pooled = {"replicate": noise.replicates}
        self.for_sampling = {"noise.replicates": min(noise.replicates, _MOST_TIMED_REPLICATES)}

    def check(self, axes: Mapping[str, Floats], starts: Starts) -> None:
        shape, replicates = listed_shape(starts), self.noise.replicates
        if (count := math.prod(shape)) > replicates:
            longest = list(starts.by_variable)[shape.index(max(shape))]
            raise JobError(f"initial.{longest}: {count:,} starts are more than the {replicates:,} replicates")

    def sizes(self, starts: Starts) -> dict[str, int]:
        return {}

    def start_coordinates(self, starts: Starts) -> dict[str, Array]:
        return {}

    def tables(self) -> dict[str, Any]:
        noise = {
            key: value
            for key, value in asdict(self.noise).items()
            if value is not None and (self._has_season or key not in _SEASON_KEYS)
        }
        return {"orbit": {"extinct_below": self.budget.table()["extinct_below"]}, "noise": noise}

    def in_each_cell(self, starts: Starts) -> str:
        return f"{self.noise.replicates:,} noisy replicate(s)"


def statistics(model: Model) -> dict[str, Output]:
    """What a noisy job can record, each with its standard error."""
    return {
        "extinction_risk": Output("float32", "extinction risk"),
        **(YIELD_OUTPUTS if model.harvest is not None else {}),
        **{f"{name}_mean": Output("float32", f"mean of {name}") for name in model.reported},
    }


def listed_shape(starts: Starts) -> tuple[int, ...]:
    """The combinations of starts that replicates take in turn. A drawn start is new in each replicate."""
    return tuple(len(each) if isinstance(each, Listed) else 1 for each in starts.by_variable.values())


def extinct_when(spec: Mapping[str, Any]) -> Any:
    """That key of a job's [noise] table, which is read with the model, whose names it uses."""
    return fields.table(spec.get("noise", {}), "noise").get("extinct_when")


def _read_noise(value: object, model: Model) -> Noise:
    defaults = asdict(Noise(demographic=model.growth is not None))
    for name in fields.table(value, "noise").keys() & STRENGTHS:
        raise JobError(f"noise.{name}: this is a parameter, and can be an axis; give it under [parameters]")
    given = fields.table(value, "noise", defaults)
    for key, formula in _SEASON_KEYS.items():
        if model.growth is None and given.get(key, False) is not False:
            raise JobError(
                f"noise.{key}: goes with growth and a rule; in a map, write {formula} into the formula"
            )
    table = defaults | given
    steps = fields.integer(table["steps"], "noise.steps", 1, MAX_STEPS)
    discard = fields.integer(given.get("discard", steps // 2), "noise.discard", 0, MAX_STEPS)
    if discard >= steps:
        raise JobError(f"noise.discard: {discard} leaves none of the {steps} steps to measure")
    return Noise(
        replicates=fields.integer(table["replicates"], "noise.replicates", 1, MAX_REPLICATES),
        steps=steps,
        discard=discard,
        seed=fields.integer(table["seed"], "noise.seed", 0, 2**63 - 1),
        demographic=fields.flag(table["demographic"], "noise.demographic"),
        environment=fields.choice(table["environment"], "noise.environment", ("stationary", "hilker_liz")),
        harvest=fields.choice(table["harvest"], "noise.harvest", ("quota", "escapement")),
        extinct_when=table["extinct_when"],
    )


def _check_model(model: Model) -> None:
    if model.growth is None and not model.draws and model.extinct_when is None:
        raise JobError(
            "noise: the map draws nothing; call normal(), uniform(), poisson(mean) or binomial(n, p) in it, "
            "or give growth (and a rule) instead of map"
        )
    if (condition := model.extinct_when) is not None:
        if RANDOM in condition.names:
            raise JobError("noise.extinct_when: cannot use a draw; it is a condition on the state")
        # A mere number counts as true wherever it is not 0, and so would end all that lives.
        if condition.op == "not" and condition.args[0].op == "eq" and condition.args[0].args[1] is ZERO:
            raise JobError('noise.extinct_when: expected a comparison with < or >, such as "x + y < 1"')
    if model.draws and int(model.draws[-1].label) >= MAX_DRAWS:
        raise JobError(f"model: it calls for more than {MAX_DRAWS} draws in a step")
    for name in STRENGTHS if model.growth is not None else ():
        if name in model.parameters:
            raise JobError(f"model: with [noise], {name} belongs to the noise; rename it in the formula")


def check_draws_nothing(model: Model) -> None:
    """For a job without the table."""
    for draw in model.draws:
        raise JobError(f"model: {draw.op}() draws random numbers, so the job needs a [noise] table; add one")


def check_no_idle_strengths(given: Collection[str], needed: Collection[str], model: Model) -> None:
    for name in STRENGTHS:
        if name in given and name not in needed:
            if model.growth is None:
                raise JobError(f"parameters.{name}: unused; a map has only the noise that its formulas draw")
            raise JobError(f"parameters.{name}: unused, as the job has no [noise] table; add one")


def _default_starts(model_table: Mapping[str, Any], model: Model) -> dict[str, str]:
    """One sound state. The usual starts seek out every basin, and would add to the extinction risk."""
    if model.growth is None:
        return {name: choices[-1] for name, choices in model.starts.items()}
    entry = GROWTH.get(clean(model_table["growth"]))
    return {"x": entry.starts[-1]} if entry else {}


def _budget(orbit_table: Mapping[str, Any], model: Model, noise: Noise) -> Budget:
    for name in orbit_table.keys() - {"extinct_below"}:
        raise JobError(f"orbit.{name}: does not apply with [noise], whose steps and discard set the length")
    steps = {"transient": noise.discard, "observe": noise.steps - noise.discard}
    return read_budget({**orbit_table, **steps}, model)
