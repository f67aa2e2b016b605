"""A map as a set of smooth branches."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from sweep.arrays import Array, Floats
from sweep.bifurcation.batches import Parameters, State, distinct_columns, stacked
from sweep.bifurcation.branch import Branch, Wall
from sweep.bifurcation.operations import TIE, WITH_TIES
from sweep.formula import expression as ex
from sweep.formula.evaluation import Evaluator
from sweep.formula.expression import FALSE, TRUE
from sweep.model import Model
from sweep.model.branches import is_jump, letter


class PiecewiseMap:
    """A model's branches, numbered as they are met.

    A clock cannot be perturbed, so it is no part of the state here: each of its values has branches of its
    own, and whatever takes parameters takes the clocks among them. `season` lists their values in turn.
    """

    def __init__(self, model: Model, season: Sequence[Parameters] = ({},)) -> None:
        self.model, self.season = model, season
        self.places = [place for place, name in enumerate(model.variables) if name not in model.clocks]
        self.variables = [model.variables[place] for place in self.places]
        self.updates = [model.updates[place] for place in self.places]
        self.step = Evaluator(self.updates, self.variables)
        self.switches = [
            *(step for step in ex.walk(self.updates) if step.op in {*ex.COMPARISONS, "floor"}),
            *map(ex.symbol, model.clocks),
        ]
        self.branches: list[Branch] = []
        self._numbers: dict[tuple[float, ...], int] = {}
        self._outcomes = Evaluator(self.switches, self.variables, WITH_TIES)
        moduli = enumerate(model.moduli[place] for place in self.places)
        self.angles = {angle: Evaluator([modulus]) for angle, modulus in moduli if modulus}

    def at_step(self, step: int, parameters: Parameters) -> Parameters:
        """The parameters, with the clocks as they stand after this many steps."""
        clocks = self.season[step % len(self.season)]
        return {**parameters, **clocks} if clocks else parameters

    def clocks(self, steps: Array) -> dict[str, Floats]:
        """The clocks after each of these numbers of steps."""
        phases = steps % len(self.season)
        return {name: np.array([values[name] for values in self.season])[phases] for name in self.season[0]}

    def orbit(self, state: Floats, parameters: Parameters, count: int, first_step: int = 0) -> Floats:
        """A state and those after it, `count` in all, along a new first axis."""
        orbit = np.empty((count, *state.shape))
        orbit[0] = state
        for step in range(1, count):
            image = self.step(orbit[step - 1], self.at_step(first_step + step - 1, parameters))
            for variable, values in enumerate(image):
                orbit[step, variable] = values
        return orbit

    def outcomes(self, state: State, parameters: Parameters) -> Floats:
        """The value of each switch at each state."""
        return stacked(self._outcomes(state, parameters), state[0])

    def numbered(self, outcomes: Floats) -> Array:
        """The number of the branch that each column of outcomes makes."""
        kinds, places = distinct_columns(np.nan_to_num(outcomes))
        return np.array([self._number(tuple(kind)) for kind in kinds.T], int)[places]

    def locate(self, state: State, parameters: Parameters) -> Array:
        """The number of the branch that applies at each state."""
        return self.numbered(self.outcomes(state, parameters))

    def itinerary(self, numbers: Sequence[int] | Array) -> tuple[Branch, ...]:
        return tuple(self.branches[number] for number in numbers)

    def word(self, itinerary: Sequence[Branch]) -> str:
        """A cycle's letters, from the start of a season and the rotation that comes first."""
        codes = [branch.code for branch in itinerary]
        first = min(codes[shift:] + codes[:shift] for shift in range(0, len(codes), len(self.season)))
        return "".join(letter(self.model, code) for code in first)

    def turns(self, parameters: Parameters) -> dict[int, Any]:
        """For each variable that is an angle, by its place in the state, the full turn."""
        return {angle: modulus((), parameters)[0] for angle, modulus in self.angles.items()}

    def is_seam(self, wall: Wall, image: State, parameters: Parameters) -> bool:
        """Whether the wall is only where an angle wraps round, in a map that is continuous on the circle.

        `image` is the state one step after the wall, and `parameters` hold the clocks there.
        """
        turns = self.turns(parameters)
        for angle, turn in turns.items():
            if wall.switch in self.updates[angle].args[2:]:
                before, after = image[:angle], image[angle + 1 :]
                first, last = (
                    self.step([*before, x, *after], parameters) for x in (0 * turn, turn * (1 - TIE))
                )
                for place, whole in turns.items():
                    last[place] -= whole * np.round((last[place] - first[place]) / whole)
                return not any(is_jump(a, b, abs(a) + abs(turn)) for a, b in zip(first, last, strict=True))
        return False

    def _number(self, outcomes: tuple[float, ...]) -> int:
        if outcomes not in self._numbers:
            fixed = {
                switch: (TRUE if outcome else FALSE) if switch.op in ex.COMPARISONS else ex.constant(outcome)
                for switch, outcome in zip(self.switches, outcomes, strict=True)
            }
            self._numbers[outcomes] = len(self.branches)
            self.branches.append(Branch(self.model, self.variables, fixed))
        return self._numbers[outcomes]
