"""Which variables can be absent. A face of the state space is where some of them are 0."""

from sweep.model.model import Model
from sweep.model.roles import Role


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
