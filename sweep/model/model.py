"""A map as expression graphs, and the quantities derived from them."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cached_property, reduce

from sweep import markup
from sweep.formula import expression as ex
from sweep.formula.derivative import derivative
from sweep.formula.expression import Expr
from sweep.formula.zeros import both, either, exactly_zero


@dataclass(frozen=True)
class Model:
    """One step of a map. Every symbol that is not a state variable is a parameter.

    Models that compute the same are equal, and so share their compiled kernels.
    """

    name: str = field(compare=False)
    formulas: Mapping[str, str] = field(compare=False)  # the text that it was made from, for people to read
    variables: tuple[str, ...]
    updates: tuple[Expr, ...]  # the next value of each variable
    extinction: bool  # whether the state 0 is a dead population
    harvest: Expr | None = None  # the yield of a step
    growth: Expr | None = None  # of a growth-and-rule model: f in terms of x, before its floor
    rule: Expr | None = None  # likewise: the next stock in terms of x and f, before its floor
    domain: tuple[str, ...] = ()  # conditions that the parameters must meet
    defaults: Mapping[str, float] = field(default_factory=dict, compare=False)
    starts: Mapping[str, tuple[str, ...]] = field(default_factory=dict, compare=False)

    @cached_property
    def parameters(self) -> tuple[str, ...]:
        roots = [*self.updates, self.harvest or ex.ZERO]
        return tuple(sorted(frozenset().union(*(root.names for root in roots)) - set(self.variables)))

    @cached_property
    def jacobian(self) -> tuple[tuple[Expr, ...], ...]:
        return tuple(tuple(derivative(update, name) for name in self.variables) for update in self.updates)

    @cached_property
    def borders(self) -> tuple[Expr, ...]:
        """The comparisons and `floor`s that depend on the state: the map is smooth while none changes."""
        return tuple(
            step
            for step in ex.walk(self.updates)
            if (step.op in ex.COMPARISONS or step.op == "floor") and self.depends_on_state(step)
        )

    @cached_property
    def floors(self) -> tuple[Expr, ...]:
        """The borders at which a growth-and-rule model's f and next stock are floored at 0."""
        if self.growth is None:
            return ()
        conditions = (ex.floored(self.growth).args[:1], self.updates[0].args[:1])
        return tuple(border for border in self.borders if (border,) in conditions)

    @cached_property
    def killed(self) -> Expr:
        """The condition that a step sends the state to 0 by design, and not by rounding or underflow."""
        by_design = reduce(both, (exactly_zero(update, set(self.variables)) for update in self.updates))
        if self.growth is None:
            return by_design
        smallest_safe_stock = ex.constant(1e-290)
        fished_out = both(
            ex.node("eq", self.updates[0], ex.ZERO), ex.node("lt", smallest_safe_stock, self.growth)
        )
        return either(by_design, fished_out)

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
