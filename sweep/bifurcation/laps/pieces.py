"""Cut the state axis into pieces on which one step of the map is smooth and monotone.

1. Lay knots over many decades of the state.
2. For each border, each argument that could meet a pole, and the slope, inner ones first: add its extrema to
   the knots, and then solve for its zeros between them.
3. The pieces lie between those zeros. Find each one's branch, and the images of its ends.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from sweep.arrays import Array, Floats, evenly_chosen
from sweep.bifurcation.batches import Parameters, selected, stacked
from sweep.bifurcation.laps.roots import Functions, Knots
from sweep.bifurcation.piecewise import PiecewiseMap
from sweep.errors import JobError
from sweep.formula import expression as ex
from sweep.formula.derivative import derivative
from sweep.formula.evaluation import Evaluator, evaluate
from sweep.formula.expression import Expr
from sweep.job import Job
from sweep.model import Model

MAX_PIECES = 64  # the second iterate then has thousands of laps
BESIDE = 1e-12  # the relative distance of the two knots that flank a zero
NEARLY_ZERO = 1e-100  # stands for 0, where the map may be undefined; its cube is still a number
_NARROWEST = 4 * BESIDE  # an interval no wider lies between the flanks of zeros, and is no piece
_STARTS = 16  # of the job's own, at most, to learn how large a state is
_HEADROOM = 1 / 8  # of the sampled range of a map, for peaks between the samples
_OFF_CENTRE = 0.382  # a share of an interval, the golden section, that keeps a sample off round values
_TAME = 1e-3  # a value that changes by more than this share within `BESIDE` is at a pole
_NARROWINGS = 200  # of the range of a map, which settles in a few unless it shrinks to a point

# In units of the largest start. The odd factor keeps knots off round values, where the zeros tend to be.
_MAGNITUDES = np.r_[
    NEARLY_ZERO, 1.0137 * np.union1d(np.geomspace(1e-9, 1e10, 229), np.linspace(0.03, 3, 100))
]
_EVEN_KNOTS = 512  # for a map that repeats itself: eight to each of `MAX_PIECES`


@dataclass(frozen=True)
class Cells:
    """A map at each of many parameter values."""

    map: PiecewiseMap
    parameters: Parameters
    scale: Floats  # a typical state in each cell

    @classmethod
    def of(cls, job: Job, piecewise: PiecewiseMap, parameters: Parameters, count: int) -> "Cells":
        some = evenly_chosen(len(job.starts), _STARTS)
        largest = abs(job.starts.values(some, np.zeros(count, int), parameters)[0]).max(axis=-1)
        return cls(piecewise, parameters, np.where(np.isfinite(largest) & (largest > 0), largest, 1.0))

    def __len__(self) -> int:
        return len(self.scale)

    def __getitem__(self, which: slice) -> "Cells":
        return Cells(self.map, selected(self.parameters, which), self.scale[which])

    @cached_property
    def pieces(self) -> "Pieces":
        """The pieces between the borders, turning points and poles, as far as the map is finite."""
        return _monotone_pieces(self)

    def at(self, cell: Array) -> Parameters:
        return selected(self.parameters, cell)

    def functions(self, expression: Expr) -> Functions:
        evaluator = Evaluator([expression], self.map.variables)
        return lambda x, cell: stacked(evaluator([x], self.at(cell)), x)[0]

    def jet(self, numbers: Array, x: Floats, parameters: Parameters) -> Floats:
        """The value, slope and curvature at each state of the branch with that state's number."""
        result = np.empty((3, len(x)))
        present = np.flatnonzero(np.bincount(numbers))
        for number in present:
            on = np.flatnonzero(numbers == number) if len(present) > 1 else slice(None)
            rows = self.map.branches[number].jet([x[on]], selected(parameters, on))
            for target, row in zip(result, rows, strict=True):
                target[on] = row
        return result


@dataclass(frozen=True)
class Pieces:
    """Intervals of the state, in order of cell and then of position."""

    cell: Array
    ends: Floats  # (2, piece)
    branch: Array
    images: Floats  # of the ends, under the piece's own branch


def _monotone_pieces(cells: Cells) -> Pieces:
    cell, x = _cuts(cells)
    widths = np.diff(x)
    is_piece = (np.diff(cell) == 0) & (widths > _NARROWEST * abs(x[1:])) & (x[:-1] * x[1:] >= 0)
    cell, ends = cell[1:][is_piece], np.stack([x[:-1], x[1:]])[:, is_piece]
    if len(cell) and np.bincount(cell).max() > MAX_PIECES:
        raise _too_intricate()
    parameters, scale = cells.at(cell), cells.scale[cell]
    # Far out, values underflow and comparisons mislead: ask for the branch near the inner end.
    inner = abs(ends).min(axis=0)
    probe = np.sign(ends.sum(axis=0)) * (inner + _OFF_CENTRE * np.minimum(ends[1] - ends[0], inner + scale))
    branch = cells.map.locate([probe], parameters)
    defined_at_zero = np.isfinite(cells.jet(branch, 0 * probe, parameters)[0])
    ends = np.where((abs(ends) <= NEARLY_ZERO * scale) & defined_at_zero, 0.0, ends)
    # At a pole of the piece's own branch the value may have any size and sign, so stop just short of it.
    short = ends + BESIDE * abs(ends) * [[1], [-1]]
    images, nearby = (np.stack([cells.jet(branch, x, parameters)[0] for x in xs]) for xs in (ends, short))
    is_tame = abs(images - nearby) <= _TAME * (abs(nearby) + abs(ends))
    ends, images = np.where(is_tame, ends, short), np.where(is_tame, images, nearby)
    finite = np.isfinite(images).all(axis=0)
    return Pieces(cell[finite], ends[:, finite], branch[finite], images[:, finite])


def _too_intricate() -> JobError:
    return JobError(
        "model: the map turns or jumps too often to search for cycles; "
        "if the state is an angle, write the map as mod(..., m)"
    )


def _cuts(cells: Cells) -> tuple[Array, Floats]:
    model = cells.map.model
    knots = _first_knots(cells)
    cuts = []
    for expression in _cutting_functions(model):
        # Two zeros that are closer than the knots have an extremum between them.
        after, extrema = knots.zeros(cells.functions(derivative(expression, *cells.map.variables)))
        knots = knots.including(after, *_flanks(extrema))
        after, zeros = knots.zeros(cells.functions(expression))
        cuts.append((knots.owner[after], zeros))
        knots = knots.including(after, *_flanks(zeros))
    finite = np.isfinite(cells.functions(model.updates[0])(knots.x, knots.owner))
    continues = (np.diff(knots.owner) == 0) & (np.diff(np.sign(knots.x)) == 0) & finite[:-1] & finite[1:]
    is_end = finite & ~(np.r_[False, continues] & np.r_[continues, False])
    cell, x = map(np.concatenate, zip(*cuts, (knots.owner[is_end], knots.x[is_end]), strict=True))
    order = np.lexsort((x, cell))
    return cell[order], x[order]


def _flanks(x: Floats) -> list[Floats]:
    return [x - BESIDE * abs(x), x + BESIDE * abs(x)]


def _cutting_functions(model: Model) -> Iterator[Expr]:
    """The functions whose zeros end a piece, inner ones first."""
    for step in ex.walk(model.updates):
        if step.op == "floor" and step in model.borders:
            yield ex.node("sin", ex.constant(np.pi) * step.args[0])
        elif step in model.borders:
            yield step.args[0] - step.args[1]
        elif (risky := _singular_where_zero(step)) and model.depends_on_state(risky):
            yield risky
    yield model.jacobian[0][0]


def _singular_where_zero(step: Expr) -> Expr | None:
    """What is 0 at the operation's poles, and at the ends of its domain."""
    match step.op, step.args:
        case ("div", [_, argument]) | ("log" | "log2" | "log10" | "sqrt" | "pow", [argument, *_]):
            return argument
        case "log1p", [argument]:
            return ex.ONE + argument
        case "asin" | "acos", [argument]:
            return (ex.ONE - argument) * (ex.ONE + argument)
        case "tan", [argument]:
            return ex.node("cos", argument)
    return None


def _first_knots(cells: Cells) -> Knots:
    """Knots over many decades; for a map that repeats itself, only where its values lie."""
    model = cells.map.model
    units = _MAGNITUDES if model.growth else np.r_[-_MAGNITUDES[::-1], _MAGNITUDES]
    x = cells.scale[:, None] * units
    phases = [
        step.args[0]
        for step in ex.walk(model.updates)
        if step.op in ("sin", "cos", "tan", "floor") and model.depends_on_state(step)
    ]
    if phases:
        low, high = _range(cells, x)
        even = low + (high - low) * (np.arange(_EVEN_KNOTS) + _OFF_CENTRE) / _EVEN_KNOTS
        x = np.sort(np.clip(np.hstack([x, even]), low, high))
    for phase in phases:
        if (abs(np.diff(cells.functions(phase)(x, np.arange(len(cells))[:, None]))) > 1).any():
            raise _too_intricate()
    distinct = np.diff(x, prepend=-np.inf) > 0
    return Knots(np.nonzero(distinct)[0], x[distinct])


def _range(cells: Cells, x: Floats) -> tuple[Floats, Floats]:
    """Bounds for each row of `x` that hold the map's values."""
    model, parameters = cells.map.model, cells.at(np.arange(len(cells))[:, None])
    low, high = x[:, :1], x[:, -1:]
    if (modulus := model.modulus(model.updates[0])) is not None:
        turn = evaluate([modulus], parameters)[0] + 0 * low
        margin = NEARLY_ZERO * cells.scale[:, None]
        return np.minimum(turn, margin), np.maximum(turn, -margin)
    (values,) = stacked(cells.map.step([x], parameters), x)
    for _ in range(_NARROWINGS):
        reached = np.where((low <= x) & (x <= high) & np.isfinite(values), values, 0)
        least, most = reached.min(axis=1, keepdims=True), reached.max(axis=1, keepdims=True)
        room = (most - least) * _HEADROOM + NEARLY_ZERO * cells.scale[:, None]
        if ((least - room <= low) & (high <= most + room)).all():
            break
        low, high = np.maximum(low, least - room), np.minimum(high, most + room)
    return low, high
