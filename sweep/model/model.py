"""A map as expression graphs, and the quantities derived from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce

from sweep import markup
from sweep.formula import expression as ex
from sweep.formula.derivative import derivative
from sweep.formula.expression import Expr, origin_and_delay
from sweep.formula.zeros import both, either, exactly_zero
from sweep.model.roles import HIDDEN_CLOCK, Role

_SMALLEST_SAFE_STOCK = ex.constant(1e-290)  # a catch that empties a larger stock is no underflow


@dataclass(frozen=True)
class Model:
    """One step of a map. Every symbol that is not a state variable is a parameter.

    Models that compute the same are equal, and so share their compiled kernels.
    """

    name: str = field(compare=False)
    formulas: Mapping[str, str] = field(compare=False)  # the text that it was made from, for people to read
    variables: tuple[str, ...]  # the whole state: the job's own variables, histories, and a hidden clock
    updates: tuple[Expr, ...]  # the next value of each variable
    extinction: bool  # whether the state 0 is a dead population
    harvest: Expr | None = None  # the yield of a step
    growth: Expr | None = None  # of a growth-and-rule model: f in terms of x, before its floor
    rule: Expr | None = None  # likewise: the next stock in terms of x and f, before its floor
    unfloored: tuple[Expr, ...] = ()  # the stocks before and after each rule, without their own floors
    domain: tuple[str, ...] = ()  # conditions that the parameters must meet
    defaults: Mapping[str, float] = field(default_factory=dict, compare=False)
    starts: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)
    labels: Mapping[str, str] = field(default_factory=dict, compare=False)  # of parameters and variables
    clocks: tuple[str, ...] = ()  # the variables that only count steps
    season: int = 1  # the forcing's period: 1 without forcing, and 0 if it never repeats
    extinct_when: Expr | None = None  # the condition that ends a noisy replicate

    @cached_property
    def expressions(self) -> tuple[Expr, ...]:
        """All that a step computes."""
        return (*self.updates, *filter(None, (self.harvest, self.extinct_when)))

    @cached_property
    def reported(self) -> tuple[str, ...]:
        """The variables that have outputs. They come first."""
        return tuple(
            name for name in self.variables if name != HIDDEN_CLOCK and not origin_and_delay(name)[1]
        )

    @cached_property
    def origins(self) -> tuple[int, ...]:
        """For each variable, the index of the one that it is a history of, or else its own."""
        return tuple(self.variables.index(origin_and_delay(name)[0]) for name in self.variables)

    @cached_property
    def roles(self) -> tuple[Role, ...]:
        def role(name: str, update: Expr) -> Role:
            if name in self.clocks:
                return Role.CLOCK
            if name not in self.reported:
                return Role.HISTORY
            return Role.ANGLE if self.modulus(update) else Role.STOCK

        return tuple(map(role, self.variables, self.updates))

    @cached_property
    def moduli(self) -> tuple[Expr | None, ...]:
        """For each variable, the full turn if it is an angle or an angle's history."""
        return tuple(
            self.modulus(self.updates[origin]) if self.roles[origin] is Role.ANGLE else None
            for origin in self.origins
        )

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        names = frozenset().union(*(root.names for root in self.expressions))
        return tuple(sorted(names - {*self.variables, ex.RANDOM}))

    @cached_property
    def draws(self) -> tuple[Expr, ...]:
        """The calls of samplers, in the order of their numbers."""
        calls = (step for step in ex.walk(self.expressions) if step.op in ex.SAMPLERS)
        return tuple(sorted(calls, key=lambda call: int(call.label)))

    @cached_property
    def jacobian(self) -> tuple[tuple[Expr, ...], ...]:
        """A clock cannot be perturbed, so its row and its column are 0."""
        return tuple(
            tuple(
                ex.ZERO if row in self.clocks or column in self.clocks else derivative(update, column)
                for column in self.variables
            )
            for row, update in zip(self.variables, self.updates, strict=True)
        )

    @cached_property
    def borders(self) -> tuple[Expr, ...]:
        """The comparisons and `floor`s that depend on the state: the map is smooth while none changes.

        Those that depend on clocks alone are left out, as no perturbation can cross them.
        """
        movable = set(self.variables) - set(self.clocks)
        return tuple(
            step
            for step in ex.walk(self.updates)
            if (step.op in ex.COMPARISONS or step.op == "floor") and step.names & movable
        )

    @cached_property
    def floors(self) -> tuple[Expr, ...]:
        """The borders at which a stock is floored at 0, before and after a harvest rule."""
        conditions = {ex.floored(stock).args[:1] for stock in self.unfloored}
        return tuple(border for border in self.borders if (border,) in conditions)

    @cached_property
    def killed(self) -> Expr:
        """The condition that a step sends the state to 0 by design, and not by rounding or underflow."""
        origins = (self.roles[origin] for origin in self.origins)
        return reduce(
            both, (zero for zero, role in zip(self.zeroed, origins, strict=True) if role is not Role.CLOCK)
        )

    @cached_property
    def zeroed(self) -> tuple[Expr, ...]:
        """For each variable, the condition that a step sends it to 0 by design."""
        movable = set(self.variables) - set(self.clocks)
        first, *others = (exactly_zero(update, movable) for update in self.updates)
        if self.growth is not None:
            fished_out = both(
                ex.node("eq", self.updates[0], ex.ZERO), ex.node("lt", _SMALLEST_SAFE_STOCK, self.growth)
            )
            first = either(first, fished_out)
        return (first, *others)

    def modulus(self, update: Expr) -> Expr | None:
        """m if the update is mod(..., m), which makes its variable an angle."""
        return update.args[1] if update.op == "mod" and not self.depends_on_state(update.args[1]) else None

    def depends_on_state(self, expression: Expr) -> bool:
        return not expression.names.isdisjoint(self.variables)

    def __repr__(self) -> str:
        return markup.as_text(*self._described())

    def _repr_html_(self) -> str:
        return markup.as_html(*self._described())

    def _described(self) -> tuple[str, list[markup.Row]]:
        return f"Model {self.name}", [(name, " =", text) for name, text in self.formulas.items()]
