"""Show how far the tracing is. Its length is not known ahead, so each stage has a fixed share of the bar."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import accumulate, pairwise
from typing import TypeVar

from sweep.engine.progress import is_watched

Item = TypeVar("Item")


@dataclass(frozen=True)
class Progress:
    """A stretch of the bar, which runs from 0 to 1."""

    move_to: Callable[[float], object]
    start: float = 0
    stop: float = 1

    def parts(self, *weights: float) -> list["Progress"]:
        length = (self.stop - self.start) / (sum(weights) or 1)
        cuts = accumulate((length * weight for weight in weights), initial=self.start)
        return [Progress(self.move_to, *ends) for ends in pairwise(cuts)]

    def over(self, items: Sequence[Item]) -> Iterator[Item]:
        for done, item in enumerate(items, 1):
            yield item
            self.move_to(self.start + (self.stop - self.start) * done / len(items))


SILENT = Progress(lambda share: None)


@contextmanager
def reporting(wanted: bool | None) -> Iterator[Progress]:
    """Report on standard error. If `wanted` is None, do so only where someone is watching."""
    if not (is_watched() if wanted is None else wanted):
        yield SILENT
        return
    from tqdm import tqdm

    layout = "{percentage:3.0f}%|{bar}| curves, {elapsed}"
    with tqdm(total=1000, miniters=0, delay=0 if wanted else 0.5, bar_format=layout) as bar:
        yield Progress(lambda share: bar.update(round(bar.total * share) - bar.n))
        bar.update(bar.total - bar.n)
