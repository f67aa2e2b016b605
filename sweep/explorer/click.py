"""What a click on the map computes."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from threading import Event

from sweep.arrays import Floats
from sweep.job import Job
from sweep.measure import trace
from sweep.model.branches import cycle_word
from sweep.plot.point import Course, Ending, endings_of, graph, own_starts, span_of, states_from
from sweep.regime import Regime

MOST_FATES = 4
STEPS = 60  # of a time series, unless the cycle is longer
_APERIODIC_STEPS = 4000


@dataclass(frozen=True)
class Fate:
    """An attractor, or another way to end, such as by escaping."""

    course: Course  # of one of the starts
    word: str
    starts: int  # that end this way


@dataclass(frozen=True)
class Point:
    job: Job
    fates: list[Fate]  # those with the most starts first
    left_out: int
    limits: tuple[float, float]  # of the first variable
    graph: tuple[Floats, Floats] | None  # of a one-variable map


def examine(job: Job, backend: str, cancel: Event) -> Iterator[Point]:
    """`job` has no axes."""
    endings = endings_of(job, own_starts(job), backend, cancel)
    counts = Counter(ending.leader for ending in endings)
    fates = [
        _fate(job, endings[leader], starts, backend) for leader, starts in counts.most_common(MOST_FATES)
    ]
    limits = span_of(job, [fate.course for fate in fates])
    line = graph(job, *limits, 1) if len(job.model.variables) == 1 else None
    yield Point(job, fates, len(counts) - len(fates), limits, line)


def _fate(job: Job, ending: Ending, starts: int, backend: str) -> Fate:
    settled = approach = states_from(job, ending.start, STEPS, backend)
    if ending.regime not in (Regime.EXTINCT, Regime.DIVERGENT):
        settled = states_from(
            job, ending.final, max(ending.period, STEPS) if ending.period else _APERIODIC_STEPS, backend
        )
    word = ""
    if ending.period:
        cycle = trace(job.model, job.fixed, ending.final[:, None], ending.period, backend=backend)
        word = cycle_word(job.model, cycle.branches[:, 0].tolist())
    return Fate(Course(ending, approach, settled), word, starts)
