"""The [noise] table, which makes a job a Monte Carlo sweep, and what it means for the other tables."""

from collections.abc import Collection, Mapping
from dataclasses import asdict, dataclass
from typing import Any

from sweep.arrays import Array, Floats
from sweep.errors import JobError
from sweep.formula.tokens import clean
from sweep.job import fields
from sweep.job.budget import KEYS, MAX_STEPS, Budget, read_budget
from sweep.job.kind import Kind
from sweep.job.outputs import YIELD_OUTPUTS, Output
from sweep.job.starts import Listed, Starts
from sweep.model import Model
from sweep.model.catalogue import GROWTH

MAX_REPLICATES = 4 * 10**9  # a replicate's number is one word of the generator's counter
_MOST_TIMED_REPLICATES = 2**16  # a whole cell might take hours
STRENGTHS = ("sigma_env", "rho", "sigma_obs")  # parameters of every noisy job, in the kernels' order
DOMAIN = ("sigma_env >= 0", "-1 < rho < 1", "sigma_obs >= 0")

STATISTICS = {
    "extinction_risk": Output("float32", "extinction risk"),
    **YIELD_OUTPUTS,
    "x_mean": Output("float32", "mean of x"),
}
OUTPUTS = {
    name: output
    for statistic, described in STATISTICS.items()
    for name, output in (
        (statistic, described),
        (f"{statistic}_se", Output("float32", f"standard error of the {described.long_name}")),
    )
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


class MonteCarlo(Kind):
    """Each cell runs many noisy replicates, and keeps their statistics."""

    def __init__(self, spec: Mapping[str, Any], orbit_table: object, model: Model) -> None:
        self.noise = noise = _read_noise(spec["noise"], model)
        self.budget = _budget(orbit_table, model, noise)
        self.outputs = OUTPUTS
        self.default_starts = _default_starts(spec["model"])
        self.parameters, self.domain = STRENGTHS, DOMAIN
        self.pooled = {"replicate": noise.replicates}
        self.for_sampling = {"noise.replicates": min(noise.replicates, _MOST_TIMED_REPLICATES)}

    def check(self, axes: Mapping[str, Floats], starts: Starts) -> None:
        if isinstance(starts.by_variable["x"], Listed) and len(starts) > (
            replicates := self.noise.replicates
        ):
            raise JobError(f"initial.x: {len(starts):,} starts are more than the {replicates:,} replicates")

    def sizes(self, starts: Starts) -> dict[str, int]:
        return {}

    def start_coordinates(self, starts: Starts) -> dict[str, Array]:
        return {}

    def tables(self) -> dict[str, Any]:
        return {"orbit": {"extinct_below": self.budget.extinct_below}, "noise": asdict(self.noise)}

    def in_each_cell(self, starts: Starts) -> str:
        return f"{self.noise.replicates:,} noisy replicate(s)"


def _read_noise(value: object, model: Model) -> Noise:
    defaults = asdict(Noise())
    for name in fields.table(value, "noise").keys() & STRENGTHS:
        raise JobError(f"noise.{name}: this is a parameter, and can be an axis; give it under [parameters]")
    given = fields.table(value, "noise", defaults)
    _check_model(model)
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
    )


def _check_model(model: Model) -> None:
    if model.growth is None:
        raise JobError(
            "noise: acts between growth and harvest, so the model needs growth (and a rule) instead of map"
        )
    for name in STRENGTHS:
        if name in model.parameters:
            raise JobError(f"model: with [noise], {name} belongs to the noise; rename it in the formula")


def check_no_idle_strengths(given: Collection[str], needed: Collection[str]) -> None:
    for name in STRENGTHS:
        if name in given and name not in needed:
            raise JobError(f"parameters.{name}: unused, as the job has no [noise] table; add one")


def _default_starts(model_table: Mapping[str, Any]) -> dict[str, str]:
    """One sound stock. The usual starts seek out every basin, and would add to the extinction risk."""
    entry = GROWTH.get(clean(model_table["growth"]))
    return {"x": entry.starts[-1]} if entry else {}


def _budget(value: object, model: Model, noise: Noise) -> Budget:
    for name in fields.table(value, "orbit", KEYS).keys() - {"extinct_below"}:
        raise JobError(f"orbit.{name}: does not apply with [noise], whose steps and discard set the length")
    return Budget(
        transient=noise.discard,
        observe=noise.steps - noise.discard,
        extinct_below=read_budget(value, model).extinct_below,
    )
