"""From a model as it was typed to one of plain variables, so that nothing later knows seasons or delays."""

import math
from dataclasses import replace

from sweep.formula import expression as ex
from sweep.formula.cancellation import without_cancellation
from sweep.formula.expression import Expr, history_name, origin_and_delay
from sweep.model.clocks import Calendar, counters
from sweep.model.model import Model
from sweep.model.roles import HIDDEN_CLOCK


def longest_delays(typed: Model) -> dict[str, int]:
    """For each variable, the number of histories that it needs."""
    delays = dict.fromkeys(typed.variables, 0)
    for variable, delay in (origin_and_delay(name) for root in typed.expressions for name in root.names):
        if delay:
            delays[variable] = max(delays[variable], delay)
    return delays


def expanded(typed: Model, calendar: Calendar) -> Model:
    """With histories, then the hidden clock, after the job's own variables; and without cancellations."""
    updates = dict(zip(typed.variables, map(calendar.expand, typed.updates), strict=True))
    for variable, longest in longest_delays(typed).items():
        for delay in range(longest):
            updates[history_name(variable, delay + 1)] = ex.symbol(history_name(variable, delay))
    hidden = {HIDDEN_CLOCK: calendar.clock} if calendar.season != 1 else {}
    clocks = counters(updates) | hidden
    updates |= {name: clock.update for name, clock in clocks.items()}
    movable = frozenset(updates.keys() - clocks.keys())

    def finished(root: Expr | None, *also_movable: str) -> Expr | None:
        return root and without_cancellation(calendar.expand(root), movable | set(also_movable))

    return replace(
        typed,
        variables=tuple(updates),
        updates=tuple(without_cancellation(update, movable) for update in updates.values()),
        harvest=finished(typed.harvest),
        growth=finished(typed.growth),
        rule=finished(typed.rule, "f"),
        unfloored=tuple(filter(None, map(finished, typed.unfloored))),
        extinct_when=finished(typed.extinct_when),
        clocks=tuple(clocks),
        season=math.lcm(*(clock.season for clock in clocks.values())),
    )
