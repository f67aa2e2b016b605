"""What the catalogue says about a model."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Entry:
    """A growth map or a harvest rule.

    Default starts lie near turning points and thresholds, whose orbits lead to the attractors. They are off
    by an odd factor, because round values land exactly on repelling points.
    """

    summary: str
    formula: str
    domain: tuple[str, ...] = ()
    starts: tuple[str, ...] = ()
    defaults: Mapping[str, float] = field(default_factory=dict)
    ceiling: str | None = None  # a stock above this dies at once, so a rule's starts stay below it
    labels: Mapping[str, str] = field(default_factory=dict)  # for figures, in Matplotlib's mathtext
    source: str = ""


@dataclass(frozen=True)
class MapEntry:
    """A whole map."""

    summary: str
    formulas: Mapping[str, str]
    starts: Mapping[str, tuple[str, ...]]
    domain: tuple[str, ...] = ()
    defaults: Mapping[str, float] = field(default_factory=dict)
    extinction: bool = False
    yield_formula: str | None = None
    harvested: str | None = None  # the variable that a rule applies to, unless the job names another
    labels: Mapping[str, str] = field(default_factory=dict)  # for figures, in Matplotlib's mathtext
    source: str = ""
