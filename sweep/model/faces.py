"""Which variables can be absent. A face of the state space is where some of them are 0."""

from collections.abc import Mapping
from dataclasses import replace

from sweep.formula import expression as ex
from sweep.formula.expression import Expr
from sweep.model.model import Model
from sweep.model.roles import Role

_THRESHOLD = "threshold"  # labels the comparison that removes a variable which has become too rare


def stocks(model: Model) -> tuple[str, ...]:
    """The variables that make up the population. In a model of angles alone, the angles do."""
    role = Role.STOCK if Role.STOCK in model.roles else Role.ANGLE
    return tuple(name for name, own in zip(model.variables, model.roles, strict=True) if own is role)


def stock_histories(model: Model) -> tuple[str, ...]:
    origins = (model.variables[origin] for origin in model.origins)
    return tuple(
        name
        for name, origin in zip(model.variables, origins, strict=True)
        if name != origin and origin in stocks(model)
    )


def with_thresholds(model: Model, thresholds: Mapping[str, float]) -> Model:
    """The model in which each of these variables becomes 0 when a step leaves it below its threshold."""

    def cut_off(name: str, update: Expr) -> Expr:
        if not thresholds.get(name):
            return update
        is_rare = ex.node("lt", update, ex.constant(thresholds[name]), label=_THRESHOLD)
        return ex.where(is_rare, ex.ZERO, update)

    return (
        replace(model, updates=tuple(map(cut_off, model.variables, model.updates))) if thresholds else model
    )


def jacobian_without_thresholds(model: Model) -> tuple[tuple[Expr, ...], ...]:
    """For growth from rare, which under a threshold would always be none."""
    updates = tuple(
        update.args[2] if update.op == "where" and update.args[0].label == _THRESHOLD else update
        for update in model.updates
    )
    return model.jacobian if updates == model.updates else replace(model, updates=updates).jacobian
